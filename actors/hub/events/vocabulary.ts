// The terms of GS1's Core Business Vocabulary 2.0 that JSON spells as bare words.
export { BIZ_STEPS, DISPOSITIONS } from "../../epcis/vocabulary.ts";

function words(text: string): readonly string[] {
  return text.trim().split(/\s+/);
}

export const TRANSACTION_TYPES = words(`
  bol cert desadv inv pedigree po poc prodorder recadv rma testprd testres upevt
`);

export const PARTY_TYPES = words("location owning_party possessing_party");

export const ERROR_REASONS = words("did_not_occur incorrect_data");

export const COMPONENTS = words(`
  altitude axial_distance azimuth easting elevation_angle height latitude longitude northing
  polar_angle spherical_radius x y z
`);

export const SENSOR_ALERTS = words("ALARM_CONDITION ERROR_CONDITION");

export const MEASUREMENTS = words(`
  AbsoluteHumidity AbsorbedDose AbsorbedDoseRate Acceleration Altitude AmountOfSubstance
  AmountOfSubstancePerUnitVolume Angle AngularAcceleration AngularMomentum AngularVelocity Area
  Capacitance Conductance Conductivity Count Density Dimensionless DoseEquivalent DoseEquivalentRate
  DynamicViscosity ElectricCharge ElectricCurrent ElectricCurrentDensity ElectricFieldStrength
  Energy Exposure Force Frequency Illuminance Inductance Irradiance KinematicViscosity Length
  LinearMomentum Luminance LuminousFlux LuminousIntensity MagneticFlux MagneticFluxDensity
  MagneticVectorPotential Mass MassConcentration MassFlowRate MassPerAreaTime MemoryCapacity
  MolalityOfSolute MolarEnergy MolarMass MolarVolume Power Pressure RadiantFlux RadiantIntensity
  Radioactivity RelativeHumidity Resistance Resistivity SolidAngle SpecificVolume Speed
  SurfaceDensity SurfaceTension Temperature Time Torque Voltage Volume VolumeFlowRate VolumeFraction
  VolumetricFlux Wavenumber
`);

const LONG_SPELLING =
  /^(?:urn:epcglobal:cbv:(?:bizstep|disp|btt|sdt|er):|(?:https:\/\/ref\.gs1\.org\/cbv\/|cbv:)(?:BizStep|Disp|BTT|SDT|ER)-)/;

/** One spelling for a term's bare word, URN and web URI. A user's own URI stays as it is. */
export function termOf(value: string): string {
  return value.replace(LONG_SPELLING, "");
}

const LONG_MEASUREMENT =
  /^(?:https?:\/\/(?:www\.)?gs1\.org\/voc\/|gs1:|(?:https:\/\/ref\.gs1\.org\/cbv\/|cbv:)Comp-)/;

/** The same for a sensor's type, exception or component. */
export function measurementOf(value: string): string {
  return value.replace(LONG_MEASUREMENT, "");
}

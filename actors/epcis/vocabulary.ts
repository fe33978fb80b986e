// The Core Business Vocabulary 2.0, in the bare spelling that EPCIS JSON uses.
// The sync dictionary is made from the first two lists, so a change to them changes the batch format.

export const BIZ_STEPS = words(`
  accepting arriving assembling collecting commissioning consigning creating_class_instance cycle_counting
  decommissioning departing destroying disassembling dispensing encoding entering_exiting holding inspecting
  installing killing loading other packing picking receiving removing repackaging repairing replacing
  reserving retail_selling sampling sensor_reporting shipping staging_outbound stock_taking stocking storing
  transporting unloading unpacking void_shipping`);

export const DISPOSITIONS = words(`
  active available completeness_inferred completeness_verified conformant container_closed container_open
  damaged destroyed dispensed disposed encoded expired in_progress in_transit inactive mismatch_class
  mismatch_instance mismatch_quantity needs_replacement no_pedigree_match non_conformant non_sellable_other
  partially_dispensed recalled reserved retail_sold returned sellable_accessible sellable_not_accessible
  stolen unavailable unknown`);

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

function words(text: string): readonly string[] {
  return text.trim().split(/\s+/);
}

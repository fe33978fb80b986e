import type { DeviceIdentity } from "../reader.ts";
import type { Fields } from "./fields.ts";
import { Can, Parameter } from "./protocol.ts";

export interface PowerLevel {
  index: number;
  dBm: number;
}

/** What a reader says it can do. Whatever it leaves out is empty. */
export interface Capabilities {
  identity: DeviceIdentity;
  /** Weakest first. */
  powers: PowerLevel[];
  /** Ids, in a region that hops. */
  hopTables: number[];
  /** kHz, in a region that does not. */
  channels: number[];
  /** The identifiers of its Gen2 modes. */
  modes: number[];
  inputs: number;
  outputs: number;
  warnsOfBuffer: boolean;
  holdsReports: boolean;
}

const MOST_INPUTS = 256;

/** By IANA enterprise number. */
const MAKERS: Record<number, string> = { 161: "Zebra", 25882: "Impinj" };

export function parseCapabilities(reply: Fields): Capabilities {
  const general = reply.find(Parameter.GeneralDeviceCapabilities);
  const can = reply.find(Parameter.LLRPCapabilities)?.u8() ?? 0;
  const regulatory = reply.find(Parameter.RegulatoryCapabilities);
  regulatory?.take(4); // Country and standard.
  const band = regulatory?.find(Parameter.UHFBandCapabilities);
  const levels = band?.all(Parameter.TransmitPowerLevelTableEntry) ?? [];
  const identity = general ? parseIdentity(general) : {};
  const pins = general?.find(Parameter.GPIOCapabilities);
  const modes = band?.find(Parameter.C1G2UHFRFModeTable)?.all(Parameter.C1G2UHFRFModeTableEntry) ?? [];
  return {
    identity,
    modes: modes.map((mode) => mode.u32()),
    inputs: Math.min(pins?.u16() ?? 0, MOST_INPUTS),
    outputs: pins?.u16() ?? 0,
    powers: levels
      .map((level) => ({ index: level.u16(), dBm: level.s16() / 100 }))
      .sort((a, b) => a.dBm - b.dBm),
    ...parseFrequencies(band?.find(Parameter.FrequencyInformation)),
    warnsOfBuffer: (can & Can.WarnOfBuffer) !== 0,
    holdsReports: (can & Can.HoldReports) !== 0,
  };
}

function parseIdentity(general: Fields): DeviceIdentity {
  const antennas = general.u16();
  general.take(2); // Flags.
  const maker = general.u32();
  const model = String(general.u32());
  return { maker: MAKERS[maker] ?? `maker ${maker}`, model, firmware: general.text(), antennas };
}

function parseFrequencies(information: Fields | undefined): Pick<Capabilities, "hopTables" | "channels"> {
  if (information?.flag()) {
    return {
      hopTables: information.all(Parameter.FrequencyHopTable).map((table) => table.u8()),
      channels: [],
    };
  }
  const table = information?.find(Parameter.FixedFrequencyTable);
  return { hopTables: [], channels: table ? Array.from({ length: table.u16() }, () => table.u32()) : [] };
}

export interface Transmitter {
  antenna: number;
  hopTable: number;
  channel: number;
  powerIndex: number;
}

/** How a reader is set up at present. */
export interface Configuration {
  unplugged: number[];
  transmitters: Transmitter[];
}

export function parseConfiguration(reply: Fields): Configuration {
  const unplugged = reply
    .all(Parameter.AntennaProperties)
    .flatMap((port) => (port.flag() ? [] : [port.u16()]));
  const transmitters = reply.all(Parameter.AntennaConfiguration).flatMap((configuration) => {
    const antenna = configuration.u16();
    const rf = configuration.find(Parameter.RFTransmitter);
    return rf ? [{ antenna, hopTable: rf.u16(), channel: rf.u16(), powerIndex: rf.u16() }] : [];
  });
  return { unplugged, transmitters };
}

import { flag, parameter, u8, u16, u32, utf8, vector } from "../../drivers/llrp/encode.ts";
import { Can, GEN2, Parameter } from "../../drivers/llrp/protocol.ts";

/** What the simulated hardware is and can do. */
export interface Model {
  /** An IANA enterprise number. */
  maker: number;
  model: number;
  firmware: string;
  antennas: number;
  /** Antenna ports with nothing on them. */
  unplugged: number[];
  /** dBm, for the power indexes from 1 up. */
  powers: number[];
  /** The id of its hop table, unless it has `channels`. */
  hopTable: number;
  /** kHz, for a region with fixed frequencies. */
  channels?: number[];
  /** The identifiers of its Gen2 modes. */
  modes: number[];
  inputs: number;
  outputs: number;
  holdsReports: boolean;
}

export const DEFAULT_MODEL: Model = {
  // The enterprise number that is set aside for examples.
  maker: 32473,
  model: 1,
  firmware: "readpoint shim",
  antennas: 4,
  unplugged: [],
  powers: Array.from({ length: 81 }, (_, step) => 10 + step / 4),
  hopTable: 1,
  modes: [2, 3, 1000],
  inputs: 4,
  outputs: 4,
  holdsReports: true,
};

const HOPS = [902_750, 915_250, 927_250];

export function portsOf(model: Model): number[] {
  return Array.from({ length: model.antennas }, (_, index) => index + 1);
}

export function capabilitiesOf(model: Model): Buffer[] {
  const hasUtcClock = u16(0x4000);
  const general = parameter(
    Parameter.GeneralDeviceCapabilities,
    u16(model.antennas),
    hasUtcClock,
    u32(model.maker),
    u32(model.model),
    utf8(model.firmware),
    parameter(Parameter.ReceiveSensitivityTableEntry, u16(1), u16(0)),
    parameter(Parameter.GPIOCapabilities, u16(model.inputs), u16(model.outputs)),
    ...portsOf(model).map((port) =>
      parameter(Parameter.PerAntennaAirProtocol, u16(port), vector([u8(GEN2)])),
    ),
  );
  const can = u8(Can.WarnOfBuffer | (model.holdsReports ? Can.HoldReports : 0));
  const oneOfEachSpec = [1, 1, 1, 1, 1].map(u32);
  const llrp = parameter(Parameter.LLRPCapabilities, can, u8(1), u16(0), ...oneOfEachSpec);
  return [general, llrp, parameter(Parameter.RegulatoryCapabilities, u16(0), u16(0), bandOf(model))];
}

function bandOf({ powers, channels, hopTable, modes }: Model): Buffer {
  const levels = powers.map((dBm, index) =>
    parameter(Parameter.TransmitPowerLevelTableEntry, u16(index + 1), u16(Math.round(dBm * 100))),
  );
  const frequencies = channels
    ? parameter(Parameter.FixedFrequencyTable, vector(channels.map(u32)))
    : parameter(Parameter.FrequencyHopTable, u8(hopTable), u8(0), vector(HOPS.map(u32)));
  const timing = [274_000, 2000, 20_000, 20_000, 0].map(u32);
  const entries = modes.map((mode) =>
    parameter(Parameter.C1G2UHFRFModeTableEntry, u32(mode), flag(true), u8(2), u8(0), u8(3), ...timing),
  );
  return parameter(
    Parameter.UHFBandCapabilities,
    ...levels,
    parameter(Parameter.FrequencyInformation, flag(!channels), frequencies),
    parameter(Parameter.C1G2UHFRFModeTable, ...entries),
  );
}

/** Each antenna as it leaves the factory: full power on the first channel. */
export function antennasOf(model: Model): Buffer[] {
  const transmitter = parameter(
    Parameter.RFTransmitter,
    u16(model.hopTable),
    u16(1),
    u16(model.powers.length),
  );
  return [
    ...portsOf(model).map((port) =>
      parameter(Parameter.AntennaProperties, flag(!model.unplugged.includes(port)), u16(port), u16(0)),
    ),
    ...portsOf(model).map((port) => parameter(Parameter.AntennaConfiguration, u16(port), transmitter)),
  ];
}

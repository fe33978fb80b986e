import { parameter, u8, u16, u32 } from "../../drivers/llrp/encode.ts";
import type { Fields } from "../../drivers/llrp/fields.ts";
import { ALL, Content, Parameter, WITH_PC } from "../../drivers/llrp/protocol.ts";
import type { Sighting } from "../../drivers/reader.ts";
import { pcOf } from "../tag-field.ts";
import { demand } from "./grammar.ts";
import { type Model, portsOf } from "./model.ts";

export interface ROSpec {
  id: number;
  state: "disabled" | "inactive" | "active";
  startsWhenEnabled: boolean;
  /** Zero for an endless one. */
  ms: number;
  session?: number;
  mode?: number;
  antennas: number[];
  /** By antenna, where the spec sets it. */
  transmitters: Record<number, { dBm: number; channel: number }>;
  /** Without that, reports wait for the end of a spec that has none. */
  reportsAtOnce: boolean;
  content: number;
  withPc: boolean;
}

/** Takes a ROSpec whose every field the model allows. */
export function acceptROSpec(spec: Fields, model: Model): ROSpec {
  const id = spec.u32();
  demand(id !== ALL, "//ROSpec/ROSpecID : invalid");
  demand(spec.u8() === 0, "//ROSpec/Priority : out of range");
  demand(spec.u8() === 0, "//ROSpec/CurrentState : must be Disabled");

  const boundary = spec.get(Parameter.ROBoundarySpec);
  const startTrigger = boundary.get(Parameter.ROSpecStartTrigger).u8();
  demand(startTrigger <= 1, "//ROSpecStartTrigger : not supported");
  const stop = boundary.get(Parameter.ROSpecStopTrigger);
  const stopTrigger = stop.u8();
  demand(stopTrigger <= 1, "//ROSpecStopTrigger : not supported");
  const ms = stopTrigger === 1 ? stop.u32() : 0;

  const inventory = acceptAISpec(spec.get(Parameter.AISpec), model);
  const reporting = acceptReportSpec(spec.find(Parameter.ROReportSpec));
  return { id, ms, state: "disabled", startsWhenEnabled: startTrigger === 1, ...inventory, ...reporting };
}

function acceptAISpec(
  spec: Fields,
  model: Model,
): Pick<ROSpec, "antennas" | "transmitters" | "session" | "mode"> {
  const ports = (id: number): number[] => {
    demand(id <= model.antennas, "//AntennaID : out of range");
    return id === ALL ? portsOf(model) : [id];
  };
  const antennas = Array.from({ length: spec.u16() }, () => spec.u16()).flatMap(ports);
  demand(antennas.length > 0 && new Set(antennas).size === antennas.length, "//AISpec/AntennaIDs : invalid");
  demand(spec.get(Parameter.AISpecStopTrigger).u8() === 0, "//AISpecStopTrigger : not supported");

  const inventory = spec.get(Parameter.InventoryParameterSpec);
  demand(inventory.u16() !== 0, "//InventoryParameterSpecID : invalid");
  demand(inventory.u8() === 1, "//ProtocolID : not supported");
  const transmitters: ROSpec["transmitters"] = {};
  let gen2 = {};
  for (const configuration of inventory.all(Parameter.AntennaConfiguration)) {
    for (const port of ports(configuration.u16())) {
      const transmitter = configuration.find(Parameter.RFTransmitter);
      if (transmitter) transmitters[port] = acceptTransmitter(transmitter, model);
    }
    const command = configuration.find(Parameter.C1G2InventoryCommand);
    if (command) gen2 = acceptInventoryCommand(command, model);
  }
  return { antennas, transmitters, ...gen2 };
}

function acceptInventoryCommand(command: Fields, model: Model): Pick<ROSpec, "session" | "mode"> {
  demand(!command.flag(), "//TagInventoryStateAware : not supported");
  const mode = command.find(Parameter.C1G2RFControl)?.u16();
  demand(mode === undefined || model.modes.includes(mode), "//C1G2RFControl/ModeIndex : invalid");
  const singulation = command.find(Parameter.C1G2SingulationControl);
  return { mode, session: singulation && singulation.u8() >> 6 };
}

function acceptTransmitter(fields: Fields, model: Model): { dBm: number; channel: number } {
  const hopTable = fields.u16();
  const channel = fields.u16();
  const dBm = model.powers[fields.u16() - 1];
  if (model.channels) demand(model.channels[channel - 1], "//RFTransmitter/ChannelIndex : out of range");
  else demand(hopTable === model.hopTable, "//RFTransmitter/HopTableID : invalid");
  demand(dBm !== undefined, "//RFTransmitter/TransmitPower : out of range");
  return { dBm, channel };
}

function acceptReportSpec(spec: Fields | undefined): Pick<ROSpec, "reportsAtOnce" | "content" | "withPc"> {
  if (!spec) return { reportsAtOnce: false, content: 0, withPc: false };
  const trigger = spec.u8();
  demand(trigger <= 2, "//ROReportTrigger : out of range");
  const tagsPerReport = spec.u16();
  demand(tagsPerReport <= 1, "//ROReportSpec/N : not supported");
  const selector = spec.get(Parameter.TagReportContentSelector);
  const content = selector.u16();
  const memory = selector.find(Parameter.C1G2EPCMemorySelector)?.u8() ?? 0;
  return { reportsAtOnce: trigger !== 0 && tagsPerReport === 1, content, withPc: (memory & WITH_PC) !== 0 };
}

export function microseconds(ms: number): Buffer {
  const micros = Math.round(ms * 1000);
  return Buffer.concat([u32(Math.floor(micros / 2 ** 32)), u32(micros % 2 ** 32)]);
}

/** One read, with the fields that the spec asked for and the results of what was done to the tag. */
export function tagReportData(
  read: Sighting,
  { content, withPc }: ROSpec,
  wall: number,
  results: Buffer[],
): Buffer {
  const epc = Buffer.from(read.hex, "hex");
  const { antenna = 1, rssi = -55, count = 1, readerTime = wall } = read;
  const pc = read.pc ?? pcOf(read.hex);
  const fields = [
    epc.length === 12
      ? parameter(Parameter.EPC_96, epc)
      : parameter(Parameter.EPCData, u16(epc.length * 8), epc),
  ];
  if (content & Content.Antenna) fields.push(parameter(Parameter.AntennaID, u16(antenna)));
  if (content & Content.Rssi) fields.push(parameter(Parameter.PeakRSSI, u8(Math.round(rssi) & 0xff)));
  if (content & Content.LastSeen)
    fields.push(parameter(Parameter.LastSeenTimestampUTC, microseconds(readerTime)));
  if (content & Content.SeenCount) fields.push(parameter(Parameter.TagSeenCount, u16(count)));
  if (withPc) fields.push(parameter(Parameter.C1G2_PC, u16(pc)));
  return parameter(Parameter.TagReportData, ...fields, ...results);
}

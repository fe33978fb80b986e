import { flag, message, type Outgoing, parameter, u8, u16, u32, vector } from "./encode.ts";
import { ALL, Content, Message, Parameter, WITH_PC } from "./protocol.ts";
import type { Radio } from "./radio.ts";

/** Some readers have room for only one ROSpec, so there is only one. */
export const ROSPEC_ID = 1;

export const getCapabilities = message(Message.GET_READER_CAPABILITIES, u8(ALL));
export const getConfig = askConfig(ALL);
export const getKeepalive = askConfig(8);
export const releaseReports = message(Message.ENABLE_EVENTS_AND_REPORTS);
export const deleteAccessSpecs = message(Message.DELETE_ACCESSSPEC, u32(ALL));
export const deleteROSpecs = message(Message.DELETE_ROSPEC, u32(ALL));
export const enableROSpec = message(Message.ENABLE_ROSPEC, u32(ROSPEC_ID));
export const startROSpec = message(Message.START_ROSPEC, u32(ROSPEC_ID));
export const closeConnection = message(Message.CLOSE_CONNECTION);

function askConfig(part: number): Outgoing {
  const [antenna, input, output] = [u16(ALL), u16(ALL), u16(ALL)];
  return message(Message.GET_READER_CONFIG, antenna, u8(part), input, output);
}

function setConfig(setting: Buffer): Outgoing {
  const resetToFactory = flag(false);
  return message(Message.SET_READER_CONFIG, resetToFactory, setting);
}

export function setKeepalive(ms: number): Outgoing {
  const periodic = u8(1);
  return setConfig(parameter(Parameter.KeepaliveSpec, periodic, u32(ms)));
}

export function setEvents(kinds: number[]): Outgoing {
  const states = kinds.map((kind) => parameter(Parameter.EventNotificationState, u16(kind), flag(true)));
  return setConfig(parameter(Parameter.ReaderEventNotificationSpec, ...states));
}

export function setHolding(hold: boolean): Outgoing {
  return setConfig(parameter(Parameter.EventsAndReports, flag(hold)));
}

const NO_TRIGGER = u8(0);
const NO_DURATION = u32(0);

/** An inventory that starts when told to and never ends. */
export function addROSpec(radio: Radio): Outgoing {
  const [priority, disabled] = [u8(0), u8(0)];
  const boundary = parameter(
    Parameter.ROBoundarySpec,
    parameter(Parameter.ROSpecStartTrigger, NO_TRIGGER),
    parameter(Parameter.ROSpecStopTrigger, NO_TRIGGER, NO_DURATION),
  );
  return message(
    Message.ADD_ROSPEC,
    parameter(Parameter.ROSpec, u32(ROSPEC_ID), priority, disabled, boundary, aiSpec(radio), reportSpec()),
  );
}

function aiSpec({ antennas, transmitters }: Radio): Buffer {
  const [id, gen2] = [u16(1), u8(1)];
  const configurations = transmitters.map(({ antenna, hopTable, channel, powerIndex }) =>
    parameter(
      Parameter.AntennaConfiguration,
      u16(antenna),
      parameter(Parameter.RFTransmitter, u16(hopTable), u16(channel), u16(powerIndex)),
    ),
  );
  return parameter(
    Parameter.AISpec,
    vector(antennas.map(u16)),
    parameter(Parameter.AISpecStopTrigger, NO_TRIGGER, NO_DURATION),
    parameter(Parameter.InventoryParameterSpec, id, gen2, ...configurations),
  );
}

/** Left to itself, a reader may report only when the ROSpec ends. */
function reportSpec(): Buffer {
  const [afterNTags, n] = [u8(2), u16(1)];
  const content = u16(Content.Antenna | Content.Rssi | Content.LastSeen | Content.SeenCount);
  const memory = parameter(Parameter.C1G2EPCMemorySelector, u8(WITH_PC));
  const selector = parameter(Parameter.TagReportContentSelector, content, memory);
  return parameter(Parameter.ROReportSpec, afterNTags, n, selector);
}

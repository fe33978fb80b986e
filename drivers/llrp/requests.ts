import { flag, message, type Outgoing, parameter, u8, u16, u32, vector } from "./encode.ts";
import { ALL, Content, GEN2, InputState, Message, Parameter, Requested, WITH_PC } from "./protocol.ts";
import type { Radio } from "./radio.ts";

/** Some readers have room for only one ROSpec, so these two take turns. */
export const ROSPEC_ID = 1;
export const ACCESS_ROSPEC_ID = 2;

export const getCapabilities = message(Message.GET_READER_CAPABILITIES, u8(ALL));
export const getConfig = askConfig(ALL);
export const getKeepalive = askConfig(Requested.Keepalive);
export const getInputs = askConfig(Requested.Inputs);
export const releaseReports = message(Message.ENABLE_EVENTS_AND_REPORTS);
export const deleteAccessSpecs = message(Message.DELETE_ACCESSSPEC, u32(ALL));
export const deleteROSpecs = message(Message.DELETE_ROSPEC, u32(ALL));
export const enableROSpec = message(Message.ENABLE_ROSPEC, u32(ROSPEC_ID));
export const startROSpec = message(Message.START_ROSPEC, u32(ROSPEC_ID));
export const enableAccessROSpec = message(Message.ENABLE_ROSPEC, u32(ACCESS_ROSPEC_ID));
export const startAccessROSpec = message(Message.START_ROSPEC, u32(ACCESS_ROSPEC_ID));
export const closeConnection = message(Message.CLOSE_CONNECTION);

function askConfig(part: number): Outgoing {
  const [antenna, input, output] = [u16(ALL), u16(ALL), u16(ALL)];
  return message(Message.GET_READER_CONFIG, antenna, u8(part), input, output);
}

function setConfig(...settings: Buffer[]): Outgoing {
  const resetToFactory = flag(false);
  return message(Message.SET_READER_CONFIG, resetToFactory, ...settings);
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

export function enableInputs(count: number): Outgoing {
  const enable = (pin: number): Buffer =>
    parameter(Parameter.GPIPortCurrentState, u16(pin), flag(true), u8(InputState.Unknown));
  return setConfig(...Array.from({ length: count }, (_, index) => enable(index + 1)));
}

export function setOutputs(levels: { pin: number; high: boolean }[]): Outgoing {
  return setConfig(...levels.map(({ pin, high }) => parameter(Parameter.GPOWriteData, u16(pin), flag(high))));
}

const NO_TRIGGER = u8(0);
const AFTER_DURATION = u8(1);
const NO_DURATION = u32(0);

/** An inventory that starts when told to, and ends after `ms` or never. */
export function addROSpec(radio: Radio, id = ROSPEC_ID, ms = 0): Outgoing {
  const [priority, disabled] = [u8(0), u8(0)];
  const boundary = parameter(
    Parameter.ROBoundarySpec,
    parameter(Parameter.ROSpecStartTrigger, NO_TRIGGER),
    parameter(Parameter.ROSpecStopTrigger, ms > 0 ? AFTER_DURATION : NO_TRIGGER, u32(ms)),
  );
  return message(
    Message.ADD_ROSPEC,
    parameter(Parameter.ROSpec, u32(id), priority, disabled, boundary, aiSpec(radio), reportSpec()),
  );
}

function aiSpec(radio: Radio): Buffer {
  const id = u16(1);
  const configurations = (radio.ports ?? radio.antennas).flatMap((antenna) => {
    const parts = [...transmitterOf(radio, antenna), ...inventoryCommand(radio)];
    return parts.length > 0 ? parameter(Parameter.AntennaConfiguration, u16(antenna), ...parts) : [];
  });
  return parameter(
    Parameter.AISpec,
    vector(radio.antennas.map(u16)),
    parameter(Parameter.AISpecStopTrigger, NO_TRIGGER, NO_DURATION),
    parameter(Parameter.InventoryParameterSpec, id, u8(GEN2), ...configurations),
  );
}

function transmitterOf({ transmitters }: Radio, port: number): Buffer[] {
  return transmitters
    .filter(({ antenna }) => antenna === port)
    .map(({ hopTable, channel, powerIndex }) =>
      parameter(Parameter.RFTransmitter, u16(hopTable), u16(channel), u16(powerIndex)),
    );
}

function inventoryCommand({ mode, session }: Radio): Buffer[] {
  const [stateAware, anyTari, population, transitTime] = [flag(false), u16(0), u16(32), u32(0)];
  const controls: Buffer[] = [];
  if (mode !== undefined) controls.push(parameter(Parameter.C1G2RFControl, u16(mode), anyTari));
  if (session !== undefined) {
    controls.push(parameter(Parameter.C1G2SingulationControl, u8(session << 6), population, transitTime));
  }
  return controls.length > 0 ? [parameter(Parameter.C1G2InventoryCommand, stateAware, ...controls)] : [];
}

/** Left to itself, a reader may report only when the ROSpec ends. */
function reportSpec(): Buffer {
  const [afterNTags, n] = [u8(2), u16(1)];
  const content = u16(Content.Antenna | Content.Rssi | Content.LastSeen | Content.SeenCount);
  const memory = parameter(Parameter.C1G2EPCMemorySelector, u8(WITH_PC));
  const selector = parameter(Parameter.TagReportContentSelector, content, memory);
  return parameter(Parameter.ROReportSpec, afterNTags, n, selector);
}

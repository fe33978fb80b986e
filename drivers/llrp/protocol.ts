// The numbers of LLRP 1.0.1, under the standard's own names.

export const LLRP_PORT = 5084;
/** LLRP 1.0.1. Every reader speaks it, and some refuse 1.1. */
export const VERSION = 1;
export const HEADER_BYTES = 10;
/** As the id of a spec or an antenna. */
export const ALL = 0;

export const Message = {
  GET_READER_CAPABILITIES: 1,
  GET_READER_CONFIG: 2,
  SET_READER_CONFIG: 3,
  CLOSE_CONNECTION_RESPONSE: 4,
  CLOSE_CONNECTION: 14,
  ADD_ROSPEC: 20,
  DELETE_ROSPEC: 21,
  START_ROSPEC: 22,
  STOP_ROSPEC: 23,
  ENABLE_ROSPEC: 24,
  DISABLE_ROSPEC: 25,
  ADD_ACCESSSPEC: 40,
  DELETE_ACCESSSPEC: 41,
  ENABLE_ACCESSSPEC: 42,
  RO_ACCESS_REPORT: 61,
  KEEPALIVE: 62,
  READER_EVENT_NOTIFICATION: 63,
  ENABLE_EVENTS_AND_REPORTS: 64,
  KEEPALIVE_ACK: 72,
  ERROR_MESSAGE: 100,
} as const;

export function replyTypeOf(request: number): number {
  return request === Message.CLOSE_CONNECTION ? Message.CLOSE_CONNECTION_RESPONSE : request + 10;
}

/** Types below 128 are TV parameters, which carry no length. */
export const Parameter = {
  AntennaID: 1,
  FirstSeenTimestampUTC: 2,
  LastSeenTimestampUTC: 4,
  PeakRSSI: 6,
  TagSeenCount: 8,
  C1G2_PC: 12,
  EPC_96: 13,
  UTCTimestamp: 128,
  GeneralDeviceCapabilities: 137,
  ReceiveSensitivityTableEntry: 139,
  PerAntennaAirProtocol: 140,
  GPIOCapabilities: 141,
  LLRPCapabilities: 142,
  RegulatoryCapabilities: 143,
  UHFBandCapabilities: 144,
  TransmitPowerLevelTableEntry: 145,
  FrequencyInformation: 146,
  FrequencyHopTable: 147,
  FixedFrequencyTable: 148,
  ROSpec: 177,
  ROBoundarySpec: 178,
  ROSpecStartTrigger: 179,
  ROSpecStopTrigger: 182,
  AISpec: 183,
  AISpecStopTrigger: 184,
  InventoryParameterSpec: 186,
  AccessSpec: 207,
  AccessSpecStopTrigger: 208,
  AccessCommand: 209,
  GPOWriteData: 219,
  KeepaliveSpec: 220,
  AntennaProperties: 221,
  AntennaConfiguration: 222,
  RFTransmitter: 224,
  GPIPortCurrentState: 225,
  EventsAndReports: 226,
  ROReportSpec: 237,
  TagReportContentSelector: 238,
  AccessReportSpec: 239,
  TagReportData: 240,
  EPCData: 241,
  ReaderEventNotificationSpec: 244,
  EventNotificationState: 245,
  ReaderEventNotificationData: 246,
  GPIEvent: 248,
  ROSpecEvent: 249,
  ReportBufferLevelWarningEvent: 250,
  ReportBufferOverflowErrorEvent: 251,
  ReaderExceptionEvent: 252,
  AntennaEvent: 255,
  ConnectionAttemptEvent: 256,
  ConnectionCloseEvent: 257,
  LLRPStatus: 287,
  C1G2UHFRFModeTable: 328,
  C1G2UHFRFModeTableEntry: 329,
  C1G2InventoryCommand: 330,
  C1G2RFControl: 335,
  C1G2SingulationControl: 336,
  C1G2TagSpec: 338,
  C1G2TargetTag: 339,
  C1G2Read: 341,
  C1G2Write: 342,
  C1G2Kill: 343,
  C1G2Lock: 344,
  C1G2LockPayload: 345,
  C1G2BlockWrite: 347,
  C1G2EPCMemorySelector: 348,
  C1G2ReadOpSpecResult: 349,
  C1G2WriteOpSpecResult: 350,
  C1G2KillOpSpecResult: 351,
  C1G2LockOpSpecResult: 352,
  C1G2BlockWriteOpSpecResult: 354,
} as const;

/** The size of a TV parameter's value, by its type. */
export const TV_BYTES = [undefined, 2, 8, 8, 8, 8, 1, 2, 2, 4, 2, 2, 2, 12, 2, 2, 4, 2, 4, 2, 2];

export const Status = {
  Success: 0,
  ParameterError: 100,
  FieldError: 101,
  UnsupportedMessage: 109,
  UnsupportedVersion: 110,
  DeviceError: 401,
} as const;

export const Attempt = { Success: 0, DialledOut: 1, ClientExists: 2, Refused: 3, AnotherKnocked: 4 } as const;
export const EventType = { Input: 1, ROSpec: 2, BufferWarning: 3, Exception: 4, Antenna: 8 } as const;
export const ROSpecEvent = { Started: 0, Ended: 1 } as const;

/** What GET_READER_CONFIG can ask for. */
export const Requested = { Keepalive: 8, Inputs: 9 } as const;
export const InputState = { Low: 0, High: 1, Unknown: 2 } as const;
/** By their number as a C1G2LockPayload's privilege. The standard calls the first "Read/Write". */
export const PRIVILEGES = ["lock", "permalock", "permaunlock", "unlock"] as const;
export const GEN2 = 1;
/** Our own choice: the id of the OpSpec that reads every tag's TID. */
export const TID_OPERATION = 0x71d;

/** The bits of a TagReportContentSelector. */
export const Content = { Antenna: 0x1000, Rssi: 0x0400, LastSeen: 0x0100, SeenCount: 0x0080 } as const;
/** The bit of a C1G2EPCMemorySelector. */
export const WITH_PC = 0x40;
/** The bits of LLRPCapabilities. */
export const Can = { WarnOfBuffer: 0x40, HoldReports: 0x08 } as const;
/** A lone boolean is the top bit of its byte. */
export const FLAG = 0x80;

export function nameOf(names: typeof Message | typeof Parameter, type: number): string {
  return Object.entries(names).find(([, value]) => value === type)?.[0] ?? `type ${type}`;
}

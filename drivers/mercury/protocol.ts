import { codeOf } from "../uhf/bytes.ts";

export const Op = {
  Version: 0x03,
  Boot: 0x04,
  Program: 0x0c,
  Inventory: 0x22,
  Write: 0x24,
  Lock: 0x25,
  Kill: 0x26,
  Read: 0x28,
  FetchTags: 0x29,
  ClearTags: 0x2a,
  Stream: 0x2f,
  GetReadPower: 0x62,
  GetRegion: 0x67,
  ListRegions: 0x71,
  SetAntenna: 0x91,
  SetReadPower: 0x92,
  SetProtocol: 0x93,
  SetWritePower: 0x94,
  SetRegion: 0x97,
  SetOption: 0x9a,
} as const;

export const Status = {
  Ok: 0,
  WrongLength: 0x0100,
  UnknownCommand: 0x0101,
  PowerTooHigh: 0x0103,
  BadParameter: 0x0105,
  PowerTooLow: 0x0106,
  BadRegion: 0x010b,
  NoTag: 0x0400,
  NoProtocol: 0x0401,
  NoData: 0x0404,
  WriteFailed: 0x0406,
  BadAddress: 0x0409,
  TagError: 0x040a,
  BadKillPassword: 0x040c,
  KillFailed: 0x040e,
  Overrun: 0x0423,
  Locked: 0x0424,
  TooLittlePower: 0x042b,
  ChannelBusy: 0x0501,
  NoAntenna: 0x0503,
  TooHot: 0x0504,
  HighReturnLoss: 0x0505,
  TooFewTags: 0x0600,
  BufferFull: 0x0601,
  Assertion: 0x7f01,
} as const;

const MEANINGS: Record<number, string> = {
  [Status.WrongLength]: "the command has the wrong length",
  [Status.UnknownCommand]: "it does not know the command",
  [Status.PowerTooHigh]: "the power is too high",
  [Status.BadParameter]: "it does not take that value",
  [Status.PowerTooLow]: "the power is too low",
  [Status.BadRegion]: "it is not made for that region",
  [Status.NoProtocol]: "it has lost its settings",
  [Status.ChannelBusy]: "the channel is busy",
  [Status.NoAntenna]: "no antenna is connected",
  [Status.TooHot]: "it is too hot; cool it or lower the power",
  [Status.HighReturnLoss]: "too much power is reflected; check the antenna and its cable",
  [Status.BufferFull]: "its tag buffer is full",
  [Status.Assertion]: "its firmware has crashed",
};

export function explain(status: number): string {
  return `${MEANINGS[status] ?? "it reports a fault"} (status ${codeOf(status, 4)})`;
}

/** The first byte of data in a request to stream, after its timeout, and in the answer. */
export const StreamAction = { Start: 1, Stop: 2 } as const;

/** The bits of a tag command's option byte. */
export const Option = { Epc: 0x01, EpcBank: 0x04, Metadata: 0x10, LongMask: 0x20 } as const;

export const GEN2 = 5;

/** Of several codes, the first that the module lists is used: a Nano has only the narrower North American bands. */
export const REGIONS = {
  US: [0x01, 0x0d],
  EU: [0x08],
  CN: [0x06],
  KR: [0x09],
  IN: [0x04],
  JP: [0x05],
  AU: [0x0b],
  NZ: [0x0c],
  NA: [0x01],
  NA2: [0x0d],
  NA3: [0x0e],
  EU3: [0x08],
  KR2: [0x09],
  OPEN: [0xff],
} as const satisfies Record<string, readonly number[]>;

export type Region = keyof typeof REGIONS;
export const REGION_NAMES = Object.keys(REGIONS) as Region[];

/** By the first byte of the hardware version. */
export const MODELS: Record<number, string> = { 24: "M6e", 32: "M6e Micro", 48: "M6e Nano" };

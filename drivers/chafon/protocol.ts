import { codeOf } from "../uhf/bytes.ts";

/** After the vendor's libraries, UHFReader18 and UHFReader288. */
export type Dialect = 18 | 288;

export const BROADCAST = 0xff;

export const Command = {
  /** In the answer to a request that was not understood. */
  None: 0x00,
  Inventory: 0x01,
  Read: 0x02,
  Write: 0x03,
  Kill: 0x05,
  Lock: 0x06,
  InventoryOne: 0x0f,
  Info: 0x21,
  SetRegion: 0x22,
  SetScanTime: 0x25,
  SetPower: 0x2f,
  SetWorkMode18: 0x35,
  GetWorkMode18: 0x36,
  SetAntennas: 0x3f,
  SetWorkMode288: 0x76,
  Pushed: 0xee,
} as const;

export const Status = {
  Ok: 0x00,
  Complete: 0x01,
  OutOfTime: 0x02,
  More: 0x03,
  MemoryFull: 0x04,
  Password: 0x05,
  KillFailed: 0x09,
  ZeroKillPassword: 0x0a,
  TagLacksCommand: 0x0b,
  NotSaved: 0x13,
  PowerFixed: 0x14,
  Statistics: 0x26,
  AntennaFault: 0xf8,
  Failed: 0xf9,
  PoorLink: 0xfa,
  NoTag: 0xfb,
  TagError: 0xfc,
  WrongLength: 0xfd,
  UnknownCommand: 0xfe,
  BadParameter: 0xff,
} as const;

const WRONG_DIALECT = "it does not understand the command; check the dialect";
const MEANINGS: Record<number, string> = {
  [Status.PowerFixed]: "its power cannot be changed",
  [Status.AntennaFault]: "an antenna is faulty or not connected",
  [Status.WrongLength]: WRONG_DIALECT,
  [Status.UnknownCommand]: WRONG_DIALECT,
  [Status.BadParameter]: "it does not take that value",
};

export function explain(status: number): string {
  return `${MEANINGS[status] ?? "it reports a fault"} (status ${codeOf(status)})`;
}

/** Each one's band number, and its last channel. */
export const REGIONS = {
  US: { band: 2, lastChannel: 49 },
  EU: { band: 4, lastChannel: 14 },
  CN: { band: 1, lastChannel: 19 },
  KR: { band: 3, lastChannel: 31 },
} as const;

export type Region = keyof typeof REGIONS;
export const REGION_NAMES = Object.keys(REGIONS) as Region[];

import { codeOf } from "../uhf/bytes.ts";

export const Kind = { Command: 0, Reply: 1, Notice: 2 } as const;

export const Command = {
  Info: 0x03,
  SetRegion: 0x07,
  GetRegion: 0x08,
  Select: 0x0c,
  GetQuery: 0x0d,
  SetQuery: 0x0e,
  SelectMode: 0x12,
  Inventory: 0x22,
  Stream: 0x27,
  Stop: 0x28,
  Read: 0x39,
  Write: 0x49,
  Kill: 0x65,
  Lock: 0x82,
  SetPower: 0xb6,
  GetPower: 0xb7,
  /** In place of the command that failed, which the reply does not name. */
  Failure: 0xff,
} as const;

export const Failure = {
  Read: 0x09,
  Write: 0x10,
  Kill: 0x12,
  Lock: 0x13,
  NoTag: 0x15,
  Password: 0x16,
  UnknownCommand: 0x17,
  ChannelsBusy: 0x20,
  /** These four carry the tag's own error code in their low four bits. */
  TagRead: 0xa0,
  TagWrite: 0xb0,
  TagLock: 0xc0,
  TagKill: 0xd0,
} as const;

const MEANINGS: Record<number, string> = {
  [Failure.UnknownCommand]: "it does not know the command or its value",
  [Failure.ChannelsBusy]: "all channels are busy",
};

export function explain(code: number): string {
  return `${MEANINGS[code] ?? "it reports a fault"} (error ${codeOf(code)})`;
}

export const Info = { Hardware: 0, Software: 1 } as const;
export const SelectMode = { Always: 0, Never: 1, ExceptInventory: 2 } as const;

export const REGIONS = { US: 2, EU: 3, CN: 1, CN840: 4, KR: 6 } as const;
export type Region = keyof typeof REGIONS;
export const REGION_NAMES = Object.keys(REGIONS) as Region[];

import type { Dialect } from "./protocol.ts";

export interface Info {
  firmware: string;
  type: number;
  /** Absent where the type and the answer's length do not settle it. */
  dialect: Dialect | undefined;
  band: number;
  power: number;
  scanMs: number;
  /** A bit for each port in use, in the 288 dialect. */
  antennaBits: number | undefined;
}

const TYPES_18 = [0x03, 0x08, 0x09, 0x86];
const TYPES_288 = [0x0c, 0x0f, 0x10, 0x20, 0x26];

function dialectOf(type: number, length: number): Dialect | undefined {
  const like18 = TYPES_18.includes(type) || length === 8;
  const like288 = TYPES_288.includes(type) || length === 12;
  if (like18 === like288) return undefined;
  return like18 ? 18 : 288;
}

export function infoOf(data: Buffer): Info | undefined {
  if (data.length < 8) return undefined;
  const type = data.readUInt8(2);
  return {
    firmware: `${data[0]}.${data[1]}`,
    type,
    dialect: dialectOf(type, data.length),
    band: ((data.readUInt8(4) >> 6) << 2) | (data.readUInt8(5) >> 6),
    power: data.readUInt8(6),
    scanMs: data.readUInt8(7) * 100,
    antennaBits: data[8],
  };
}

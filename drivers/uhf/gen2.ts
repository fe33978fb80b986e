import type { TagFailure } from "../tag-access.ts";
import { hexOf, u16 } from "./bytes.ts";

/** Where the PC word and the EPC start in the EPC bank. */
export const PC_BIT = 16;
export const EPC_BIT = 32;

const XPC_FOLLOWS = 0x0200;
const SECOND_XPC_FOLLOWS = 0x80;
const LENGTH_SHIFT = 11;

export interface TagId {
  pc: number;
  hex: string;
}

/** Splits what a tag answers to an inventory, less its CRC: PC, up to two XPC words, and the EPC, if any. */
export function tagIdOf(reply: Buffer): TagId | undefined {
  if (reply.length <= 2) return undefined;
  const pc = reply.readUInt16BE(0);
  let start = 2;
  if (pc & XPC_FOLLOWS) start += reply.readUInt8(2) & SECOND_XPC_FOLLOWS ? 4 : 2;
  return start < reply.length ? { pc, hex: hexOf(reply.subarray(start)) } : undefined;
}

/**
 * A select mask from `PC_BIT` on. The PC holds the EPC's length, so no longer EPC matches it. The length is
 * worked out afresh because the one that a tag sends counts its XPC words, and the one that it stores does not.
 */
export function exactMask({ pc, hex }: TagId): Buffer {
  const stored = ((hex.length / 4) << LENGTH_SHIFT) | (pc & ((1 << LENGTH_SHIFT) - 1));
  return Buffer.from([...u16(stored), ...Buffer.from(hex, "hex")]);
}

/** The CRC that a tag sends after its PC and EPC. */
export function tagCrc(bytes: Uint8Array): number {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc ^ 0xffff;
}

/** By the error code that a tag sends. */
export const TAG_ERRORS: Record<number, TagFailure> = { 3: "overrun", 4: "locked", 11: "power" };

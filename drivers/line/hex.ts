import type { Sighting } from "../reader.ts";

/** From a four-byte card number to the longest Gen2 EPC. */
export const FEWEST_DIGITS = 8;
export const MOST_DIGITS = 124;

/** Whole bytes, alone or in groups. */
const HEX = /^(?:0x)?([0-9a-f]{2}(?:[ \t:-]*[0-9a-f]{2})*)$/i;

/** A line that is one tag in hex: `3074257B…`, `30 74 25 7b …` or `0x3074…`. */
export function parseHex(line: string): Sighting | undefined {
  const hex = HEX.exec(line)?.[1]?.replace(/[ \t:-]/g, "");
  if (!hex || hex.length < FEWEST_DIGITS || hex.length > MOST_DIGITS) return undefined;
  return { hex: hex.toUpperCase() };
}

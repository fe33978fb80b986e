import { rawUri } from "../epc/urn.ts";
import { quote } from "../errors.ts";
import type { Sighting } from "../reader.ts";
import type { LineParser } from "./decoder.ts";

/** From a four-byte card number to the longest Gen2 EPC. */
export const FEWEST_DIGITS = 8;
export const MOST_DIGITS = 124;

/** Whole bytes, alone or in groups. */
const HEX = /^(?:0x)?([0-9a-f]{2}(?:[ \t:-]*[0-9a-f]{2})*)$/i;

/** The digits of `3074257B…`, `30 74 25 7b …` or `0x3074…`. */
export function hexOf(text: string): string | undefined {
  const hex = HEX.exec(text)?.[1]?.replace(/[ \t:-]/g, "");
  return hex && hex.length >= FEWEST_DIGITS && hex.length <= MOST_DIGITS ? hex.toUpperCase() : undefined;
}

export function parseHex(text: string): Sighting | undefined {
  const hex = hexOf(text);
  return hex === undefined ? undefined : { hex };
}

/** A card's number is no EPC, so it gets its raw URI even where its bits would decode. */
export function card(hex: string): Sighting {
  return { hex, id: rawUri(hex) };
}

function hexLine(sightingOf: (hex: string) => Sighting): LineParser {
  return (line) => {
    const hex = hexOf(line);
    return hex ? sightingOf(hex) : `${quote(line)} is not a tag of 4 to 62 bytes in hex`;
  };
}

export const parseEpcLine = hexLine((hex) => ({ hex }));
export const parseUidLine = hexLine(card);

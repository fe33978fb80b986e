import { quote } from "../errors.ts";
import type { LineParser } from "./decoder.ts";
import { card } from "./hex.ts";

/** `Card UID:`, `UID tag :` and `In hex:`. Without a label, a row of a memory dump would pass for a UID. */
const LABEL = /(?:UID(?: tag| value)?|In hex) ?:/i;
const TEXT = /^[\t -~]*$/;
const HEX_WORD = /^(?:0x)?([0-9a-f]+)$/i;
const UID_DIGITS = [8, 14, 20];

/** A line from an Arduino sketch. Its banners, dumps and complaints are no noise. */
export const parseMfrc522: LineParser = (line) => {
  const parts = line.split(LABEL);
  const rest = parts.at(-1) ?? "";
  if (!TEXT.test(rest)) return `${quote(line)} is not text`;
  if (parts.length === 1) return undefined;
  const hex = leadingHex(rest);
  return UID_DIGITS.includes(hex.length) ? card(hex) : `${quote(line)} has no UID of 4, 7 or 10 bytes`;
};

function leadingHex(text: string): string {
  const words: string[] = [];
  for (const word of text.match(/\w+/g) ?? []) {
    const digits = HEX_WORD.exec(word)?.[1];
    if (!digits) break;
    words.push(digits.toUpperCase());
  }
  if (words.length === 1) return words.join("");
  // Many sketches drop a byte's leading zero. Three digits or more are a number in decimal, or a lost blank.
  return words.every(({ length }) => length <= 2) ? words.map((byte) => byte.padStart(2, "0")).join("") : "";
}

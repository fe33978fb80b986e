// Turns the text of a request into what a driver takes. A password never appears in a message.
import { encodeEpc } from "../../../drivers/epc/convert.ts";
import { cleanHex } from "../../../drivers/epc/decode.ts";
import { quote, ReadpointError } from "../../../drivers/errors.ts";
import type { Target } from "../../../drivers/tag-access.ts";
import type { TagTarget } from "../api/schemas.ts";

/** What a PC word can count. */
const MOST_EPC_WORDS = 31;

export function isHex(text: string): boolean {
  return /^(0x)?[0-9a-f\s:-]*$/i.test(text.trim());
}

export function checkedEpc(hex: string): string {
  if (hex.length > 0 && hex.length % 4 === 0 && hex.length <= MOST_EPC_WORDS * 4) return hex;
  throw new ReadpointError(
    "invalid",
    `${quote(hex)} has ${hex.length} hex digits. An EPC is 1 to ${MOST_EPC_WORDS} words of 4 digits each.`,
  );
}

export function targetOf({ tag, accessPassword = "0", antenna }: TagTarget): Target {
  const target = { hex: checkedEpc(exactHex(tag)), accessPassword: passwordOf(accessPassword) };
  return antenna === undefined ? target : { ...target, antenna };
}

function exactHex(tag: string): string {
  if (isHex(tag)) return cleanHex(tag);
  // An identity leaves the filter value and the size open, so it can stand for several tags.
  if (!/^\s*urn:epc:(tag|raw):/i.test(tag)) {
    throw new ReadpointError(
      "invalid",
      `${quote(tag)} does not name exactly one EPC. Give the tag's hex, or its urn:epc:tag: URI.`,
    );
  }
  return encodeEpc(tag);
}

export function passwordOf(text: string): number {
  if (/^(0x)?[0-9a-f]{1,8}$/i.test(text)) return Number.parseInt(text, 16);
  throw new ReadpointError("invalid", "A password is a string of 8 hex digits.");
}

/** The data may be a password too. */
export function wordsOf(data: string, most: number): Buffer {
  const hex = data.trim().replace(/^0x|[\s:-]/gi, "");
  if (/^([0-9a-f]{4})+$/i.test(hex) && hex.length <= most * 4) return Buffer.from(hex, "hex");
  throw new ReadpointError(
    "invalid",
    `The data (${hex.length} characters) is not 1 to ${most} words of 4 hex digits each. Pad it with zeros.`,
  );
}

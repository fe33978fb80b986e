import { quote, ReadpointError } from "../errors.ts";
import { decodeText } from "../text.ts";

const DECLARED = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/;
const LONGEST_DECLARATION = 256;

/** A byte-order mark or the look of UTF-16 outranks the declaration, which editors leave as it was. */
export function decodeXml(bytes: Uint8Array, name: string): string {
  const head = Buffer.from(bytes.subarray(0, LONGEST_DECLARATION)).toString("latin1");
  const declared = DECLARED.exec(head)?.[1];
  if (declared === undefined || /^(utf-?(8|16)|(us-)?ascii$)/i.test(declared)) return decodeText(bytes, name);
  try {
    return new TextDecoder(declared, { fatal: true }).decode(bytes);
  } catch {
    throw new ReadpointError(
      "invalid",
      `${name}:1: this cannot be read in its declared encoding, ${quote(declared)}. Save it as UTF-8.`,
    );
  }
}

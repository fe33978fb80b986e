import { quote } from "../../../drivers/errors.ts";

/** Why a text is no hex dump. */
export interface NotHex {
  line: number;
  problem: string;
}

const COMMENT = /(^|\s)(#|\/\/).*/;
/** Whatever stands between blanks and punctuation. A backslash starts a word. */
const WORD = /\\?[^\s,;:'"[\]{}()\\-]+/g;
const DIGITS = /^(?:[0\\]?x|\$)?([0-9a-f]+)h?$/i;

/** A first line as `xxd`, `hexdump -C`, `od -Ax -tx1` and Wireshark write it. */
const FIRST_OFFSET = /^\s*0{4,8}(?::\s|\s+[0-9a-f]{2}\s)/i;

/** The bytes of hex text: plain, in groups, as a C array or a string of escapes, or dumped with offsets. */
export function parseHexDump(text: string): Buffer | NotHex {
  const hasOffsets = FIRST_OFFSET.test(text);
  // Where nothing but line breaks parts the digits, a break may fall inside a byte.
  const isWrapped = /^[0-9a-f\n]*$/i.test(text) && /[0-9a-f]{3}/i.test(text);
  const lines = isWrapped ? [text.replaceAll("\n", "")] : text.split("\n");
  const bytes = Buffer.alloc(Math.ceil(text.length / 2));
  let length = 0;
  for (const [index, whole] of lines.entries()) {
    const line = hasOffsets ? bytesColumn(whole) : whole.replace(COMMENT, "");
    for (const [word] of line.matchAll(WORD)) {
      const digits = DIGITS.exec(word)?.[1];
      if (!digits) return { line: index + 1, problem: `${quote(word)} is not hex` };
      // An Arduino prints 0A as A.
      if (digits.length % 2 === 1 && digits.length > 1) {
        return { line: index + 1, problem: `${quote(word)} has an odd number of digits` };
      }
      length += bytes.write(digits.padStart(2, "0"), length, "hex");
    }
  }
  return bytes.subarray(0, length);
}

/** Without the offset before the bytes, or their characters after them. */
function bytesColumn(line: string): string {
  const [offset = "", colon] = /^\s*[0-9a-f]{4,8}(?:(:)|(?=\s|$))\s*/i.exec(line) ?? [];
  return line.slice(offset.length).split(colon ? "  " : / {3}|[|>]/, 1)[0] ?? "";
}

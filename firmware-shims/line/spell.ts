import { checksumOf } from "../../drivers/line/em4100.ts";
import type { LineFormatName } from "../../drivers/line/formats.ts";
import { parsePattern } from "../../drivers/line/pattern.ts";

export interface Spelling {
  /** `hex` unless given. For `gs1`, a tag is an element string as a scanner sends it, and else it is hex. */
  format?: LineFormatName;
  /** Of an `em4100` frame: `rdm6300` unless given. */
  shape?: "rdm6300" | "id-12" | "raw-checksum";
  pattern?: string;
  /** CR LF unless given. */
  ending?: string;
}

const FIELD_VALUES: Record<string, string> = { rssi: "-55", tid: "E2801160" };

/** What a device sends for one tag, one character a byte. */
export function spell(tag: string, { format, shape, pattern = "{epc}", ending = "\r\n" }: Spelling): string {
  switch (format) {
    case "em4100":
      return `\x02${tag}${spellChecksum(checksumOf(tag), shape)}\x03`;
    case "parallax":
      return `\n${tag}\r`;
    case "mfrc522":
      return [`Card UID:${tag.replace(/../g, " $&")}`, "Card SAK: 08", "PICC type: MIFARE 1KB", ""].join(
        ending,
      );
    case "gs1":
      return `]d2${tag}${ending}`;
    case "pattern":
      return fill(pattern, tag) + ending;
    default:
      return tag + ending;
  }
}

function spellChecksum(sum: number, shape: Spelling["shape"]): string {
  if (shape === "raw-checksum") return String.fromCharCode(sum);
  return sum.toString(16).toUpperCase().padStart(2, "0") + (shape === "id-12" ? "\r\n" : "");
}

function fill(pattern: string, tag: string): string {
  const { start, fields } = parsePattern(pattern);
  const parts = fields.map(({ name, width = 0, followedBy }) => {
    const value = ["epc", "uid", "id"].includes(name) ? tag : (FIELD_VALUES[name] ?? "1");
    return value.padStart(width, "0") + followedBy;
  });
  return Buffer.from(start + parts.join("")).toString("latin1");
}

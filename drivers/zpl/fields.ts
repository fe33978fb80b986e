// Turns text into the data of one field, and nothing more.
import { quote, ReadpointError } from "../errors.ts";

/** The printer's own limit. */
const MOST_FIELD_BYTES = 3072;

/** Some fields give characters a meaning of their own, even after `^FH` has been undone. */
export interface FieldRules {
  /** Text as this field must be given it. */
  protect?(text: string): string;
  /** What has no safe spelling in this field. */
  refuses?(character: string): boolean;
}

export function rulesOf(command: string, parameters: string): FieldRules | undefined {
  switch (command) {
    case "^FB":
      return { protect: (text) => text.replaceAll("\\", "\\\\").replace(/\r\n?|\n/g, "\\&") };
    case "^TB":
      return { protect: (text) => text.replaceAll("<", "<<>") };
    case "^BC":
      return { refuses: (character) => character === ">" || character < " " || character > "~" };
    case "^BX": {
      // Which of the two is the default escape depends on the firmware.
      const escapes = parameters.split(",")[6] || "_~";
      return { refuses: (character) => escapes.includes(character) };
    }
    default:
      return undefined;
  }
}

export function valueBytes(name: string, value: string, { protect, refuses }: FieldRules): Buffer {
  const refused = refuses && [...value].find(refuses);
  if (refused !== undefined) {
    throw new ReadpointError(
      "invalid",
      `${name} is ${quote(value)}, but its barcode cannot hold ${quote(refused)} as data. Leave that character out.`,
    );
  }
  return Buffer.from(protect?.(value) ?? value);
}

/** The bytes that a template's own text stands for, given the indicator of its `^FH`, if it has one. */
export function literalBytes(text: string, indicator: string | undefined): Buffer {
  const bytes = Buffer.from(text);
  if (indicator === undefined) return bytes;
  const escaped = new RegExp(`\\x${hexOf(indicator)}([\\da-f]{2})`, "gi");
  const plain = bytes
    .toString("latin1")
    .replace(escaped, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  return Buffer.from(plain, "latin1");
}

/** `^FD` or `^FV` with its data, in which no byte can start a command or stop a serial line. */
export function fieldData(command: string, bytes: Buffer): string {
  const plain = bytes.toString("latin1");
  if (bytes.length > MOST_FIELD_BYTES) {
    throw new ReadpointError(
      "too-large",
      `The field ${quote(bytes.toString())} has ${bytes.length} bytes, and a printer takes ${MOST_FIELD_BYTES}. Shorten it.`,
    );
  }
  const escaped = plain.replace(/[^ -}]|[\\^_]/g, (character) => `_${hexOf(character)}`);
  return escaped === plain ? command + plain : `^FH_${command}${escaped}`;
}

function hexOf(character: string): string {
  return character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0");
}

import { encodeEpc } from "../../../drivers/epc/index.ts";
import { quote, ReadpointError } from "../../../drivers/errors.ts";
import type { LineFormatName } from "../../../drivers/line/formats.ts";

/** What a device takes for a tag. */
export interface TagKind {
  /** The tag as a shim wants it, from what the user typed. */
  read(text: string): string;
  examples: string[];
}

const five = (tag: (serial: number) => string): string[] => [1, 2, 3, 4, 5].map(tag);

function hexTags(form: RegExp, wanted: string): TagKind["read"] {
  return (text) => {
    const hex = text.replace(/^0x|[\s:-]/gi, "").toUpperCase();
    if (form.test(hex)) return hex;
    throw new ReadpointError("invalid", `${quote(text)} is not a tag. Give ${wanted}.`);
  };
}

const epcInHex = hexTags(/^([0-9A-F]{4}){2,31}$/, "an EPC's URI, or 8 to 124 hex digits, four to a word");

const EPC: TagKind = {
  read: (text) => (/^(urn:|https?:|\()/i.test(text) ? encodeEpc(text) : epcInHex(text)),
  examples: five((serial) => `urn:epc:tag:sgtin-96:3.0614141.812345.${serial}`),
};

const EM4100: TagKind = {
  read: hexTags(/^[0-9A-F]{10}$/, "10 hex digits"),
  examples: five((serial) => `3C00CE750${serial}`),
};

const UID: TagKind = {
  read: hexTags(/^([0-9A-F]{8}|[0-9A-F]{14}|[0-9A-F]{20})$/, "8, 14 or 20 hex digits"),
  examples: five((serial) => `A3AC6D0${serial}`),
};

/** Sent as it is typed, so that a bad barcode can be tried too. */
const BARCODE: TagKind = {
  read: (text) => text,
  examples: five((serial) => `018061414112345821${serial}`),
};

const KINDS: Partial<Record<LineFormatName, TagKind>> = {
  em4100: EM4100,
  parallax: EM4100,
  mfrc522: UID,
  uid: UID,
  gs1: BARCODE,
  pattern: { ...EPC, read: (text) => (/^urn:epc:/i.test(text) ? EPC.read(text) : text) },
};

export function tagKindOf(format: LineFormatName | undefined): TagKind {
  return (format && KINDS[format]) ?? EPC;
}

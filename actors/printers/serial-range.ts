import { decodeEpc, encodeEpc } from "../../drivers/epc/index.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";

/** Serial numbers of one product, from `first` to `last`, in decimal. */
export interface Span {
  /** The identity URI up to its serial, which is the same under any filter value and tag size. */
  product: string;
  first: string;
  last: string;
  /** Only those among them that the hub has lent to this gateway. */
  borrowed?: boolean;
}

export interface SerialRange extends Span {
  /** As it was written. */
  text: string;
  /** The URI to encode, up to its serial. */
  stem: string;
  /** Serials are padded to this many digits, as an SSCC needs. */
  digits: number;
}

const RANGE = /^urn:epc:(id)?pat:([^*[\]]{1,200}\.)\[(\d{1,40})-(\d{1,40})\]$/i;

export function parseRange(text: string): SerialRange {
  const [, identity, fields, first = "", last = ""] = RANGE.exec(text.trim()) ?? [];
  if (!fields) {
    throw new ReadpointError(
      "invalid",
      `${quote(text)} is not a range of serial numbers. Write one like urn:epc:pat:sgtin-96:3.0614141.812345.[1-100000].`,
    );
  }
  if (BigInt(first) > BigInt(last)) {
    throw new ReadpointError(
      "invalid",
      `The range ${first}-${last} runs backwards. Put the lower number first.`,
    );
  }
  const stem = `urn:epc:${identity ? "id" : "tag"}:${fields}`;
  const range = { stem, digits: first.length, first: String(BigInt(first)), last: String(BigInt(last)) };
  // If both ends can be encoded, so can all between them.
  hexOf(range, range.last);
  return { ...range, text: text.trim(), product: split(hexOf(range, range.first)).product };
}

export function hexOf({ stem, digits }: Pick<SerialRange, "stem" | "digits">, serial: string): string {
  return encodeEpc(stem + serial.padStart(digits, "0"));
}

/** An EPC's identity, cut before its last field. */
export function split(hex: string): { product: string; serial: string } {
  const { id } = decodeEpc(hex);
  const cut = id.lastIndexOf(id.startsWith("urn:") ? "." : "/") + 1;
  return { product: id.slice(0, cut), serial: id.slice(cut) };
}

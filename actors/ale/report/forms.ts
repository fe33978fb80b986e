// The four ways in which ALE writes an EPC.
import { readAnyTag } from "../../../drivers/epc/decode.ts";
import type { Identified } from "../../../drivers/epc/pattern.ts";
import { rawUri, tagUri } from "../../../drivers/epc/urn.ts";

export const isRaw = (id: string): boolean => id.startsWith("urn:epc:raw:");

/** Bits without a tag URI show as raw, and a barcode, which has no bits, as its identity. */
export function tagForm({ hex, id }: Identified): string {
  if (hex === "" || isRaw(id)) return id;
  const tag = readAnyTag(hex);
  return typeof tag === "object" && "identity" in tag ? tagUri(tag) : rawUri(hex);
}

export function rawHexForm({ hex, id }: Identified): string | undefined {
  if (hex === "") return undefined;
  // The identity of an ISO tag also names its application family.
  return isRaw(id) ? id : rawUri(hex);
}

export function rawDecimalForm({ hex }: Identified): string | undefined {
  return isHex(hex) ? `urn:epc:raw:${hex.length * 4}.${BigInt(`0x${hex}`)}` : undefined;
}

export const isHex = (text: string): boolean => /^[\da-f]+$/i.test(text);

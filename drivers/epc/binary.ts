import { BitReader, BitWriter } from "./bits.ts";
import { checkedIdentity, type Identity } from "./identities.ts";
import { invalid } from "./invalid.ts";
import { checkFilter, type Scheme, schemeOf } from "./schemes.ts";
import type { PrefixIndex } from "./segments.ts";

/** All that a TDS 1.x EPC holds. */
export interface Tag {
  readonly scheme: Scheme;
  readonly filter: number;
  readonly identity: Identity;
}

/** Bits past the end of the scheme are ignored, as the standard says: tags answer in whole words. */
export function readTag(hex: string, scheme: Scheme, prefixes?: PrefixIndex): Tag {
  if (startsWithPcWord(hex)) {
    throw invalid(`${hex.slice(0, 4)} looks like a PC word in front of the EPC; leave it out`);
  }
  const bits = new BitReader(hex);
  if (bits.remaining < (scheme.size ?? 0)) throw invalid(`it has only ${bits.remaining} bits`);
  bits.number(scheme.headerBits);
  const filter = bits.number(scheme.filterBits);
  const fields: string[] = [];
  for (const segment of scheme.segments) segment.read(bits, fields, prefixes);
  return { scheme, filter, identity: checkedIdentity(scheme.kind, fields) };
}

/** The PC words of a 96-bit tag look like headers. A padded EPC has a zero word and no second header. */
function startsWithPcWord(hex: string): boolean {
  if (hex.length !== 28 || !/^3[0246]00/.test(hex)) return false;
  return !hex.endsWith("0000") || schemeOf(hex.slice(4)) !== undefined;
}

export function writeTag({ scheme, filter, identity }: Tag, prefixes?: PrefixIndex): string {
  checkFilter(filter, scheme.filterBits);
  const bits = new BitWriter();
  bits.put(scheme.header, scheme.headerBits);
  bits.put(filter, scheme.filterBits);
  const fields = [...identity.fields];
  for (const segment of scheme.segments) segment.write(bits, fields, prefixes);
  return bits.hex();
}

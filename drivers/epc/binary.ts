import { BitReader, BitWriter } from "./bits.ts";
import { checkedIdentity, type Identity } from "./identities.ts";
import { invalid } from "./invalid.ts";
import { checkFilter, type Scheme } from "./schemes.ts";
import type { PrefixIndex } from "./segments.ts";

/** All that a TDS 1.x EPC holds. */
export interface Tag {
  readonly scheme: Scheme;
  readonly filter: number;
  readonly identity: Identity;
}

/** Bits past the end of the scheme are ignored, as the standard says: tags answer in whole words. */
export function readTag(hex: string, scheme: Scheme, prefixes?: PrefixIndex): Tag {
  const bits = new BitReader(hex);
  if (bits.remaining < (scheme.size ?? 0)) throw invalid(`it has only ${bits.remaining} bits`);
  bits.number(scheme.headerBits);
  const filter = bits.number(scheme.filterBits);
  const fields: string[] = [];
  for (const segment of scheme.segments) segment.read(bits, fields, prefixes);
  if (bits.remaining >= 16 && startsWithPcWord(hex) && !bits.onlyZerosLeft()) {
    throw invalid(`${hex.slice(0, 4)} looks like a PC word in front of the EPC; leave it out`);
  }
  return { scheme, filter, identity: checkedIdentity(scheme.kind, fields) };
}

/** The usual PC words, 3000 and 3400, are also the headers of SGTIN-96 and GIAI-96. */
function startsWithPcWord(hex: string): boolean {
  const word = Number.parseInt(hex.slice(0, 4), 16);
  return (word & 0x1ff) === 0 && word >> 11 === hex.length / 4 - 1;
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

import { quote } from "../errors.ts";
import type { Kind } from "./identities.ts";
import { invalid } from "./invalid.ts";
import {
  cage,
  indexed,
  integer,
  numericString,
  padded,
  partitioned,
  reserved,
  type Segment,
  sixBitString,
  string,
} from "./segments.ts";

/** One binary form of an identity: a header, a filter value, then the segments. */
export interface Scheme {
  /** As the standard writes it: "SGTIN-96". */
  readonly name: string;
  readonly kind: Kind;
  /** Absent where the length varies. */
  readonly size: number | undefined;
  readonly header: number;
  readonly headerBits: number;
  readonly filterBits: number;
  readonly segments: readonly Segment[];
}

function scheme(
  kind: Kind,
  size: number | "var",
  header: number,
  segments: Segment[],
  { headerBits = 8, filterBits = 3 } = {},
): Scheme {
  const name = `${kind.toUpperCase()}-${size}`;
  return { name, kind, size: size === "var" ? undefined : size, header, headerBits, filterBits, segments };
}

const GTIN = partitioned(44, 13);
const KEY_12 = partitioned(41, 12);
const KEY_17 = partitioned(58, 17);
const ASSET_TYPE = partitioned(44, 12);
const PIECE = padded(7, 2);

/** The schemes of TDS 1.x. Those of one kind stand in the order in which encoding tries them. */
export const SCHEMES: readonly Scheme[] = [
  scheme("sgtin", 96, 0x30, [GTIN, integer(38)]),
  scheme("sgtin", 198, 0x36, [GTIN, string(140)]),
  scheme("sscc", 96, 0x31, [KEY_17, reserved(24)]),
  scheme("sgln", 96, 0x32, [KEY_12, integer(41)]),
  scheme("sgln", 195, 0x39, [KEY_12, string(140)]),
  scheme("grai", 96, 0x33, [ASSET_TYPE, integer(38)]),
  scheme("grai", 170, 0x37, [ASSET_TYPE, string(112)]),
  scheme("giai", 96, 0x34, [partitioned(82, 25, integer)]),
  scheme("giai", 202, 0x38, [partitioned(188, 30, string)]),
  scheme("gsrn", 96, 0x2d, [KEY_17, reserved(24)]),
  scheme("gsrnp", 96, 0x2e, [KEY_17, reserved(24)]),
  scheme("gdti", 96, 0x2c, [KEY_12, integer(41)]),
  scheme("gdti", 174, 0x3e, [KEY_12, string(119)]),
  scheme("gdti", 113, 0x3a, [KEY_12, numericString(58)]),
  scheme("sgcn", 96, 0x3f, [KEY_12, numericString(41)]),
  scheme("cpi", 96, 0x3c, [partitioned(51, 15, integer), integer(31)]),
  scheme("cpi", "var", 0x3d, [partitioned(0, 30, () => sixBitString), integer(40)]),
  scheme("itip", 110, 0x40, [GTIN, PIECE, PIECE, integer(38)]),
  scheme("itip", 212, 0x41, [GTIN, PIECE, PIECE, string(140)]),
  scheme("gid", 96, 0x35, [integer(28), integer(24), integer(36)], { filterBits: 0 }),
  scheme("usdod", 96, 0x2f, [cage(6, 8), integer(36)], { filterBits: 4 }),
  scheme("adi", "var", 0x3b, [cage(6, 6), sixBitString, sixBitString], { filterBits: 6 }),

  scheme("sgtin", 64, 0b10, [indexed(20, 13), integer(25)], { headerBits: 2 }),
  scheme("sscc", 64, 0x08, [indexed(39, 17)]),
  scheme("sgln", 64, 0x09, [indexed(20, 12), integer(19)]),
  scheme("grai", 64, 0x0a, [indexed(20, 12), integer(19)]),
  scheme("giai", 64, 0x0b, [indexed(39, 30, integer)]),
  scheme("usdod", 64, 0xce, [cage(5, 6), integer(24)], { filterBits: 2 }),
];

const BY_FIRST_BYTE = Array.from({ length: 256 }, (_, byte) =>
  SCHEMES.find(({ header, headerBits }) => byte >> (8 - headerBits) === header),
);

/** The scheme that the header claims. The 64-bit headers are retired, so they count only at that length. */
export function schemeOf(hex: string): Scheme | undefined {
  const found = BY_FIRST_BYTE[Number.parseInt(hex.slice(0, 2), 16)];
  return found?.size === 64 && hex.length !== 16 ? undefined : found;
}

/** The filter value, which lies within the first 16 bits of every scheme. */
export function filterOf(hex: string, { headerBits, filterBits }: Scheme): number {
  return (Number.parseInt(hex.slice(0, 4), 16) >> (16 - headerBits - filterBits)) & (2 ** filterBits - 1);
}

export function schemeNamed(name: string): Scheme {
  const wanted = name.toLowerCase();
  const found = SCHEMES.find((candidate) => candidate.name.toLowerCase() === wanted);
  if (found) return found;
  const related = SCHEMES.filter(({ kind }) => kind === wanted.split("-")[0]);
  const names = (related.length > 0 ? related : SCHEMES).map((candidate) => candidate.name.toLowerCase());
  throw invalid(`${quote(name)} is not an EPC scheme; use one of ${names.join(", ")}`);
}

export function checkFilter(filter: number, filterBits: number): void {
  if (Number.isInteger(filter) && filter >= 0 && filter < 2 ** filterBits) return;
  throw invalid(`the filter value ${filter} must be from 0 to ${2 ** filterBits - 1}`);
}

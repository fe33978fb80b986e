import { quote } from "../errors.ts";
import type { BitReader, BitWriter } from "./bits.ts";
import { invalid } from "./invalid.ts";

/** Company prefixes by the 14-bit index that stands for them in a 64-bit EPC. */
export type PrefixIndex = ReadonlyMap<number, string>;

/**
 * A run of bits and the fields that it holds. Reading appends to `fields`; writing takes from their front.
 * Character sets and lengths are the grammar's business (identities.ts), so a segment checks only its bits.
 */
export interface Segment {
  read(bits: BitReader, fields: string[], prefixes?: PrefixIndex): void;
  write(bits: BitWriter, fields: string[], prefixes?: PrefixIndex): void;
}

function single(read: (bits: BitReader) => string, write: (bits: BitWriter, value: string) => void): Segment {
  return {
    read: (bits, fields) => void fields.push(read(bits)),
    write: (bits, fields) => write(bits, fields.shift() ?? ""),
  };
}

function putDecimal(bits: BitWriter, digits: string, width: number): void {
  const largest = (1n << BigInt(width)) - 1n;
  if (BigInt(digits) > largest)
    throw invalid(`${digits} is over ${largest}, the most that ${width} bits hold`);
  bits.put(BigInt(digits), width);
}

export function integer(width: number, mostDigits = Number.POSITIVE_INFINITY): Segment {
  const checked = (value: string) => {
    if (value.length > mostDigits) throw invalid(`${value} has more than ${mostDigits} digits`);
    return value;
  };
  return single(
    (bits) => checked(bits.decimal(width)),
    (bits, value) => {
      if (!/^(0|[1-9]\d*)$/.test(value))
        throw invalid(`${quote(value)} is not a number without leading zeros`);
      putDecimal(bits, checked(value), width);
    },
  );
}

/** An integer that is written with exactly `count` digits, which may be none. */
export function padded(width: number, count: number): Segment {
  return single(
    (bits) => {
      const value = bits.decimal(width);
      if (count === 0 && value === "0") return "";
      if (value.length > count) throw invalid(`${value} is too large for a field of ${count} digits`);
      return value.padStart(count, "0");
    },
    (bits, value) => putDecimal(bits, value, width),
  );
}

/** Digits behind a 1, which keeps their leading zeros. */
export function numericString(width: number): Segment {
  return single(
    (bits) => {
      const value = bits.decimal(width);
      if (!value.startsWith("1")) throw invalid(`the numeric string ${value} lacks its leading 1`);
      return value.slice(1);
    },
    (bits, value) => {
      if (!/^\d+$/.test(value)) throw invalid(`${quote(value)} is not all digits`);
      putDecimal(bits, `1${value}`, width);
    },
  );
}

/** 7-bit ASCII, filled with zeros. */
export function string(width: number): Segment {
  return single(
    (bits) => {
      const end = bits.position + width;
      let value = "";
      while (end - bits.position >= 7) {
        const code = bits.number(7);
        if (code === 0) break;
        value += String.fromCharCode(code);
      }
      if (!bits.zeros(end - bits.position)) throw invalid(`bits are set after the end of ${quote(value)}`);
      return value;
    },
    (bits, value) => {
      for (const character of value) bits.put(character.charCodeAt(0), 7);
      bits.put(0, width - value.length * 7);
    },
  );
}

const fromSixBits = (code: number) => String.fromCharCode(code < 32 ? code + 64 : code);

/** The low six bits of ASCII, closed by six zeros. */
export const sixBitString: Segment = single(
  (bits) => {
    let value = "";
    for (let code = bits.number(6); code !== 0; code = bits.number(6)) value += fromSixBits(code);
    return value;
  },
  (bits, value) => {
    for (const character of value) bits.put(character.charCodeAt(0) & 63, 6);
    bits.put(0, 6);
  },
);

/** A CAGE or DoDAAC in `count` characters of `width` bits. A space goes in front of a short one. */
export function cage(count: number, width: 6 | 8): Segment {
  const character = width === 6 ? fromSixBits : (code: number) => String.fromCharCode(code);
  return single(
    (bits) =>
      Array.from({ length: count }, () => character(bits.number(width)))
        .join("")
        .replace(/^ /, ""),
    (bits, value) => {
      if (value.length > count) throw invalid(`${quote(value)} has more than ${count} characters`);
      for (const letter of value.padStart(count)) bits.put(letter.charCodeAt(0) % 2 ** width, width);
    },
  );
}

export function reserved(width: number): Segment {
  return {
    read(bits) {
      if (!bits.zeros(width)) throw invalid(`its ${width} reserved bits are not zero`);
    },
    write: (bits) => bits.put(0, width),
  };
}

/** Given the bits and the digits that a company prefix leaves over, the segment of the reference. */
type Reference = (width: number, digits: number) => Segment;

const PREFIX_WIDTHS = [40, 37, 34, 30, 27, 24, 20];
const LONGEST_PREFIX = 12;

/** A partition value, then a company prefix and a reference that share `width` bits and `digits` digits. */
export function partitioned(width: number, digits: number, reference: Reference = padded): Segment {
  const rows = PREFIX_WIDTHS.map((prefixWidth, partition) => {
    const prefixDigits = LONGEST_PREFIX - partition;
    return [padded(prefixWidth, prefixDigits), reference(width - prefixWidth, digits - prefixDigits)];
  });
  const row = (partition: number) => {
    const segments = rows[partition];
    if (!segments) throw invalid(`partition ${partition} is not defined`);
    return segments;
  };
  return {
    read(bits, fields) {
      for (const segment of row(bits.number(3))) segment.read(bits, fields);
    },
    write(bits, fields) {
      const partition = LONGEST_PREFIX - (fields[0] ?? "").length;
      bits.put(partition, 3);
      for (const segment of row(partition)) segment.write(bits, fields);
    },
  };
}

export const INDEX_BITS = 14;

/** The index of a company prefix, then a reference of `width` bits. The two have `digits` digits. */
export function indexed(width: number, digits: number, reference: Reference = padded): Segment {
  const unknown = (what: string, prefixes?: PrefixIndex) =>
    invalid(prefixes ? `${what} is not in the prefix index file` : `${what} needs a prefix index file`);
  return {
    read(bits, fields, prefixes) {
      const index = bits.number(INDEX_BITS);
      const prefix = prefixes?.get(index);
      if (prefix === undefined) throw unknown(`company prefix index ${index}`, prefixes);
      fields.push(prefix);
      reference(width, digits - prefix.length).read(bits, fields);
    },
    write(bits, fields, prefixes) {
      const prefix = fields.shift() ?? "";
      const entry = [...(prefixes ?? [])].find(([, candidate]) => candidate === prefix);
      if (!entry) throw unknown(`company prefix ${prefix}`, prefixes);
      bits.put(entry[0], INDEX_BITS);
      reference(width, digits - prefix.length).write(bits, fields);
    },
  };
}

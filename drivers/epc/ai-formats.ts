import { quote } from "../errors.ts";
import type { BitReader, BitWriter } from "./bits.ts";
import { GS1_CHARACTERS } from "./identities.ts";
import { invalid } from "./invalid.ts";

/** One component of a GS1 value: how it is spelt, and how TDS 2 packs it into bits. */
export interface Format {
  /** The source of a regular expression without capturing groups. */
  readonly syntax: string;
  readonly expected: string;
  read(bits: BitReader): string;
  write(bits: BitWriter, value: string): void;
}

type Packing = Pick<Format, "read" | "write">;

const widthOf = (largest: number | bigint) => (largest > 0 ? largest.toString(2).length : 0);
const widthOfDigits = (count: number) => widthOf(10n ** BigInt(count) - 1n);

/** A way to pack text of a known length. */
interface Method {
  accepts(value: string): boolean;
  width(length: number): number;
  read(bits: BitReader, length: number): string;
  write(bits: BitWriter, value: string): void;
}

const INTEGER: Method = {
  accepts: (value) => /^\d*$/.test(value),
  width: widthOfDigits,
  read(bits, length) {
    if (length === 0) return "";
    const value = bits.decimal(widthOfDigits(length));
    if (value.length > length) throw invalid(`${value} is too large for a field of ${length} digits`);
    return value.padStart(length, "0");
  },
  write: (bits, value) => bits.put(BigInt(value), widthOfDigits(value.length)),
};

function alphabet(characters: string): Method {
  const width = widthOf(characters.length - 1);
  return {
    accepts: (value) => [...value].every((character) => characters.includes(character)),
    width: (length) => length * width,
    read: (bits, length) => Array.from({ length }, () => characters[bits.number(width)]).join(""),
    write(bits, value) {
      for (const character of value) bits.put(characters.indexOf(character), width);
    },
  };
}

const DIGITS = "0123456789";
const CAPITALS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
const UPPER_HEX = alphabet(`${DIGITS}ABCDEF`);
const BASE_64 = alphabet(`${CAPITALS}${CAPITALS.toLowerCase()}${DIGITS}-_`);
const ASCII = alphabet(String.fromCharCode(...Array(128).keys()));

/** The space stands for the padding of the last three characters. */
const CODE_40_CHARACTERS = ` ${CAPITALS}-.:${DIGITS}`;
const CODE_40_WEIGHTS = [1600, 40, 1];

const CODE_40: Method = {
  accepts: (value) => /^[A-Z0-9.:-]*$/.test(value),
  width: (length) => Math.ceil(length / 3) * 16,
  read(bits, length) {
    let value = "";
    while (value.length < length) {
      const code = bits.number(16) - 1;
      if (code < 0 || code >= 40 ** 3) throw invalid(`${code + 1} is not a URN Code 40 value`);
      for (const weight of CODE_40_WEIGHTS) value += CODE_40_CHARACTERS[Math.floor(code / weight) % 40];
    }
    if (value.trimEnd().length !== length) throw invalid(`${quote(value)} is not ${length} characters long`);
    return value.trimEnd();
  },
  write(bits, value) {
    for (let start = 0; start < value.length; start += 3) {
      const codes = CODE_40_WEIGHTS.map(
        (weight, at) => weight * CODE_40_CHARACTERS.indexOf(value[start + at] ?? " "),
      );
      bits.put(
        codes.reduce((sum, code) => sum + code, 1),
        16,
      );
    }
  },
};

/** By encoding indicator. */
const METHODS = [INTEGER, UPPER_HEX, alphabet(`${DIGITS}abcdef`), BASE_64, ASCII, CODE_40];

function fixed(method: Method, length: number): Packing {
  return { read: (bits) => method.read(bits, length), write: method.write };
}

/** Four bits a digit. */
export function digits(count: number): Format {
  return { syntax: `\\d{${count}}`, expected: `${count} digits`, ...fixed(UPPER_HEX, count) };
}

/** A fixed number of digits, as one integer. */
export function number(count: number): Format {
  return { ...digits(count), ...fixed(INTEGER, count) };
}

/** A length, then the digits as one integer. */
export function numberUpTo(most: number, least = 1): Format {
  return {
    syntax: `\\d{${least},${most}}`,
    expected: `${least} to ${most} digits`,
    read: (bits) => INTEGER.read(bits, bits.number(widthOf(most))),
    write(bits, value) {
      bits.put(value.length, widthOf(most));
      INTEGER.write(bits, value);
    },
  };
}

/** A method, a length, then the text. Writing takes the method that needs the fewest bits. */
export function text(most: number, least = 1, characters = GS1_CHARACTERS): Format {
  return {
    syntax: `[${characters}]{${least},${most}}`,
    expected: `${least} to ${most} letters, digits or any of !"%&'()*+,-./:;<=>?_`,
    read(bits) {
      const indicator = bits.number(3);
      const method = METHODS[indicator];
      if (!method) throw invalid(`text encoding ${indicator} is not defined`);
      return method.read(bits, bits.number(widthOf(most)));
    },
    write(bits, value) {
      const method = METHODS.filter(({ accepts }) => accepts(value)).reduce((best, next) =>
        next.width(value.length) < best.width(value.length) ? next : best,
      );
      bits.put(METHODS.indexOf(method), 3);
      bits.put(value.length, widthOf(most));
      method.write(bits, value);
    },
  };
}

const TEXT_FOLLOWS = 0xe;
const END_OF_VALUE = 0xf;

/** Four bits a digit for as long as there are digits, then either text or an end mark. */
export function digitsThenText(characters: string, described: string): Format {
  const rest = text(30, 1, characters);
  return {
    syntax: `\\d{4}[${characters}]{1,26}`,
    expected: `a company prefix and a reference, up to 30 ${described} in all`,
    read(bits) {
      for (let value = ""; ; ) {
        const nibble = bits.number(4);
        if (nibble === END_OF_VALUE) return value;
        if (nibble === TEXT_FOLLOWS) return value + rest.read(bits);
        if (nibble > 9) throw invalid(`${nibble} follows ${quote(value)} where a digit belongs`);
        value += nibble;
      }
    },
    write(bits, value) {
      const tail = value.replace(/^\d+/, "");
      UPPER_HEX.write(bits, value.slice(0, value.length - tail.length));
      bits.put(tail === "" ? END_OF_VALUE : TEXT_FOLLOWS, 4);
      if (tail !== "") rest.write(bits, tail);
    },
  };
}

/** One of two spellings, in one bit. */
function choice(...values: string[]): Packing {
  return {
    read: (bits) => values[bits.number(1)] ?? "",
    write: (bits, value) => bits.put(values.indexOf(value), 1),
  };
}

export const FLAG: Format = { syntax: "[01]", expected: "0 or 1", ...choice("0", "1") };
export const MINUS: Format = { syntax: "-?", expected: "an optional minus sign", ...choice("", "-") };
export const COUNTRY: Format = { syntax: "[A-Z]{2}", expected: "2 capitals", ...fixed(BASE_64, 2) };

export const SEQUENCE: Format = {
  syntax: "\\d/\\d",
  expected: "a position such as 1/2",
  read: (bits) => `${bits.number(4)}/${bits.number(4)}`,
  write: (bits, value) => UPPER_HEX.write(bits, value.replace("/", "")),
};

import { messageOf } from "../errors.ts";
import { DATE } from "./ai-dates.ts";
import { addElement, type Elements, lengthOfAi, readValue, writeValue } from "./ais.ts";
import { BitReader, BitWriter } from "./bits.ts";
import type { Kind } from "./identities.ts";
import { invalid } from "./invalid.ts";
import { checkFilter } from "./schemes.ts";

/** A '+' scheme of TDS 2: a header, a flag for further data, a filter value, then whole GS1 values. */
export interface PlusScheme {
  readonly name: string;
  readonly kind: Kind;
  readonly header: number;
  readonly ais: readonly string[];
  /** A date comes first, so that a reader can select on it. */
  readonly dated?: true;
}

export const PLUS_SCHEMES: readonly PlusScheme[] = [
  { name: "CPI+", kind: "cpi", header: 0xf0, ais: ["8010", "8011"] },
  { name: "GRAI+", kind: "grai", header: 0xf1, ais: ["8003"] },
  { name: "SGLN+", kind: "sgln", header: 0xf2, ais: ["414", "254"] },
  { name: "ITIP+", kind: "itip", header: 0xf3, ais: ["8006", "21"] },
  { name: "GSRN+", kind: "gsrn", header: 0xf4, ais: ["8018"] },
  { name: "GSRNP+", kind: "gsrnp", header: 0xf5, ais: ["8017"] },
  { name: "GDTI+", kind: "gdti", header: 0xf6, ais: ["253"] },
  { name: "SGTIN+", kind: "sgtin", header: 0xf7, ais: ["01", "21"] },
  { name: "SGCN+", kind: "sgcn", header: 0xf8, ais: ["255"] },
  { name: "SSCC+", kind: "sscc", header: 0xf9, ais: ["00"] },
  { name: "GIAI+", kind: "giai", header: 0xfa, ais: ["8004"] },
  { name: "DSGTIN+", kind: "sgtin", header: 0xfb, ais: ["01", "21"], dated: true },
];

const FILTER_BITS = 3;
/** By the four bits in front of the date of a DSGTIN+. */
const DATE_AIS = ["11", "13", "15", "16", "17", "7006", "7007"];
/** The length of these keys without a serial, when they name a class and so are no EPC. */
const CLASS_LENGTHS = new Map([
  ["8003", 14],
  ["253", 13],
  ["255", 13],
]);
const MOST_HEX_DIGITS = 31 * 4;

export interface PlusTag {
  readonly scheme: PlusScheme;
  readonly filter: number;
  readonly elements: Elements;
  /** Why the data after the EPC was left out. The identity does not depend on it. */
  readonly warning?: string;
}

export function plusSchemeOf(hex: string): PlusScheme | undefined {
  const header = Number.parseInt(hex.slice(0, 2), 16);
  return PLUS_SCHEMES.find((scheme) => scheme.header === header);
}

/** The dates among the elements that a DSGTIN+ can put first. */
export function leadingDates(elements: Elements): [string, string][] {
  return [...elements].filter(([ai, value]) => DATE_AIS.includes(ai) && value.length === 6);
}

function checkSerial(ai: string, value: string): void {
  if (CLASS_LENGTHS.get(ai) === value.length) throw invalid(`(${ai}) ${value} lacks a serial`);
}

export function readPlusTag(hex: string, scheme: PlusScheme): PlusTag {
  const bits = new BitReader(hex);
  bits.number(8);
  const hasData = bits.number(1) === 1;
  const filter = bits.number(FILTER_BITS);
  const date = scheme.dated && readDate(bits);
  const elements = new Map<string, string>();
  for (const ai of scheme.ais) {
    const value = readValue(bits, ai);
    checkSerial(ai, value);
    if (ai !== "254" || value !== "") addElement(elements, ai, value);
  }
  if (date) addElement(elements, ...date);
  if (!hasData) return { scheme, filter, elements };
  try {
    return { scheme, filter, elements: withData(bits, elements) };
  } catch (error) {
    return { scheme, filter, elements, warning: `The data after the EPC is left out: ${messageOf(error)}.` };
  }
}

function readDate(bits: BitReader): [string, string] {
  const indicator = bits.number(4);
  const ai = DATE_AIS[indicator];
  if (ai === undefined) throw invalid(`date type ${indicator} is not defined`);
  return [ai, DATE.read(bits)];
}

/** Each further value follows its AI, at four bits a digit, until only padding is left. */
function withData(bits: BitReader, key: Elements): Elements {
  const elements = new Map(key);
  const digit = () => bits.number(4).toString(16);
  while (bits.remaining >= 8 && !bits.onlyZerosLeft()) {
    let ai = digit() + digit();
    while (ai.length < lengthOfAi(ai)) ai += digit();
    addElement(elements, ai, readValue(bits, ai));
  }
  return elements;
}

export function writePlusTag({ scheme, filter, elements }: PlusTag): string {
  checkFilter(filter, FILTER_BITS);
  const [date] = scheme.dated ? leadingDates(elements) : [];
  if (scheme.dated && !date) throw invalid(`${scheme.name} needs a date: one of (${DATE_AIS.join("), (")})`);
  const data = [...elements].filter(([ai]) => !scheme.ais.includes(ai) && ai !== date?.[0]);
  const bits = new BitWriter();
  bits.put(scheme.header, 8);
  bits.put(data.length > 0 ? 1 : 0, 1);
  bits.put(filter, FILTER_BITS);
  if (date) {
    bits.put(DATE_AIS.indexOf(date[0]), 4);
    DATE.write(bits, date[1]);
  }
  for (const ai of scheme.ais) {
    checkSerial(ai, elements.get(ai) ?? "");
    writeValue(bits, ai, elements.get(ai) ?? "");
  }
  for (const [ai, value] of data) {
    for (const digit of ai) bits.put(Number(digit), 4);
    writeValue(bits, ai, value);
  }
  const hex = bits.hex();
  if (hex.length <= MOST_HEX_DIGITS) return hex;
  throw invalid(
    `it takes ${hex.length * 4} bits and a tag holds ${MOST_HEX_DIGITS * 4}; leave out some data`,
  );
}

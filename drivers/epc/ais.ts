import { quote } from "../errors.ts";
import { DATE, DATE_AND_TIME, DATE_OF_ANY_PRECISION, DATE_OR_RANGE } from "./ai-dates.ts";
import {
  COUNTRY,
  digits,
  digitsThenText,
  FLAG,
  type Format,
  MINUS,
  number,
  numberUpTo,
  SEQUENCE,
  text,
} from "./ai-formats.ts";
import type { BitReader, BitWriter } from "./bits.ts";
import { GS1_CHARACTERS } from "./identities.ts";
import { invalid } from "./invalid.ts";

/** GS1 values by their application identifier (AI). */
export type Elements = ReadonlyMap<string, string>;

/** Lists of AIs, where x is any digit, and the components of their values. */
const TABLE: [string, ...Format[]][] = [
  ["00 8006 8017 8018 8026", digits(18)],
  ["01 02", digits(14)],
  ["41[0-7]", digits(13)],
  ["253", digits(13), text(17, 0)],
  ["255", digits(13), numberUpTo(12, 0)],
  ["8003", digits(14), text(16, 0)],
  ["7023 8004", digitsThenText(GS1_CHARACTERS, "characters")],
  ["8010", digitsThenText("0-9A-Z#/-", "capitals, digits or any of #-/")],
  ["7241", digits(2)],

  ["1[123567] 4326 7006", DATE],
  ["432[45] 7003", DATE_AND_TIME],
  ["7007", DATE_OR_RANGE],
  ["7011 8008", DATE_OF_ANY_PRECISION],

  ["7010", text(2)],
  ["427 7008", text(3)],
  ["704[01]", text(4)],
  ["7009 7255", text(10)],
  ["7005", text(12)],
  ["10 21 22 243 254 420 4318 702[0-2] 71[0-6] 7240 8002 8012", text(20)],
  ["8007", text(24)],
  ["7242 8013 8020", text(25)],
  ["235", text(28)],
  ["24[01] 25[01] 40[013] 4308 4319 7002 723x 90", text(30)],
  ["430[01] 431[01] 4320", text(35)],
  ["725[349]", text(40)],
  ["8009", text(50)],
  ["430[2-6] 431[2-6] 7257 811[02] 8200", text(70)],
  ["7256 8030 9[1-9]", text(90)],

  ["7252", number(1)],
  ["20", number(2)],
  ["42[246]", number(3)],
  ["394[0-3] 8111", number(4)],
  ["31[0-6][0-5] 3[2346]x[0-5] 35[0-7][0-5] 395[0-5] 8005", number(6)],
  ["7250", number(8)],
  ["7251", number(12)],
  ["7001", number(13)],
  ["8001", number(14)],
  ["402", number(17)],
  ["4309", number(20)],
  ["7004", numberUpTo(4)],
  ["242", numberUpTo(6)],
  ["30 37", numberUpTo(8)],
  ["8019", numberUpTo(10)],
  ["8011", numberUpTo(12)],
  ["39[02]x 42[35]", numberUpTo(15)],
  ["39[13]x", number(3), numberUpTo(15)],
  ["421", number(3), text(9)],
  ["703x", number(3), text(27)],

  ["433[0-3]", number(6), MINUS],
  ["4307 4317", COUNTRY],
  ["432[1-3]", FLAG],
  ["7258", SEQUENCE],
];

const DEFINITIONS = TABLE.map(([list, ...formats]) => ({
  ais: new RegExp(`^(?:${list.replaceAll(" ", "|").replaceAll("x", "\\d")})$`),
  value: new RegExp(`^${formats.map(({ syntax }) => `(${syntax})`).join("")}$`),
  formats,
}));

function definitionOf(ai: string) {
  const definition = DEFINITIONS.find(({ ais }) => ais.test(ai));
  if (!definition) throw invalid(`(${ai}) is not a known application identifier`);
  return definition;
}

/** The first two digits of an AI say how many it has. */
export function lengthOfAi(start: string): number {
  if (/^(2[345]|4[012]|71)/.test(start)) return 3;
  return /^(3[1-69]|43|7[02]|8[012])/.test(start) ? 4 : 2;
}

export function isAi(ai: string): boolean {
  return DEFINITIONS.some(({ ais }) => ais.test(ai));
}

/** Where a value has a check digit, the number of digits in front of it. */
const CHECKED_DIGITS = new Map<string, number>([
  ["402", 16],
  ...["00", "8017", "8018"].map((ai) => [ai, 17] as const),
  ...["01", "02", "8003", "8006", "8026"].map((ai) => [ai, 13] as const),
  ...["253", "255", "414", "417"].map((ai) => [ai, 12] as const),
]);

export function checkDigit(digits: string): string {
  let sum = 0;
  for (let at = 0; at < digits.length; at++) sum += Number(digits[at]) * ((digits.length - at) % 2 ? 3 : 1);
  return String((10 - (sum % 10)) % 10);
}

/** Checks a value, and returns its components. */
export function checkValue(ai: string, value: string): string[] {
  const definition = definitionOf(ai);
  const components = definition.value.exec(value)?.slice(1);
  if (!components) {
    const expected = definition.formats.map((format) => format.expected).join(", then ");
    throw invalid(`(${ai}) ${quote(value)} must be ${expected}`);
  }
  if (ai === "8003" && !value.startsWith("0")) throw invalid(`(8003) ${quote(value)} must start with 0`);
  if (ai === "8011" && /^0./.test(value)) throw invalid(`(8011) ${quote(value)} must have no leading zeros`);
  const at = CHECKED_DIGITS.get(ai);
  const expected = at === undefined ? undefined : checkDigit(value.slice(0, at));
  if (at !== undefined && value[at] !== expected) {
    throw invalid(`the check digit of (${ai}) ${quote(value)} is ${value[at]} but should be ${expected}`);
  }
  return components;
}

export function addElement(elements: Map<string, string>, ai: string, value: string): void {
  checkValue(ai, value);
  if ((elements.get(ai) ?? value) !== value) throw invalid(`(${ai}) is there twice, with different values`);
  elements.set(ai, value);
}

/** The value is not yet checked. */
export function readValue(bits: BitReader, ai: string): string {
  return definitionOf(ai).formats.reduce((value, format) => value + format.read(bits), "");
}

export function writeValue(bits: BitWriter, ai: string, value: string): void {
  const components = value === "" ? [] : checkValue(ai, value);
  for (const [at, format] of definitionOf(ai).formats.entries()) format.write(bits, components[at] ?? "");
}

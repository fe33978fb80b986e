// A pattern is a template, not a regular expression: a line is read once, left to right, and no choice is
// ever taken back. So neither a pattern nor a line can make matching slow.
import { quote, ReadpointError } from "../errors.ts";
import type { Sighting } from "../reader.ts";
import { asUri } from "../uri.ts";
import type { LineParser } from "./decoder.ts";
import { card, hexOf } from "./hex.ts";

export interface Field {
  /** Empty for text that is skipped. */
  name: string;
  width: number | undefined;
  /** The text between this field and the next. */
  followedBy: string;
}

export interface Pattern {
  start: string;
  fields: Field[];
}

const LONGEST_PATTERN = 256;
const TAG_FIELDS = ["epc", "uid", "id"];
const FIELD = /\{([a-z]\w*|)(?::([1-9]\d{0,2}))?\}/i;

const singleSpaced = (text: string) => text.replace(/[ \t]+/g, " ").trim();

export function parsePattern(text: string): Pattern {
  const refuse = (problem: string) => new ReadpointError("invalid", `The pattern ${quote(text)} ${problem}`);
  if (text.length > LONGEST_PATTERN) throw refuse(`is over ${LONGEST_PATTERN} characters long.`);
  const [start = "", ...rest] = singleSpaced(text).split(FIELD);
  const fields: Field[] = [];
  while (rest.length > 0) {
    const [name = "", width, followedBy = ""] = rest.splice(0, 3);
    if (!width && followedBy === "" && rest.length > 0) {
      throw refuse(`does not show where {${name}} ends. Put text after it, or a width as in {${name}:4}.`);
    }
    if (name !== "" && fields.some((field) => field.name === name)) throw refuse(`has {${name}} twice.`);
    fields.push({ name, width: width ? Number(width) : undefined, followedBy });
  }
  if (fields.filter(({ name }) => TAG_FIELDS.includes(name)).length !== 1) {
    throw refuse(
      'needs one of {epc}, {uid} and {id}, as in "Tag {epc}, RSSI {rssi}". It is no regular expression.',
    );
  }
  return { start, fields };
}

function whole(value: string, least: number): number | undefined {
  return /^\d{1,5}$/.test(value) && Number(value) >= least ? Number(value) : undefined;
}

/** What each field adds to a sighting, or nothing where its value does not fit. */
const READERS = new Map<string, (value: string) => Partial<Sighting> | undefined>([
  ["epc", (value) => ifKnown(hexOf(value), (hex) => ({ hex }))],
  ["uid", (value) => ifKnown(hexOf(value), card)],
  ["id", (value) => (/^[^\p{Cc}\uFFFD]+$/u.test(value) ? { id: asUri(value) } : undefined)],
  ["tid", (value) => ifKnown(hexOf(value), (tid) => ({ tid }))],
  ["antenna", (value) => ifKnown(whole(value, 1), (antenna) => ({ antenna }))],
  ["antenna0", (value) => ifKnown(whole(value, 0), (port) => ({ antenna: port + 1 }))],
  ["count", (value) => ifKnown(whole(value, 1), (count) => ({ count }))],
  ["rssi", (value) => (/^[-+]?\d{1,3}(\.\d+)?$/.test(value) ? { rssi: Number(value) } : undefined)],
]);

function ifKnown<Value>(value: Value | undefined, use: (value: Value) => Partial<Sighting>) {
  return value === undefined ? undefined : use(value);
}

export function patternParser({ start, fields }: Pattern): LineParser {
  return (bytes) => {
    const line = singleSpaced(Buffer.from(bytes, "latin1").toString());
    const misfit = (problem: string) => `${quote(line)} does not fit the pattern: ${problem}`;
    if (!line.includes(start)) return misfit(`it lacks ${quote(start)}`);
    let at = line.indexOf(start) + start.length;
    const sighting: Sighting = { hex: "" };
    for (const { name, width, followedBy } of fields) {
      const openEnd = followedBy === "" ? line.length : line.indexOf(followedBy, at);
      const end = width ? at + width : openEnd;
      if (end < 0 || end > line.length || !line.startsWith(followedBy, end)) {
        return misfit(`{${name}} does not end as it should`);
      }
      const value = line.slice(at, end).trim();
      at = end + followedBy.length;
      if (name === "") continue;
      const read = READERS.get(name);
      const part = read ? read(value) : { props: { ...sighting.props, [name]: value } };
      if (!part) return misfit(`${quote(value)} is no {${name}}`);
      Object.assign(sighting, part);
    }
    return at === line.length ? sighting : misfit(`${quote(line.slice(at))} is left over`);
  };
}

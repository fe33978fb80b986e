// The keys of the table `fields`. They are stored, so a change here needs a migration.
// A value's key sorts as the value does: times first, then numbers, then text.
import { createHash } from "node:crypto";
import { termOf } from "../../../epcis/vocabulary.ts";
import { instantOf, isUri, numberOf } from "../../events/formats.ts";
import { identityOf } from "../../events/identity.ts";

const TIME = "d";
const NUMBER = "n";
const TEXT = "t";

/** Sorts after every key, and after whatever follows a number inside its key. */
export const LAST = "~";

/** The key of a field that holds other fields, or null. */
const NO_VALUE = "z";

const LONGEST_TEXT = 250;
const UNSTORABLE = /[\0\p{Surrogate}]/gu;

/** Any text as something that both databases can index, and that still sorts by its start. */
export function storable(text: string): string {
  const start = text.slice(0, LONGEST_TEXT).replace(UNSTORABLE, "?");
  return start === text ? text : `${start}#${createHash("sha256").update(text, "utf16le").digest("hex")}`;
}

const bits = new DataView(new ArrayBuffer(8));
const SIGN = 1n << 63n;

function sortable(number: number): string {
  // Adding zero makes a negative zero positive.
  bits.setFloat64(0, number + 0);
  const raw = bits.getBigUint64(0);
  return (raw < SIGN ? raw + SIGN : BigInt.asUintN(64, ~raw)).toString(16).padStart(16, "0");
}

export const timeKey = (instant: number) => TIME + sortable(instant);
export const numberKey = (number: number) => NUMBER + sortable(number);

export function keyOf(value: unknown): string {
  if (typeof value === "number") return numberKey(value);
  if (typeof value === "boolean") return TEXT + value;
  if (typeof value !== "string") return NO_VALUE;
  const instant = instantOf(value);
  if (!Number.isNaN(instant)) return timeKey(instant);
  // Documents converted from XML hold numbers as text. Those sort as numbers, yet lot "007" is not lot "7".
  const number = numberOf(value);
  if (!Number.isNaN(number)) return `${numberKey(number)} ${storable(value)}`;
  return TEXT + storable(isUri(value) ? identityOf(termOf(value)).key : value);
}

/** The keys that equal a value in a query, where text and numbers look alike. */
export function keysEqualTo(text: string): string[] {
  const number = numberOf(text);
  return Number.isNaN(number) ? [keyOf(text)] : [keyOf(text), numberKey(number)];
}

export type Comparison = "GT" | "GE" | "LT" | "LE";

/** The keys, from inclusive to exclusive, of the same kind as a number's or a time's that compare so with it. */
export function rangeOf(comparison: Comparison, key: string): [from: string, before: string] {
  const kind = key.charAt(0);
  const edge = comparison === "GT" || comparison === "LE" ? key + LAST : key;
  return comparison.startsWith("G") ? [edge, kind + LAST] : [kind, edge];
}

// The values that the information server's operations share. Clients load this file too.
import * as v from "valibot";
import { about, integer } from "../../kit/settings.ts";
import { instantOf } from "../events/formats.ts";

const MOST_PER_PAGE = 1000;

/** PostgreSQL stores neither. */
const UNSTORABLE = /[\0\p{Surrogate}]/u;

export function text(mostBytes: number): v.GenericSchema<string> {
  return v.pipe(
    v.string("it must be text."),
    v.maxBytes(mostBytes, `it is over ${mostBytes} bytes long. Shorten it.`),
    v.check((value) => !UNSTORABLE.test(value), "it holds a NUL or half of a character. Remove that."),
  );
}

export const identifier: v.GenericSchema<string> = v.pipe(text(1024), v.trim(), v.nonEmpty("it is empty."));
export const item = about("Hex, a URN, a Digital Link or a barcode string.", identifier);

/** A day, or a time with its zone, in milliseconds. Anything else is NaN. */
export function momentOf(value: string): number {
  const time = /^\d{4}-\d\d-\d\d$/.test(value) ? `${value}T00:00:00Z` : value;
  // In a query, a + that was not escaped arrives as a space.
  return instantOf(time.replace(/ (?=\d\d:\d\d$)/, "+"));
}

export const moment: v.GenericSchema<string, number> = v.pipe(
  v.string(),
  v.transform(momentOf),
  v.number("write a time like 2026-03-01T12:00:00Z, with its zone."),
);

/** A query spells numbers and truth as text. */
export function count(most: number): v.GenericSchema<number | string, number> {
  return v.pipe(v.union([v.number(), v.string()]), v.transform(Number), integer(1, most));
}

export const flag: v.GenericSchema<boolean | "true" | "false", boolean> = v.pipe(
  v.union([v.boolean(), v.picklist(["true", "false"])], "it must be true or false."),
  v.transform((value) => value === true || value === "true"),
);

export const paging = {
  limit: about("The most results on a page.", v.optional(count(MOST_PER_PAGE), 100)),
  after: about("The `next` of the page before.", v.optional(text(1024))),
};

export interface Paging {
  limit: number;
  after?: string;
}

export interface Page<Result> {
  results: Result[];
  /** Absent on the last page, and only there. */
  next?: string;
}

export function pageOf<Result>(result: v.GenericSchema<Result>): v.GenericSchema<Page<Result>> {
  return v.object({ results: v.array(result), next: v.optional(v.string()) });
}

// The type of a CSV column. What could be read in two ways is refused, not guessed.
import { quote, ReadpointError } from "../../../../drivers/errors.ts";
import { momentOf } from "../fields.ts";
import type { AttributeValue, ImportOptions } from "./model.ts";

/** Throws for a cell that needs the user's word. */
export type CellReader = (cell: string) => AttributeValue;

/** Longer runs of digits, and those that start with 0, are codes. */
const WHOLE = String.raw`(?:0|[1-9]\d{0,10})`;
const numberWith = (group: string, point: string) =>
  new RegExp(`^[+-]?(?:${WHOLE}|[1-9]\\d{0,2}(?:[${group}' \u00a0\u202f]\\d{3}){1,4})(?:[${point}]\\d+)?$`);
const NUMBERS = { point: numberWith(",", "."), comma: numberWith(".", ",") };
const PLAIN_NUMBER = new RegExp(`^[+-]?${WHOLE}(?:\\.\\d+)?$`);
/** As a spreadsheet writes small and large numbers. The sign tells it from a code like 12E4. */
const EXPONENT = /^-?\d(?:\.\d+)?E[+-]\d\d?$/i;
const TRUTH = /^(?:true|false)$/i;
const LOCAL_DATE = /^(\d\d?)([./-])(\d\d?)\2(\d{4})$/;
const YEAR_FIRST = /^(\d{4})([./-])(\d\d?)\2(\d\d?)$/;
/** A time without a zone, a year of two digits, or a month by name. */
const VAGUE_DATE =
  /^(?:\d{1,4}([./-])\d\d?\1\d{1,4}[ T]\d\d?:\d\d.*|\d\d?\/\d\d?\/\d\d|\d\d?[ -][a-z]{3,9}[ -]\d{2,4}|[a-z]{3,9} \d\d?, \d{4})$/i;

export function readerFor(column: string, cells: string[], options: ImportOptions): CellReader {
  const asText = options.text?.split(",").map((name) => name.trim().toLowerCase());
  if (asText?.includes(column.toLowerCase())) return String;
  const refuse = (cell: string, trouble: string, remedy: string): never => {
    throw new ReadpointError(
      "invalid",
      `${quote(cell)} ${trouble}. ${remedy}, or import with text=${column}.`,
    );
  };

  if (cells.every((cell) => TRUTH.test(cell))) return (cell) => cell.toLowerCase() === "true";
  if (cells.every((cell) => NUMBERS.point.test(cell) || NUMBERS.comma.test(cell) || EXPONENT.test(cell))) {
    const { decimal } = options;
    return (cell) => {
      if (EXPONENT.test(cell)) return Number(cell);
      if (decimal ? NUMBERS[decimal].test(cell) : PLAIN_NUMBER.test(cell)) return numberOf(cell, decimal);
      return refuse(cell, "may be a number", "Say which of decimal=point and decimal=comma the file uses");
    };
  }
  return (cell) => {
    const day = dayOf(cell, options.dates);
    if (day === undefined && (!VAGUE_DATE.test(cell) || !Number.isNaN(momentOf(cell)))) return cell;
    if (day !== undefined && !Number.isNaN(momentOf(day))) return day;
    const remedy =
      "Write it like 2026-03-01 or 2026-03-01T12:00:00Z, give the order as dates=dmy or dates=mdy";
    return refuse(cell, "is no date that can be read for sure", remedy);
  };
}

function numberOf(cell: string, decimal: ImportOptions["decimal"]): number {
  const digits = decimal === "comma" ? cell.replaceAll(".", "").replace(",", ".") : cell;
  return Number(digits.replace(/[^\d.-]/g, ""));
}

/** What looks like a day, as year-month-day; empty if its order is unknown. */
function dayOf(cell: string, order: ImportOptions["dates"]): string | undefined {
  const iso = (...parts: (string | undefined)[]) => parts.map((part) => part?.padStart(2, "0")).join("-");
  const [, year, , month, day] = YEAR_FIRST.exec(cell) ?? [];
  if (year) return iso(year, month, day);
  const [, first, , second, last] = LOCAL_DATE.exec(cell) ?? [];
  if (!last) return undefined;
  if (!order) return "";
  return order === "dmy" ? iso(last, second, first) : iso(last, first, second);
}

import type { Format } from "./ai-formats.ts";
import { invalid } from "./invalid.ts";

/** Two digits each. Day 00 means the end of the month. */
const YEAR = { name: "YY", width: 7, syntax: "\\d\\d" };
const MONTH = { name: "MM", width: 4, syntax: "(?:0[1-9]|1[0-2])" };
const DAY = { name: "DD", width: 5, syntax: "(?:[0-2]\\d|3[01])" };
const HOUR = { name: "hh", width: 5, syntax: "(?:[01]\\d|2[0-4])" };
const MINUTE = { name: "mm", width: 6, syntax: "[0-5]\\d" };
const SECOND = { name: "ss", width: 6, syntax: "[0-5]\\d" };

function moment(...parts: (typeof YEAR)[]): Format {
  return {
    syntax: parts.map(({ syntax }) => syntax).join(""),
    expected: `a date as ${parts.map(({ name }) => name).join("")}`,
    read(bits) {
      const values = parts.map(({ width }) => bits.number(width));
      if (values.some((value) => value > 99)) throw invalid("a date has a year past 99");
      return values.map((value) => String(value).padStart(2, "0")).join("");
    },
    write(bits, value) {
      for (const [at, { width }] of parts.entries()) bits.put(Number(value.slice(at * 2, at * 2 + 2)), width);
    },
  };
}

/** A selector of `width` bits, then the format that it selects. */
function oneOf(width: number, formats: Format[]): Format {
  return {
    syntax: `(?:${formats.map(({ syntax }) => syntax).join("|")})`,
    expected: formats.map(({ expected }) => expected).join(" or "),
    read: (bits) => formats[bits.number(width)]?.read(bits) ?? "",
    write(bits, value) {
      const selector = formats.findIndex(({ syntax }) => new RegExp(`^${syntax}$`).test(value));
      bits.put(selector, width);
      formats[selector]?.write(bits, value);
    },
  };
}

export const DATE = moment(YEAR, MONTH, DAY);
export const DATE_AND_TIME = moment(YEAR, MONTH, DAY, HOUR, MINUTE);
export const DATE_OR_RANGE = oneOf(1, [DATE, moment(YEAR, MONTH, DAY, YEAR, MONTH, DAY)]);
export const DATE_OF_ANY_PRECISION = oneOf(2, [
  moment(YEAR, MONTH, DAY, HOUR),
  DATE_AND_TIME,
  moment(YEAR, MONTH, DAY, HOUR, MINUTE, SECOND),
  DATE,
]);

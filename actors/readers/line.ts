import * as v from "valibot";
import { lineDriver } from "../../drivers/line/driver.ts";
import { LINE_FORMAT_NAMES, LONGEST_LINE, NEEDS_PATTERN } from "../../drivers/line/formats.ts";
import { FEWEST_DIGITS, MOST_DIGITS } from "../../drivers/line/hex.ts";
import { parsePattern } from "../../drivers/line/pattern.ts";
import { defineActor } from "../kit/define-actor.ts";
import { about, integer, parsed, period } from "../kit/settings.ts";
import { defineReader } from "./define-reader.ts";

const digitCount = v.pipe(integer(FEWEST_DIGITS, MOST_DIGITS), v.multipleOf(2));

const PREFIX = 'A company prefix is 6 to 12 digits in quotes, such as "0614141".';
const companyPrefix = v.pipe(v.string(PREFIX), v.regex(/^\d{6,12}$/, PREFIX));

/** The settings that one format alone reads. */
const FORMAT_OF = {
  pattern: "pattern",
  companyPrefixes: "gs1",
  companyPrefixLength: "gs1",
  separator: "gs1",
};

const reader = defineReader({
  description: "Reads a device that prints one tag, card or barcode a line.",
  address: { baud: 9600 },
  settings: {
    format: about("How a line spells its tag.", v.optional(v.picklist(LINE_FORMAT_NAMES), "hex")),
    pattern: about(
      'For the format pattern: a line with its fields in braces, such as "Tag {epc}, RSSI {rssi}".',
      v.optional(parsed(parsePattern)),
    ),
    companyPrefixes: about(
      "For gs1: the company prefixes that you know. A barcode with one of them gets the same URN as its tag.",
      v.optional(v.pipe(v.array(companyPrefix), v.maxLength(10_000))),
    ),
    companyPrefixLength: about(
      "For gs1: the length of any other company prefix. Left out, such a barcode is named by its Digital Link.",
      v.optional(integer(6, 12)),
    ),
    separator: about(
      "For gs1: what the scanner sends in place of the separator GS.",
      v.optional(v.pipe(v.string(), v.minLength(1), v.maxLength(8))),
    ),
    digits: about(
      "The lengths that tags have, in hex digits, such as [24]. A line that was cut short then counts as noise.",
      v.optional(v.pipe(v.array(digitCount), v.minLength(1), v.maxLength(64))),
    ),
    confirmWithin: about(
      "Against phantom cards: a read counts only if the one before it, at most this long ago, was the same.",
      v.optional(period),
    ),
    endAfter: about(
      "For a device that sends no line ending: a pause this long ends a line.",
      v.optional(period),
    ),
    maxLineLength: about(
      "A longer line, in bytes, is skipped as noise.",
      v.optional(integer(16, LONGEST_LINE), 256),
    ),
  },
  driver: lineDriver,
});

export default defineActor({
  ...reader,
  check(settings, context) {
    const problems = Object.entries(FORMAT_OF)
      .filter(([name, format]) => name in settings && settings.format !== format)
      .map(([name, format]) => ({ path: [name], message: `This needs format: ${format}.` }));
    if (settings.format === "pattern" && !settings.pattern)
      problems.push({ path: ["format"], message: NEEDS_PATTERN });
    return [...problems, ...(reader.check?.(settings, context) ?? [])];
  },
});

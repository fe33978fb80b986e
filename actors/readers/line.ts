import * as v from "valibot";
import { lineDriver } from "../../drivers/line/driver.ts";
import { LINE_FORMATS, type LineFormatName } from "../../drivers/line/formats.ts";
import { FEWEST_DIGITS, MOST_DIGITS } from "../../drivers/line/hex.ts";
import { about, integer } from "../kit/settings.ts";
import { defineReader } from "./define-reader.ts";

const formats = Object.keys(LINE_FORMATS) as LineFormatName[];
const digitCount = v.pipe(integer(FEWEST_DIGITS, MOST_DIGITS), v.multipleOf(2));

export default defineReader({
  description: "Reads a device that prints one tag a line.",
  address: { baud: 9600 },
  settings: {
    format: about("How a line spells its tag.", v.optional(v.picklist(formats), "hex")),
    digits: about(
      "The lengths that tags have, in hex digits, such as [24]. A line that was cut short then counts as noise.",
      v.optional(v.pipe(v.array(digitCount), v.minLength(1), v.maxLength(64))),
    ),
    maxLineLength: about("A longer line, in bytes, is skipped as noise.", v.optional(integer(16, 4096), 256)),
  },
  driver: lineDriver,
});

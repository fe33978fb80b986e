import type * as v from "valibot";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { parseDuration, parsed } from "../kit/settings.ts";

/** A setting in milliseconds, with its bounds written as users write them. */
export function periodBetween(least: string, most: string): v.GenericSchema<string, number> {
  return parsed((text) => {
    const ms = parseDuration(text);
    if (ms >= parseDuration(least) && ms <= parseDuration(most)) return ms;
    throw new ReadpointError(
      "invalid",
      `${quote(text)} is out of range. Give a period from ${least} to ${most}.`,
    );
  });
}

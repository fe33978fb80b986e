import * as v from "valibot";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { about, integer, parsed } from "../kit/settings.ts";

/** In any letter case. It has no default, since a wrong one breaks the law. */
export function region<Name extends string>(names: readonly Name[]) {
  const choices = names.join(", ");
  const known = parsed((text) => {
    const name = names.find((name) => name === text.trim().toUpperCase());
    if (name) return name;
    throw new ReadpointError(
      "invalid",
      `${quote(text)} is not a region of this reader. Use one of ${choices}.`,
    );
  });
  return about(
    `The radio region: ${choices}. The one that the device holds, if left out.`,
    v.optional(known),
  );
}

export function dBm(most: number): v.GenericSchema<number> {
  return v.pipe(v.number(), v.minValue(0), v.maxValue(most));
}

export const antennas = v.pipe(v.array(integer(1, 4)), v.minLength(1), v.maxLength(4));

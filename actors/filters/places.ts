import * as v from "valibot";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import type { CheckContext, SettingProblem } from "../kit/define-actor.ts";
import type { Read } from "../kit/events.ts";
import { parsed } from "../kit/settings.ts";

/** A reader, or one of its antennas. */
export interface Place {
  reader: string;
  antenna?: number;
}

function parsePlace(text: string): Place {
  const [, reader, antenna] = /^([^:\s]+)(?::([1-9]\d{0,4}))?$/.exec(text.trim()) ?? [];
  if (reader) return antenna ? { reader, antenna: Number(antenna) } : { reader };
  throw new ReadpointError(
    "invalid",
    `${quote(text)} is not a reader or an antenna. Write one like door, or door:2. Antennas count from 1.`,
  );
}

/** Such as `[desk, door:1, door:2]`. */
export const places = v.pipe(
  v.array(parsed(parsePlace)),
  v.nonEmpty("Name at least one reader or antenna, such as door or door:2."),
  v.maxLength(256),
);

export function isAt({ reader, antenna }: Place, read: Read): boolean {
  return read.reader === reader && (antenna === undefined || read.antenna === antenna);
}

export function unknownReaders(
  list: readonly Place[],
  path: SettingProblem["path"],
  { readers }: CheckContext,
): SettingProblem[] {
  return list.flatMap(({ reader }, index) => {
    if (readers.has(reader)) return [];
    const remedy =
      readers.size > 0 ? `Name one of ${[...readers.keys()].join(", ")}.` : "Add it to the tree.";
    return [{ path: [...path, index], message: `${quote(reader)} is not a reader. ${remedy}` }];
  });
}

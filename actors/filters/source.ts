import * as v from "valibot";
import type { Read } from "../kit/events.ts";
import { about } from "../kit/settings.ts";
import { definePerReadFilter, includeExclude } from "./per-read.ts";
import { isAt, type Place, places, unknownReaders } from "./places.ts";

const testFor = (place: Place) => (read: Read) => isAt(place, read);

export default definePerReadFilter({
  description: "Passes reads by their reader and antenna.",
  settings: v.strictObject({
    include: about(
      "Only reads from these readers (door) or antennas (door:2) pass. Left out, all do.",
      v.optional(places),
    ),
    exclude: about(
      "Reads from these readers or antennas are held back, even if included.",
      v.optional(places),
    ),
  }),
  check: ({ include = [], exclude = [] }, context) => [
    ...unknownReaders(include, ["include"], context),
    ...unknownReaders(exclude, ["exclude"], context),
  ],
  judge: ({ include, exclude = [] }) => includeExclude(include?.map(testFor), exclude.map(testFor)),
});

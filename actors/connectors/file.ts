import * as v from "valibot";
import { defineActor } from "../kit/define-actor.ts";
import { EVENT_TYPES } from "../kit/events.ts";
import { about, integer, period, size } from "../kit/settings.ts";
import { fileLogic } from "./file-machine.ts";
import { formats } from "./formats.ts";
import { buffer, events, filePath, format } from "./settings.ts";
import { saveSpool } from "./spool.ts";

const settings = v.strictObject({
  path: about("The file to append to. Its folder is created if need be.", filePath),
  format,
  events,
  rotateAt: about(
    "The size at which the file is renamed to end in .1 and a new one begun. Left out, the file only grows.",
    v.optional(v.pipe(size, v.minValue(1000, "The smallest size to rotate at is 1kB."))),
  ),
  keep: about("How many rotated files stay. An older one is deleted.", v.optional(integer(1, 1000), 5)),
  syncEvery: about("How long a written line may wait before it is forced to disk.", v.optional(period, "5s")),
  buffer: buffer(
    "How much waits in memory while the disk is slow or full. Further events are dropped and counted.",
    "8MiB",
  ),
});

export default defineActor({
  kind: "connector",
  version: 1,
  description: "Appends events to a file.",
  settings,
  consumes: EVENT_TYPES,
  logic: fileLogic((given: v.InferOutput<typeof settings>) => ({ ...given, format: formats[given.format] })),
  save: saveSpool,
});

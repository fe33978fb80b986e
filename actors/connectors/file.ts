import * as v from "valibot";
import { assign, fromPromise, setup } from "xstate";
import { messageOf, systemCodeOf } from "../../drivers/errors.ts";
import { backoffDelay } from "../kit/backoff.ts";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import { type DrainEvent, EVENT_TYPES, type WireEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { about, size } from "../kit/settings.ts";
import { Backlog } from "./backlog.ts";
import { FORMAT_NAMES, type Format, formats } from "./formats.ts";
import { append, prepare, sync } from "./line-file.ts";

const settings = v.strictObject({
  path: about(
    "The file to append to. Its folder is created if need be.",
    v.pipe(v.string(), v.nonEmpty("Name a file, such as events.jsonl."), v.maxLength(4096)),
  ),
  format: about("How events are written.", v.optional(v.picklist(FORMAT_NAMES), "json")),
  buffer: about(
    "How much waits in memory while the disk is slow or full. Further events are dropped and counted.",
    v.optional(v.pipe(size, v.maxValue(256 * 2 ** 20, "The largest buffer is 256MiB.")), "8MiB"),
  ),
});

type Settings = v.InferOutput<typeof settings>;

interface Context {
  host: Host;
  path: string;
  format: Format;
  backlog: Backlog;
  failures: number;
  draining: boolean;
}

const RETRY = { min: 250, max: 10_000 };
/** Under load, one write carries all the events of this many milliseconds. */
const GATHER = 10;

const CAUSES: Record<string, string> = {
  ENOSPC: "the disk is full. Free some space",
  EACCES: "permission is denied. Let the gateway's user write there",
  EROFS: "the file system is read-only. Choose another path",
  EISDIR: "it is a folder. Name a file",
};

function enqueue({ backlog, host }: Pick<Context, "backlog" | "host">, text: string): void {
  if (!backlog.offer(text)) host.count("dropped");
}

const failed = [
  // A stop waits for one fresh attempt, not for a disk that stays full.
  { guard: "lastAttempt", target: "#file.abandoned" },
  { target: "#file.unwritable", actions: [{ type: "report", params: errorOf }, "countFailure"] },
] as const;

function errorOf({ event }: { event: { error: unknown } }): { error: unknown } {
  return { error: event.error };
}

const logic = setup({
  types: {} as { context: Context; events: WireEvent | DrainEvent; input: ActorInput<Settings, string[]> },
  actors: {
    prepare: fromPromise<void, Context>(async ({ input: { path, format, host } }) => {
      const bytes = await prepare(path, format);
      if (bytes > 0) host.log.warn("Cut off a torn last line", { path, bytes });
    }),
    append: fromPromise<void, Context>(({ input }) => append(input.path, input.backlog)),
    sync: fromPromise<void, Context>(({ input }) => sync(input.path)),
  },
  guards: {
    waiting: ({ context }) => context.backlog.records.length > 0,
    draining: ({ context }) => context.draining,
    lastAttempt: ({ context }) => context.draining && context.failures > 0,
  },
  delays: { retry: ({ context }) => backoffDelay(context.failures, RETRY) },
  actions: {
    enqueue({ context, event }) {
      if (event.type !== "drain") enqueue(context, context.format.encode(event));
    },
    report({ context: { host, path } }, { error }: { error: unknown }) {
      host.fault(`${path} cannot be written: ${CAUSES[systemCodeOf(error) ?? ""] ?? messageOf(error)}.`);
    },
    clearFault: ({ context }) => context.host.fault(undefined),
    countFailure: assign({ failures: ({ context }) => context.failures + 1 }),
    forgetFailures: assign({ failures: 0 }),
    noteDrain: assign({ draining: true }),
    warnOfUnwritten({ context: { host, path, backlog } }) {
      const events = backlog.records.length;
      if (events > 0) host.log.warn("Stopped with events unwritten", { path, events });
    },
  },
}).createMachine({
  id: "file",
  context: ({ input: { settings, host, saved = [] } }) => {
    const backlog = new Backlog(settings.buffer);
    for (const text of saved) enqueue({ backlog, host }, text);
    const path = host.resolve(settings.path);
    return { host, path, format: formats[settings.format], backlog, failures: 0, draining: false };
  },
  initial: "opening",
  on: {
    ...Object.fromEntries(EVENT_TYPES.map((type) => [type, { actions: "enqueue" }])),
    drain: { actions: "noteDrain" },
  },
  states: {
    opening: {
      invoke: {
        src: "prepare",
        input: ({ context }) => context,
        onDone: [
          { guard: "waiting", target: "open.writing" },
          { target: "open", actions: ["clearFault", "forgetFailures"] },
        ],
        onError: failed,
      },
    },
    open: {
      initial: "idle",
      states: {
        idle: {
          always: [
            { guard: "waiting", target: "writing" },
            { guard: "draining", target: "#file.syncing" },
          ],
        },
        writing: {
          invoke: {
            src: "append",
            input: ({ context }) => context,
            onDone: { target: "gathering", actions: ["clearFault", "forgetFailures"] },
            onError: failed,
          },
        },
        gathering: { always: { guard: "draining", target: "idle" }, after: { [GATHER]: "idle" } },
      },
    },
    unwritable: { always: { guard: "draining", target: "opening" }, after: { retry: "opening" } },
    syncing: {
      invoke: { src: "sync", input: ({ context }) => context, onDone: "closed", onError: "closed" },
    },
    closed: { type: "final" },
    abandoned: { type: "final", entry: "warnOfUnwritten" },
  },
});

export default defineActor({
  kind: "connector",
  version: 1,
  description: "Appends events to a file.",
  settings,
  consumes: EVENT_TYPES,
  logic,
  save: ({ backlog }: Context) => backlog.records.map(String),
});

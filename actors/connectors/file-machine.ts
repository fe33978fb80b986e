import { type AnyStateMachine, assign, enqueueActions, fromPromise, setup } from "xstate";
import { messageOf, systemCodeOf } from "../../drivers/errors.ts";
import { backoffDelay } from "../kit/backoff.ts";
import type { ActorInput } from "../kit/define-actor.ts";
import type { DrainEvent, WireEvent } from "../kit/events.ts";
import { append, type Layout, prepare, sync } from "./line-file.ts";
import { abandon, onEvents, openSpool, type Spool, type SpoolPlan, spool } from "./spool.ts";

export interface FilePlan extends SpoolPlan, Omit<Layout, "header"> {
  path: string;
  /** In milliseconds. */
  syncEvery: number;
}

interface Context extends FilePlan, Spool {
  failures: number;
  draining: boolean;
  /** `pending`: the file holds lines that the disk may lack. */
  sync: "done" | "pending" | "due";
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

const failed = [
  // A stop waits for one fresh attempt, not for a disk that stays full.
  { guard: "lastAttempt", target: "#file.abandoned" },
  { target: "#file.unwritable", actions: [{ type: "report", params: errorOf }, "countFailure"] },
] as const;

function errorOf({ event }: { event: { error: unknown } }): { error: unknown } {
  return { error: event.error };
}

const machine = setup({
  types: {} as {
    context: Context;
    events: WireEvent | DrainEvent | { type: "syncDue" };
    input: ActorInput<unknown, string[]>;
  },
  actors: {
    prepare: fromPromise<void, Context>(async ({ input: { path, format, host } }) => {
      const bytes = await prepare(path, format);
      if (bytes > 0) host.log.warn("Cut off a torn last line", { path, bytes });
    }),
    append: fromPromise<void, Context>(({ input: { path, backlog, format, rotateAt, keep } }) =>
      append(path, backlog, { header: format.header, rotateAt, keep }),
    ),
    sync: fromPromise<void, Context>(({ input }) => sync(input.path)),
  },
  guards: {
    waiting: ({ context }) => context.backlog.records.length > 0,
    draining: ({ context }) => context.draining,
    syncDue: ({ context }) => context.sync === "due",
    lastAttempt: ({ context }) => context.draining && context.failures > 0,
  },
  delays: { retry: ({ context }) => backoffDelay(context.failures, RETRY) },
  actions: {
    enqueue({ context, event }) {
      if ("source" in event) spool(context, event);
    },
    scheduleSync: enqueueActions(({ context, enqueue }) => {
      if (context.sync !== "done") return;
      enqueue.assign({ sync: "pending" });
      enqueue.raise({ type: "syncDue" }, { delay: context.syncEvery });
    }),
    report({ context: { host, path } }, { error }: { error: unknown }) {
      host.fault(`${path} cannot be written: ${CAUSES[systemCodeOf(error) ?? ""] ?? messageOf(error)}.`);
    },
    clearFault: ({ context }) => context.host.fault(undefined),
    countFailure: assign({ failures: ({ context }) => context.failures + 1 }),
    forgetFailures: assign({ failures: 0 }),
    noteDrain: assign({ draining: true }),
    abandon: ({ context }) => abandon(context),
  },
});

/** The logic of a connector that appends to a file. Give its definition `saveSpool` as `save`. */
export function fileLogic<Settings>(planOf: (settings: Settings) => FilePlan): AnyStateMachine {
  return machine.createMachine({
    id: "file",
    context: ({ input: { settings, host, saved } }) => {
      const plan = planOf(settings as Settings);
      const path = host.resolve(plan.path);
      return { ...plan, ...openSpool(plan, host, saved), path, failures: 0, draining: false, sync: "done" };
    },
    initial: "opening",
    on: {
      ...onEvents("enqueue"),
      syncDue: { actions: assign({ sync: "due" }) },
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
              { guard: "syncDue", target: "syncing" },
              { guard: "waiting", target: "writing" },
              { guard: "draining", target: "#file.closing" },
            ],
          },
          writing: {
            invoke: {
              src: "append",
              input: ({ context }) => context,
              onDone: { target: "gathering", actions: ["clearFault", "forgetFailures", "scheduleSync"] },
              onError: failed,
            },
          },
          syncing: {
            entry: assign({ sync: "done" }),
            invoke: { src: "sync", input: ({ context }) => context, onDone: "idle", onError: failed },
          },
          gathering: { always: { guard: "draining", target: "idle" }, after: { [GATHER]: "idle" } },
        },
      },
      unwritable: { always: { guard: "draining", target: "opening" }, after: { retry: "opening" } },
      closing: {
        invoke: { src: "sync", input: ({ context }) => context, onDone: "closed", onError: "closed" },
      },
      closed: { type: "final" },
      abandoned: { type: "final", entry: "abandon" },
    },
  });
}

// Carries events from a feed to another EPCIS repository: in order, one capture job at a time.
import { type AnyStateMachine, assign, fromCallback, fromPromise, setup } from "xstate";
import type { Cancel } from "../../drivers/clock.ts";
import { messageOf } from "../../drivers/errors.ts";
import { EPCIS_CONTEXT } from "../hub/events/context.ts";
import { backoffDelay } from "../kit/backoff.ts";
import type { ActorInput } from "../kit/define-actor.ts";
import type { Host } from "../kit/host.ts";
import { Receiver, type Verdict } from "./forward-receiver.ts";
import type { ForwardSettings } from "./forward-settings.ts";

export interface Batch {
  events: object[];
  /** What the events need in the document's `@context`. */
  context?: unknown[] | undefined;
  /** Moves the feed past this batch. With a `refusal`, its one event is set aside. */
  settle(refusal?: string): Promise<void>;
}

export interface Feed {
  /** The oldest events that are not settled, or nothing if none waits. */
  next(most: number): Promise<Batch | undefined>;
  onChange(listener: () => void): Cancel;
}

type Changed = { type: "changed" };
type Input = ActorInput<ForwardSettings>;

interface Context extends Input {
  receiver: Receiver;
  feed: Feed;
  /** Halved by a refusal, until the event at fault stands alone. Doubled by a success. */
  most: number;
  batch?: Batch | undefined;
  verdict?: Verdict;
  job?: URL;
  /** The feed changed after it was last asked. */
  changed?: boolean;
  looks: number;
  failures: number;
}

const LOOKS = { min: 20, max: 5000 };
const FIRST_RETRY = 250;
const LONGEST_RETRY_AFTER = 60 * 60_000;

const sizeOf = ({ batch }: Context) => batch?.events.length ?? 0;
const reasonOf = ({ verdict }: Context) => (verdict && "reason" in verdict ? verdict.reason : "");
const failed = (reason: string): Verdict => ({ kind: "failed", reason });

function documentOf({ batch, host }: Context): object {
  return {
    "@context": [EPCIS_CONTEXT, ...(batch?.context ?? [])],
    type: "EPCISDocument",
    schemaVersion: "2.0",
    creationDate: new Date(host.clock.wall()).toISOString(),
    epcisBody: { eventList: batch?.events },
  };
}

async function settle(context: Context): Promise<void> {
  const { host, batch, verdict } = context;
  const refusal = verdict?.kind === "refused" ? verdict.reason : undefined;
  await batch?.settle(refusal);
  host.fault(undefined);
  host.count(refusal ? "setAside" : "delivered", sizeOf(context));
  if (verdict?.kind === "duplicate") host.count("duplicates");
  if (refusal) host.log.warn(`An event was set aside: ${refusal}`);
}

const feedFailed = {
  target: "backingOff",
  actions: { type: "fail", params: ({ event }: { event: { error: unknown } }) => messageOf(event.error) },
} as const;

const parts = setup({
  types: {} as { context: Context; input: Input; events: Changed },
  actors: {
    load: fromPromise<Batch | undefined, Context>(({ input }) => input.feed.next(input.most)),
    listen: fromCallback<Changed, Feed>(({ input, sendBack }) =>
      input.onChange(() => sendBack({ type: "changed" })),
    ),
    post: fromPromise<Verdict, Context>(({ input, signal }) =>
      input.receiver.capture(documentOf(input), signal),
    ),
    look: fromPromise<Verdict, Context>(({ input, signal }) => input.receiver.look(input.job as URL, signal)),
    settle: fromPromise<void, Context>(({ input }) => settle(input)),
  },
  guards: {
    is: ({ context }, kind: Verdict["kind"]) => context.verdict?.kind === kind,
    several: ({ context }) => sizeOf(context) > 1,
  },
  actions: {
    fail: assign((_, reason: string) => ({ verdict: failed(reason) })),
    noteSilence: assign({
      verdict: ({ context }) =>
        failed(`${context.receiver.origin} did not answer within ${context.settings.timeout} ms.`),
    }),
    noteEndlessJob: assign({
      verdict: ({ context }) =>
        failed(reasonOf(context) || `A capture job at ${context.receiver.origin} did not end in time.`),
    }),
    halve: assign({ most: ({ context }) => Math.ceil(sizeOf(context) / 2) }),
    // While repeats go on, a larger batch would only be refused again.
    grow: assign(({ context: { most, settings, verdict } }) => ({
      most: verdict?.kind === "captured" ? Math.min(most * 2, settings.batch) : most,
      failures: 0,
    })),
    report({ context }) {
      context.host.count("failures");
      context.host.fault(`${reasonOf(context)} The events wait.`);
    },
  },
  delays: {
    timeout: ({ context }) => context.settings.timeout,
    jobTimeout: ({ context }) => context.settings.jobTimeout,
    nextLook: ({ context }) => backoffDelay(context.looks, LOOKS),
    backoff({ context: { failures, settings, verdict } }) {
      const asked = Math.min((verdict?.kind === "failed" && verdict.retryAfter) || 0, LONGEST_RETRY_AFTER);
      return Math.max(backoffDelay(failures, { min: FIRST_RETRY, max: settings.retryWithin }), asked);
    },
  },
});

export const forwardMachine = (feedOf: (host: Host) => Feed): AnyStateMachine =>
  parts.createMachine({
    id: "forward",
    context: ({ input: { host, settings } }) => ({
      host,
      settings,
      receiver: new Receiver(settings, host),
      feed: feedOf(host),
      most: settings.batch,
      looks: 0,
      failures: 0,
    }),
    invoke: { src: "listen", input: ({ context }) => context.feed },
    on: { changed: { actions: assign({ changed: true }) } },
    initial: "loading",
    states: {
      idle: { always: { guard: ({ context }) => context.changed === true, target: "loading" } },
      loading: {
        entry: assign({ changed: false }),
        invoke: {
          src: "load",
          input: ({ context }) => context,
          onDone: [
            {
              guard: ({ event }) => event.output !== undefined,
              target: "posting",
              actions: assign({ batch: ({ event }) => event.output }),
            },
            { target: "idle", actions: ({ context }) => context.host.fault(undefined) },
          ],
          onError: feedFailed,
        },
      },
      posting: {
        invoke: {
          src: "post",
          input: ({ context }) => context,
          onDone: { target: "judging", actions: assign({ verdict: ({ event }) => event.output }) },
        },
        after: { timeout: { target: "backingOff", actions: "noteSilence" } },
      },
      awaitingJob: {
        entry: assign(({ context: { verdict } }) => ({
          job: verdict?.kind === "running" ? verdict.job : undefined,
          looks: 0,
        })),
        after: { jobTimeout: { target: "backingOff", actions: "noteEndlessJob" } },
        initial: "looking",
        states: {
          looking: {
            invoke: {
              src: "look",
              input: ({ context }) => context,
              onDone: [
                {
                  guard: ({ event }) => event.output.kind === "running" || event.output.kind === "unknown",
                  target: "waiting",
                  actions: assign({ verdict: ({ event }) => event.output }),
                },
                { target: "#forward.judging", actions: assign({ verdict: ({ event }) => event.output }) },
              ],
            },
            after: { timeout: { target: "waiting", actions: "noteSilence" } },
          },
          waiting: {
            entry: [
              assign({ looks: ({ context }) => context.looks + 1 }),
              ({ context }) => reasonOf(context) && context.host.fault(reasonOf(context)),
            ],
            after: { nextLook: "looking" },
          },
        },
      },
      judging: {
        always: [
          { guard: { type: "is", params: "running" }, target: "awaitingJob" },
          { guard: { type: "is", params: "captured" }, target: "settling" },
          { guard: { type: "is", params: "failed" }, target: "backingOff" },
          { guard: "several", target: "loading", actions: "halve" },
          { target: "settling" },
        ],
      },
      settling: {
        invoke: {
          src: "settle",
          input: ({ context }) => context,
          onDone: { target: "loading", actions: "grow" },
          onError: feedFailed,
        },
      },
      backingOff: {
        entry: ["report", assign({ failures: ({ context }) => context.failures + 1 })],
        after: { backoff: "loading" },
      },
    },
  });

// A subscription runs when events are stored or its schedule says so. A run sends page after page, and the
// cursor passes a page only once the subscriber has taken it.
import { assign, fromCallback, fromPromise, setup } from "xstate";
import { messageOf } from "../../../drivers/errors.ts";
import { backoffDelay } from "../../kit/backoff.ts";
import type { Progress } from "../store/queries.ts";
import { nextRun, parseSchedule, type Schedule } from "./schedule.ts";
import { type Failure, type Page, readPage, type Subscriber } from "./subscriber.ts";

interface Context extends Progress {
  subscriber: Subscriber;
  schedule: Schedule | undefined;
  /** Events were stored since the last run began. */
  stored: boolean;
  run: { startedAt: number; through?: number; notified?: boolean };
  page?: Page | undefined;
  limit: number;
  savedSeq: number;
  failures: number;
  retryAfter: number;
}

type Stored = { type: "stored" };

const PAGE = 100;
const RETRY = { min: 250, max: 30_000 };
const LONGEST_RETRY_AFTER = 60 * 60_000;
/** A schedule follows the wall clock, which may step meanwhile. */
const LONGEST_SLEEP = 60_000;
/** Passing over events that do not match is worth a write only now and then. */
const MOST_UNSAVED = 10_000;

const wallOf = ({ subscriber }: Context) => subscriber.host.clock.wall();

function untilDue(context: Context): number {
  const { schedule, ranAt } = context;
  if (!schedule) return context.stored ? 0 : Number.POSITIVE_INFINITY;
  return nextRun(schedule, Math.min(ranAt, wallOf(context))) - wallOf(context);
}

function progressOf({ page, seq, ranAt, run }: Context): Progress {
  return { seq: page?.seq ?? seq, ranAt: page?.seq === page?.through ? run.startedAt : ranAt };
}

/** Resolves to the cursor that is now saved. */
async function save(context: Context, notified: boolean): Promise<number> {
  const { subscriber, schedule, savedSeq } = context;
  const progress = progressOf(context);
  // A rare schedule must not take a run that found nothing for one that it missed.
  const rare = schedule !== undefined && nextRun(schedule, progress.ranAt) - progress.ranAt > LONGEST_SLEEP;
  if (!notified && !rare && progress.seq - savedSeq < MOST_UNSAVED) return savedSeq;
  await subscriber.save(progress, notified);
  return progress.seq;
}

function isWorthSending({ subscriber, run }: Context, page: Page | undefined): boolean {
  if (!page) return false;
  return (
    page.events > 0 ||
    (subscriber.controls.reportIfEmpty === true && !run.notified && page.seq === page.through)
  );
}

const onError = {
  target: "backingOff",
  actions: {
    type: "fail",
    params: ({ event }: { event: { error: unknown } }) => ({ reason: messageOf(event.error) }),
  },
} as const;

export const subscription = setup({
  types: {} as { context: Context; input: Subscriber; events: Stored },
  actors: {
    listen: fromCallback<Stored, Context>(({ input: { subscriber, schedule }, sendBack }) =>
      schedule ? undefined : subscriber.onStored(() => sendBack({ type: "stored" })),
    ),
    read: fromPromise<Page, Context>(({ input: { subscriber, seq, run, limit } }) =>
      readPage(subscriber, { seq, through: run.through, limit }),
    ),
    send: fromPromise<Failure | undefined, Context>(({ input: { subscriber, page }, signal }) =>
      subscriber.send(page?.document ?? "", signal),
    ),
    save: fromPromise<number, Context>(({ input }) => save(input, isWorthSending(input, input.page))),
  },
  guards: {
    due: ({ context }) => untilDue(context) <= 0,
    worthSending: ({ context }) => isWorthSending(context, context.page),
    runIsOver: ({ context }) => context.seq === context.run.through,
  },
  actions: {
    beginRun: assign(({ context }) => ({ stored: false, run: { startedAt: wallOf(context) } })),
    count({ context: { subscriber, page } }) {
      subscriber.host.count("notifications");
      subscriber.host.count("delivered", page?.events);
    },
    fail: assign(({ context: { subscriber, failures, limit, page } }, failure: Failure | undefined) => {
      subscriber.host.count("failures");
      subscriber.failed(failure?.reason ?? "");
      return {
        page: undefined,
        failures: failures + 1,
        retryAfter: Math.min(failure?.retryAfter ?? 0, LONGEST_RETRY_AFTER),
        limit: failure?.tooLarge && page?.events ? Math.ceil(page.events / 2) : limit,
      };
    }),
  },
  delays: {
    sleep: ({ context }) => Math.min(untilDue(context), LONGEST_SLEEP),
    timeout: ({ context }) => context.subscriber.timeout,
    backoff: ({ context }) => Math.max(backoffDelay(context.failures, RETRY), context.retryAfter),
  },
}).createMachine({
  id: "subscription",
  context: ({ input: subscriber }) => ({
    subscriber,
    ...subscriber.progress,
    schedule: subscriber.controls.schedule && parseSchedule(subscriber.controls.schedule),
    stored: true,
    run: { startedAt: 0 },
    limit: PAGE,
    savedSeq: subscriber.progress.seq,
    failures: 0,
    retryAfter: 0,
  }),
  invoke: { src: "listen", input: ({ context }) => context },
  on: { stored: { actions: assign({ stored: true }) } },
  initial: "waiting",
  states: {
    waiting: {
      entry: assign({ ranAt: ({ context }) => Math.min(context.ranAt, wallOf(context)) }),
      always: { guard: "due", target: "reading", actions: "beginRun" },
      after: { sleep: { target: "waiting", reenter: true } },
    },
    reading: {
      invoke: {
        src: "read",
        input: ({ context }) => context,
        onDone: {
          target: "read",
          actions: assign(({ context, event: { output: page } }) => ({
            page,
            run: { ...context.run, through: page.through },
          })),
        },
        onError,
      },
    },
    read: { always: [{ guard: "worthSending", target: "sending" }, { target: "saving" }] },
    sending: {
      invoke: {
        src: "send",
        input: ({ context }) => context,
        onDone: [
          { guard: ({ event }) => event.output === undefined, target: "saving", actions: "count" },
          { target: "backingOff", actions: { type: "fail", params: ({ event }) => event.output } },
        ],
        onError,
      },
      after: {
        timeout: {
          target: "backingOff",
          actions: { type: "fail", params: { reason: "The subscriber did not answer in time." } },
        },
      },
    },
    saving: {
      invoke: {
        src: "save",
        input: ({ context }) => context,
        onDone: {
          target: "saved",
          actions: assign(({ context, event }) => ({
            ...progressOf(context),
            savedSeq: event.output,
            run: { ...context.run, notified: context.run.notified || isWorthSending(context, context.page) },
            page: undefined,
            failures: 0,
          })),
        },
        onError,
      },
    },
    saved: { always: [{ guard: "runIsOver", target: "waiting" }, { target: "reading" }] },
    backingOff: { after: { backoff: "reading" } },
  },
});

// Delivers events through the outbox, at least once and in order, whatever the format and the transport.
import { type AnyStateMachine, assign, fromCallback, fromPromise, raise, setup } from "xstate";
import { backoffDelay } from "../kit/backoff.ts";
import type { ActorInput } from "../kit/define-actor.ts";
import type { DrainEvent, EventType, WireEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import type { Courier } from "./courier.ts";
import { Dispatch, type Failure } from "./dispatch.ts";
import type { MessageFormat } from "./formats.ts";
import { onEvents } from "./spool.ts";

export interface DeliveryPlan {
  courier: Courier;
  format: MessageFormat;
  /** All types if absent. */
  events?: readonly EventType[] | undefined;
  /** The deadline of one try, in milliseconds. */
  timeout: number;
  /** The longest back-off, in milliseconds. */
  retryWithin: number;
}

interface Context extends DeliveryPlan {
  host: Host;
  dispatch: Dispatch;
  failures: number;
  /** The wait that the receiver asked for. */
  retryAfter: number;
  draining: boolean;
}

type DeliveryEvent = WireEvent | DrainEvent | { type: "changed" | "ready" | "timeUp" };

const FIRST_RETRY = 250;
const LONGEST_RETRY_AFTER = 60 * 60_000;
/** What is left stays on disk, so this only spares the last events a wait for the next start. */
const LAST_CHANCE = 2000;

const machine = setup({
  types: {} as { context: Context; events: DeliveryEvent; input: ActorInput<unknown> },
  actors: {
    listen: fromCallback<DeliveryEvent, Context>(({ input: { dispatch, courier }, sendBack }) => {
      dispatch.outbox.onChange(() => sendBack({ type: "changed" }));
      courier.onReady?.(() => sendBack({ type: "ready" }));
    }),
    // One event at a time tests a receiver that has failed.
    send: fromPromise<Failure | undefined, Context>(({ input: { dispatch, courier, failures }, signal }) =>
      dispatch.send(failures > 0 ? 1 : courier.window, signal),
    ),
    committed: fromPromise<void, Host>(({ input }) => input.committed()),
  },
  guards: {
    waiting: ({ context }) => context.dispatch.outbox.stats().waiting > 0,
    draining: ({ context }) => context.draining,
  },
  delays: {
    timeout: ({ context }) => context.timeout,
    backoff: ({ context: { failures, retryWithin, retryAfter } }) =>
      Math.max(backoffDelay(failures, { min: FIRST_RETRY, max: retryWithin }), retryAfter),
  },
  actions: {
    store({ context: { events, dispatch }, event }) {
      if ("source" in event && (events?.includes(event.type) ?? true)) dispatch.store(event);
    },
    showBacklog: ({ context }) => context.dispatch.showBacklog(),
    report({ context: { host } }, failure: Failure | undefined) {
      host.count("failures");
      host.fault(`${failure?.reason} Events wait in the outbox.`);
    },
    countFailure: assign(({ context }, failure: Failure | undefined) => ({
      failures: context.failures + 1,
      retryAfter: Math.min(failure?.retryAfter ?? 0, LONGEST_RETRY_AFTER),
    })),
  },
});

function silence({ context: { courier, timeout } }: { context: Context }): Failure {
  return { reason: `${courier.receiver} did not answer within ${timeout} ms.` };
}

/** The logic of a connector. `planOf` runs once for each incarnation. */
export function deliveryLogic<Settings>(
  planOf: (settings: Settings, host: Host) => DeliveryPlan,
): AnyStateMachine {
  return machine.createMachine({
    id: "delivery",
    context({ input: { settings, host } }) {
      const plan = planOf(settings as Settings, host);
      const dispatch = new Dispatch(host, plan.courier, plan.format);
      return { ...plan, host, dispatch, failures: 0, retryAfter: 0, draining: false };
    },
    entry: "showBacklog",
    invoke: { src: "listen", input: ({ context }) => context },
    on: {
      ...onEvents("store"),
      changed: { actions: "showBacklog" },
      drain: { actions: [assign({ draining: true }), raise({ type: "timeUp" }, { delay: LAST_CHANCE })] },
      timeUp: ".stopped",
    },
    initial: "idle",
    states: {
      idle: {
        always: [
          { guard: "waiting", target: "sending" },
          { guard: "draining", target: "committing" },
        ],
      },
      sending: {
        exit: "showBacklog",
        invoke: {
          src: "send",
          input: ({ context }) => context,
          onDone: [
            {
              guard: ({ event }) => event.output === undefined,
              target: "idle",
              actions: assign({ failures: 0 }),
            },
            {
              target: "backingOff",
              actions: [
                { type: "report", params: ({ event }) => event.output },
                { type: "countFailure", params: ({ event }) => event.output },
              ],
            },
          ],
        },
        after: {
          timeout: {
            target: "backingOff",
            actions: [
              { type: "report", params: silence },
              { type: "countFailure", params: silence },
            ],
          },
        },
      },
      backingOff: {
        always: { guard: "draining", target: "stopped" },
        after: { backoff: "idle" },
        on: { ready: "idle" },
      },
      committing: {
        invoke: {
          src: "committed",
          input: ({ context }) => context.host,
          onDone: [{ guard: "waiting", target: "sending" }, { target: "stopped" }],
          onError: "stopped",
        },
      },
      stopped: { type: "final" },
    },
  });
}

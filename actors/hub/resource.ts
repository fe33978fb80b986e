import { assign, fromPromise, setup } from "xstate";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import { backoffDelay } from "../kit/backoff.ts";
import type { ActorInput } from "../kit/define-actor.ts";
import type { Host } from "../kit/host.ts";

/** Something is away and may come back, as opposed to being there and refusing. */
export class Absent extends ReadpointError {
  constructor(message: string) {
    super("unavailable", message);
  }
}

type Close = () => unknown;
type Lost = (error: Absent) => void;

/** Opens something and puts it to work. Resolves to what closes it. After `lost`, it is opened anew. */
export type Open<Settings> = (host: Host, settings: Settings, lost: Lost) => Promise<Close>;

const RETRY = { min: 250, max: 5000 };

/** A machine that holds one thing open, such as a database or a port, and retries until it has it. */
export function resourceMachine<Settings>(open: Open<Settings>) {
  return setup({
    types: {
      input: {} as ActorInput<Settings>,
      context: {} as ActorInput<Settings> & { failures: number; close?: Close },
      events: {} as { type: "lost"; error: Absent },
    },
    actors: {
      open: fromPromise<Close, ActorInput<Settings> & { lost: Lost }>(async ({ input }) => {
        const { host, settings, lost } = input;
        let closed = false;
        const release = await open(host, settings, (error) => closed || lost(error));
        function close(): void {
          closed = true;
          host.signal.removeEventListener("abort", close);
          release();
        }
        if (host.signal.aborted) close();
        else host.signal.addEventListener("abort", close);
        return close;
      }),
    },
    actions: {
      countFailure: assign({ failures: ({ context }) => context.failures + 1 }),
    },
    delays: { retry: ({ context }) => backoffDelay(context.failures, RETRY) },
  }).createMachine({
    id: "resource",
    context: ({ input }) => ({ ...input, failures: 0 }),
    initial: "opening",
    states: {
      opening: {
        invoke: {
          src: "open",
          input: ({ context, self }) => ({ ...context, lost: (error) => self.send({ type: "lost", error }) }),
          onDone: {
            target: "serving",
            actions: assign(({ event }) => ({ close: event.output, failures: 0 })),
          },
          onError: [
            {
              guard: ({ event }) => event.error instanceof Absent,
              target: "absent",
              actions: ({ context, event }) => context.host.fault(messageOf(event.error)),
            },
            {
              target: "waitingToRetry",
              actions: ({ context, event }) => context.host.fault(messageOf(event.error)),
            },
          ],
        },
      },
      absent: { entry: "countFailure", after: { retry: "opening" } },
      waitingToRetry: { entry: "countFailure", after: { retry: "opening" } },
      serving: {
        entry: ({ context }) => context.host.fault(undefined),
        exit: ({ context }) => context.close?.(),
        on: {
          lost: {
            target: "absent",
            actions: ({ context, event }) => context.host.fault(messageOf(event.error)),
          },
        },
      },
    },
  });
}

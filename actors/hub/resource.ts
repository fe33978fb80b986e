import { assign, fromPromise, setup } from "xstate";
import { messageOf } from "../../drivers/errors.ts";
import { backoffDelay } from "../kit/backoff.ts";
import type { ActorInput } from "../kit/define-actor.ts";
import type { Host } from "../kit/host.ts";

/** Opens something and puts it to work. Resolves to the function that closes it. */
export type Open<Settings> = (host: Host, settings: Settings) => Promise<() => unknown>;

const RETRY = { min: 250, max: 10_000 };

/** A machine that holds one thing open, such as a database or a port, and retries until it has it. */
export function resourceMachine<Settings>(open: Open<Settings>) {
  return setup({
    types: {
      input: {} as ActorInput<Settings>,
      context: {} as ActorInput<Settings> & { failures: number },
    },
    actors: {
      open: fromPromise<void, ActorInput<Settings>>(async ({ input: { host, settings } }) => {
        const close = await open(host, settings);
        if (host.signal.aborted) close();
        else host.signal.addEventListener("abort", close);
      }),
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
          input: ({ context }) => context,
          onDone: "serving",
          onError: {
            target: "waitingToRetry",
            actions: [
              ({ context, event }) => context.host.fault(messageOf(event.error)),
              assign({ failures: ({ context }) => context.failures + 1 }),
            ],
          },
        },
      },
      waitingToRetry: { after: { retry: "opening" } },
      serving: { entry: ({ context }) => context.host.fault(undefined) },
    },
  });
}

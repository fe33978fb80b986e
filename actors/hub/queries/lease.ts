// Runs a machine in one hub process at a time.
import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { type AnyStateMachine, fromPromise, setup } from "xstate";
import type { ActorInput } from "../../kit/define-actor.ts";
import type { DrainEvent } from "../../kit/events.ts";
import type { Host } from "../../kit/host.ts";
import { repositoryOf } from "../store/calls.ts";

const TRY_MS = 500;
const RENEW_MS = 2000;
const ANSWER_MS = 3000;
/** Longer than a holder goes on without a renewal: the wait for one, and two slow answers. */
const LAPSE_MS = RENEW_MS + 2 * ANSWER_MS + 2000;

interface Claimant {
  /** Resolves to whether this process holds the lease now. */
  claim(): Promise<boolean>;
  release(): Promise<void>;
}

/** The lease has the actor's name. */
export function claimantFor(host: Host): Claimant {
  const repository = repositoryOf(host);
  // Kept in the data folder, so that a process that was killed need not wait for its own lease to lapse.
  const own = host.table<string>("lease");
  const id = own.get("holder") ?? randomUUID();
  own.set("holder", id);
  const lease = { name: host.name, holder: `${hostname()} ${id}` };
  let seen = { beat: 0, since: 0 };
  return {
    async claim() {
      const lapsed = host.clock.now() - seen.since >= LAPSE_MS ? seen.beat : 0;
      const { holder, beat = 0 } = (await repository.claimLease({ ...lease, lapsed })) ?? {};
      if (beat !== seen.beat) seen = { beat, since: host.clock.now() };
      return holder === lease.holder;
    },
    release: () => repository.releaseLease(lease),
  };
}

export interface Leased {
  /** Gets the actor's own input. */
  work: AnyStateMachine;
  /** While it is false, nobody takes the lease, and nothing is written. */
  isNeeded?(host: Host): Promise<boolean>;
  /** Runs in every process, holder or not. */
  start?(host: Host): void;
}

interface Context extends ActorInput<unknown> {
  claimant: Claimant;
}

export function leased({ work, isNeeded, start }: Leased): AnyStateMachine {
  return setup({
    types: {} as { context: Context; input: ActorInput<unknown>; events: DrainEvent },
    actors: {
      work,
      claim: fromPromise<boolean, Context>(
        async ({ input: { host, claimant } }) => ((await isNeeded?.(host)) ?? true) && claimant.claim(),
      ),
      release: fromPromise<void, Context>(({ input }) => input.claimant.release()),
    },
  }).createMachine({
    id: "lease",
    context: ({ input }) => ({ ...input, claimant: claimantFor(input.host) }),
    entry: ({ context }) => start?.(context.host),
    on: { drain: ".releasing" },
    initial: "claiming",
    states: {
      standby: { after: { [TRY_MS]: "claiming" } },
      claiming: {
        invoke: {
          src: "claim",
          input: ({ context }) => context,
          onDone: [{ guard: ({ event }) => event.output, target: "holding" }, { target: "standby" }],
          onError: "standby",
        },
        after: { [ANSWER_MS]: "standby" },
      },
      holding: {
        invoke: {
          src: "work",
          input: ({ context: { host, settings } }: { context: Context }) => ({ host, settings }),
        },
        exit: ({ context }) => context.host.fault(undefined),
        initial: "working",
        states: {
          working: { after: { [RENEW_MS]: "renewing" } },
          renewing: {
            invoke: {
              src: "claim",
              input: ({ context }) => context,
              onDone: [
                { guard: ({ event }) => event.output, target: "working" },
                { target: "#lease.standby" },
              ],
              onError: "#lease.standby",
            },
            after: { [ANSWER_MS]: "#lease.standby" },
          },
        },
      },
      releasing: {
        invoke: { src: "release", input: ({ context }) => context, onDone: "stopped", onError: "stopped" },
        after: { [ANSWER_MS]: "stopped" },
      },
      stopped: { type: "final" },
    },
  });
}

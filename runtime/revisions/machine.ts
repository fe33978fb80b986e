import { assign, fromPromise, setup } from "xstate";
import type { ActorInput } from "../../actors/kit/define-actor.ts";
import type { Host } from "../../actors/kit/host.ts";
import { stateName } from "../../actors/kit/incarnation.ts";
import { messageOf } from "../../drivers/errors.ts";
import { refusalFor, shortened } from "./attempts.ts";
import type { Candidate, Deployment } from "./deployment.ts";
import type { Job } from "./job.ts";
import { Probation } from "./probation.ts";

/** How long a doubt may last once the probation's time is up. */
const PATIENCE = 60_000;
const LOOK_EVERY = 50;

export type RevisionsEvent = { type: "order"; job: Job } | { type: "fail"; reason: string };

export interface Handle {
  send(event: RevisionsEvent): void;
  /** The outermost state. */
  state(): string;
}

export interface Settings {
  deployment: Deployment;
  /** Opens the ways in. */
  serve(host: Host, machine: Handle): void;
}

interface Context extends Settings {
  host: Host;
  job: Job | undefined;
}

function jobOf({ job }: Context): Job {
  if (!job) throw new Error("No revision is under way.");
  return job;
}

const input = ({ context }: { context: Context }): Context => context;

const refuse = {
  target: "settling",
  actions: { type: "refuse", params: ({ event }: { event: { error: unknown } }) => ({ error: event.error }) },
} as const;

export const revisionsMachine = setup({
  types: {} as { input: ActorInput<Settings>; context: Context; events: RevisionsEvent },
  actors: {
    check: fromPromise<Candidate, Context>(({ input }) => input.deployment.prepare(jobOf(input).order)),
    swap: fromPromise<void, Context & { fail(reason: string): void }>(async ({ input }) => {
      const { deployment, host } = input;
      const job = jobOf(input);
      if (!job.candidate) throw new Error("The revision was not checked.");
      const probation = new Probation(deployment.runtime, job.candidate.changes);
      job.probation = probation;
      await deployment.apply(job.candidate, () => {
        job.reach({ state: "probation" });
        job.stopWatching = deployment.runtime.crashes.listen(
          host.guard((report) => {
            const reason = probation.blame(report);
            if (reason) input.fail(reason);
          }),
        );
      });
    }),
    undo: fromPromise<void, Context>(({ input: { deployment, job } }) =>
      deployment.undo((warnings) => job?.reach({ state: "rolledBack", warnings })),
    ),
    /** A revision leaves the disk only once no committed ledger names it. */
    settle: fromPromise<void, Context>(async ({ input: { deployment, host } }) => {
      try {
        await host.committed();
        await deployment.sweep();
      } catch (error) {
        host.log.warn(`Old revisions were not cleared away: ${messageOf(error)}`);
      }
    }),
  },
  guards: {
    isOnTrial: ({ context }) => context.deployment.isOnTrial,
    hasFailed: ({ context }) => jobOf(context).failure !== undefined,
    changesNothing: ({ context }) => Object.values(jobOf(context).attempt.changes ?? {}).flat().length === 0,
    isBeyondDoubt: ({ context }) => jobOf(context).probation?.doubt() === undefined,
    isHopeless: ({ context }) => jobOf(context).probation?.doubt()?.final === true,
  },
  delays: { probation: ({ context }) => jobOf(context).order.probation },
  actions: {
    serve({ context, self }) {
      context.serve(context.host, {
        send: (event) => self.send(event),
        state: () => stateName(self.getSnapshot().value).split(".", 1).join(),
      });
    },
    begin: ({ context }) => jobOf(context).reach({ state: "checking" }),
    accept({ context }, candidate: Candidate) {
      const { id: revision, changes, warnings } = candidate;
      jobOf(context).candidate = candidate;
      jobOf(context).reach({ state: "swapping", revision, changes, warnings });
    },
    refuse: ({ context }, { error }: { error: unknown }) => jobOf(context).reach(refusalFor(error)),
    noteFailure({ context, event }) {
      if (event.type === "fail") jobOf(context).failure ??= event.reason;
    },
    noteDoubt({ context }) {
      jobOf(context).failure ??= jobOf(context).probation?.doubt()?.reason;
    },
    keep({ context }) {
      const job = jobOf(context);
      job.reach({
        state: "kept",
        warnings: [...context.deployment.keep(), ...(job.probation?.faults() ?? [])],
      });
    },
    announceRollback({ context: { job } }) {
      job?.reach({ state: "rollingBack", reason: shortened(job.failure ?? "It stayed in doubt.") });
    },
    forgetJob: assign({ job: undefined }),
  },
}).createMachine({
  id: "revisions",
  context: ({ input: { settings, host } }) => ({ ...settings, host, job: undefined }),
  entry: "serve",
  initial: "idle",
  states: {
    idle: {
      entry: "forgetJob",
      // After a crash of this actor, nobody has watched the revision on trial.
      always: { guard: "isOnTrial", target: "rollingBack" },
      on: { order: { target: "checking", actions: assign({ job: ({ event }) => event.job }) } },
    },
    checking: {
      entry: "begin",
      invoke: {
        src: "check",
        input,
        onDone: { target: "swapping", actions: { type: "accept", params: ({ event }) => event.output } },
        onError: refuse,
      },
    },
    swapping: {
      invoke: {
        src: "swap",
        input: ({ context, self }) => ({
          ...context,
          fail: (reason: string) => self.send({ type: "fail", reason }),
        }),
        onDone: [
          { guard: "hasFailed", target: "rollingBack" },
          { guard: "changesNothing", target: "settling", actions: "keep" },
          { target: "probation" },
        ],
        onError: refuse,
      },
      on: { fail: { actions: "noteFailure" } },
    },
    probation: {
      initial: "watching",
      on: { fail: { target: "rollingBack", actions: "noteFailure" } },
      states: {
        watching: { after: { probation: "judging" } },
        judging: {
          initial: "looking",
          after: { [PATIENCE]: { target: "#revisions.rollingBack", actions: "noteDoubt" } },
          states: {
            looking: {
              always: [
                { guard: "isBeyondDoubt", target: "#revisions.settling", actions: "keep" },
                { guard: "isHopeless", target: "#revisions.rollingBack", actions: "noteDoubt" },
                { target: "waiting" },
              ],
            },
            waiting: { after: { [LOOK_EVERY]: "looking" } },
          },
        },
      },
    },
    rollingBack: { entry: "announceRollback", invoke: { src: "undo", input, onDone: "settling" } },
    settling: {
      invoke: { src: "settle", input, onDone: "idle" },
      exit: ({ context }) => context.job?.finish(),
    },
  },
});

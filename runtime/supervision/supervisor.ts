import { assign, enqueueActions, fromPromise, setup } from "xstate";
import type { Exit, Incarnation } from "../../actors/kit/incarnation.ts";
import { type PendingRestart, Roster, type Running, type Slot } from "./roster.ts";
import type { ChildSpec, SupervisorSpec } from "./spec.ts";

export interface SupervisorInput {
  spec: SupervisorSpec;
  /** With nobody above to escalate to, it cools down and tries again. */
  isRoot: boolean;
  life: Incarnation;
  launch(slot: Readonly<Slot>, onExit: (exit: Exit) => void): Running;
  onGiveUp(): void;
}

interface Context extends SupervisorInput {
  roster: Roster;
}

export type SupervisorEvent =
  | { type: "add"; child: ChildSpec }
  | { type: "remove"; name: string }
  | { type: "drain" }
  | { type: "started" }
  | { type: "exited"; slot: Slot; exit: Exit }
  | { type: "due"; restart: PendingRestart };

/** Stops the doomed children one at a time, last first. */
const stopDoomed = fromPromise<void, Roster>(async ({ input: roster }) => {
  for (let slot = roster.nextToStop; slot; slot = roster.nextToStop) {
    await slot.running?.stop();
    roster.stopped(slot);
  }
});

const stopping = { src: "stopDoomed", input: ({ context }: { context: Context }) => context.roster } as const;

export const supervisorMachine = setup({
  types: { input: {} as SupervisorInput, context: {} as Context, events: {} as SupervisorEvent },
  actors: { stopDoomed },
  guards: {
    budgetSpent: ({ context }) => context.roster.budgetSpent,
    hasChildToStop: ({ context }) => context.roster.nextToStop !== undefined,
    hasChildToStart: ({ context }) => context.roster.nextToStart !== undefined,
    isRoot: ({ context }) => context.isRoot,
  },
  delays: { coolDown: ({ context }) => context.spec.period },
  actions: {
    killChildrenOnExit: ({ context, self }) => {
      context.life.own(() => self.getSnapshot().context.roster.killAll());
    },
    startNext: ({ context: { roster, launch, life }, self }) => {
      const slot = roster.nextToStart;
      if (slot) {
        const running = launch(slot, (exit) => life.send({ type: "exited", slot, exit }));
        roster.started(slot, running, life.clock.now());
      }
      // Queued behind the exit of a child that failed to start, so the strategy applies before the next starts.
      self.send({ type: "started" });
    },
    retireAll: enqueueActions(({ context }) => context.roster.retireAll()),
    reportGivingUp: ({ context }) => context.onGiveUp(),
    renewRoster: assign({ roster: ({ context }) => new Roster(context.spec, context.spec.children) }),
  },
}).createMachine({
  id: "supervisor",
  context: ({ input }) => ({ ...input, roster: new Roster(input.spec, input.spec.children) }),
  entry: "killChildrenOnExit",
  initial: "supervising",
  on: { drain: ".draining" },
  states: {
    supervising: {
      initial: "running",
      on: {
        exited: {
          actions: enqueueActions(({ context, event, enqueue }) => {
            const restart = context.roster.exited(event.slot, event.exit, context.life.clock.now());
            if (restart) enqueue.raise({ type: "due", restart }, { delay: restart.delay });
          }),
        },
        due: { actions: enqueueActions(({ context, event }) => context.roster.due(event.restart)) },
        add: { actions: enqueueActions(({ context, event }) => context.roster.add(event.child)) },
        remove: { actions: enqueueActions(({ context, event }) => context.roster.remove(event.name)) },
      },
      states: {
        running: {
          always: [
            { guard: "budgetSpent", target: "#supervisor.givingUp" },
            { guard: "hasChildToStop", target: "stoppingChildren" },
            { guard: "hasChildToStart", target: "startingChild" },
          ],
        },
        startingChild: { entry: "startNext", on: { started: "running" } },
        stoppingChildren: { invoke: { ...stopping, onDone: "running" } },
      },
    },
    givingUp: {
      entry: ["retireAll", "reportGivingUp"],
      invoke: { ...stopping, onDone: [{ guard: "isRoot", target: "coolingDown" }, { target: "stopped" }] },
    },
    coolingDown: { after: { coolDown: { target: "supervising", actions: "renewRoster" } } },
    draining: { entry: "retireAll", invoke: { ...stopping, onDone: "stopped" } },
    stopped: { type: "final" },
  },
});

// The life cycle of an ECSpec, as the standard draws it: unrequested, requested and active.
import { type AnyStateMachine, fromCallback, setup } from "xstate";
import { messageOf } from "../../../drivers/errors.ts";
import type { ActorInput } from "../../kit/define-actor.ts";
import type { DrainEvent, MiscEvent, ReadsEvent } from "../../kit/events.ts";
import type { Host } from "../../kit/host.ts";
import type { InitiationCondition, TerminationCondition } from "../model.ts";
import { LAST_REPORT, POLL, REFRESH, UNDEFINE } from "./calls.ts";
import {
  begin,
  type Cycle,
  type CycleSettings,
  createCycle,
  isWanted,
  listen,
  rest,
  showFault,
  take,
} from "./context.ts";
import { dismissPolls, endOf, finish, finishEarly } from "./ending.ts";

type CycleEvent = ReadsEvent | MiscEvent | DrainEvent | { type: "demand" | "undefine" };

/** Node's timers overflow past this. It stands for a time that the spec does not give. */
const LONGEST_TIMER = 2 ** 31 - 1;

function firedUri(cycle: Cycle, event: CycleEvent): string | undefined {
  return event.type === "misc" && event.name === "trigger" ? cycle.triggers.uriOf(event.source) : undefined;
}

function hasFired(cycle: Cycle, event: CycleEvent, list: "startTriggers" | "stopTriggers"): boolean {
  const uri = firedUri(cycle, event);
  return uri !== undefined && (cycle.settings.spec.boundarySpec[list]?.includes(uri) ?? false);
}

function timeUntil(deadline: number, { host }: Cycle): number {
  return Math.min(Math.max(deadline - host.clock.now(), 0), LONGEST_TIMER);
}

function stableAt({ current, settings }: Cycle): number {
  return current.lastNewAt + (settings.spec.boundarySpec.stableSetInterval || Infinity);
}

const IS_MET = {
  TRIGGER: (cycle: Cycle, event: CycleEvent) => hasFired(cycle, event, "stopTriggers"),
  DURATION: (cycle: Cycle) => timeUntil(cycle.schedule.endsAt, cycle) === 0,
  STABLE_SET: (cycle: Cycle) => timeUntil(stableAt(cycle), cycle) === 0,
  DATA_AVAILABLE: (cycle: Cycle) => cycle.current.hasData,
};

type StopCondition = keyof typeof IS_MET;

/** The report answers every poll, so only subscribers are left after it. */
function stateAfter(cycle: Cycle, condition: StopCondition): string {
  if (!cycle.demand.subscribed) return "unrequested";
  return cycle.schedule.abuts(endOf(cycle, condition)) ? "active" : "requested";
}

const serve = fromCallback<CycleEvent, Cycle>(({ input: cycle, sendBack }) => {
  const { host, settings } = cycle;
  const reconsider = host.guard(() => {
    cycle.demand = settings.demand();
    listen(cycle);
    sendBack({ type: "demand" });
  });
  host.answer(POLL, (signal) => cycle.polls.wait(signal, reconsider));
  host.answer(REFRESH, reconsider);
  host.answer(UNDEFINE, () => sendBack({ type: "undefine" }));
  host.answer(LAST_REPORT, () => cycle.lastReport);
  settings.triggers().then(
    host.guard((actors) => {
      cycle.triggers.start(actors);
      listen(cycle);
    }),
    (error) => {
      cycle.faults.triggers = messageOf(error);
      showFault(cycle);
    },
  );
  reconsider();
});

const machine = setup({
  types: {} as { context: Cycle; events: CycleEvent; input: ActorInput<unknown> },
  actors: { serve },
  guards: {
    wanted: ({ context }) => isWanted(context),
    unwanted: ({ context }) => !isWanted(context),
    startsUnprompted: ({ context }) =>
      isWanted(context) && !context.settings.spec.boundarySpec.startTriggers?.length,
    startTriggerFired: ({ context, event }) => hasFired(context, event, "startTriggers"),
    periodOver: ({ context }) => timeUntil(context.schedule.nextAt, context) === 0,
    stops: ({ context, event }, { condition, into }: { condition: StopCondition; into: string }) =>
      IS_MET[condition](context, event) && stateAfter(context, condition) === into,
    permanent: ({ context }) => context.settings.permanent === true,
  },
  delays: {
    period: ({ context }) => timeUntil(context.schedule.nextAt, context),
    duration: ({ context }) => timeUntil(context.schedule.endsAt, context),
    stableSet: ({ context }) => timeUntil(stableAt(context), context),
  },
  actions: {
    begin({ context, event }, condition: InitiationCondition) {
      begin(context, { condition, trigger: condition === "TRIGGER" ? firedUri(context, event) : undefined });
    },
    finish({ context, event }, condition: TerminationCondition) {
      finish(context, { condition, trigger: condition === "TRIGGER" ? firedUri(context, event) : undefined });
    },
    collect({ context, event }) {
      const { clock } = context.host;
      if (event.type === "reads") context.current.add(take(context, event.reads), clock.now(), clock.wall());
    },
    overhear({ context, event }) {
      if (event.type === "reads") take(context, event.reads);
    },
    rest({ context }) {
      rest(context);
      listen(context);
    },
    finishEarly: ({ context }) => finishEarly(context),
    dismissPolls: ({ context }) => dismissPolls(context),
  },
});

function start(condition: InitiationCondition) {
  return { target: "active", actions: { type: "begin", params: condition } } as const;
}

/** Reports and moves on in one step, so that no read can fall between two cycles that abut. */
function stop(condition: StopCondition) {
  const report = { type: "finish", params: condition } as const;
  const to = (into: string) =>
    ({ guard: { type: "stops", params: { condition, into } }, target: into, reenter: true }) as const;
  return [
    { ...to("unrequested"), actions: report },
    { ...to("requested"), actions: report },
    { ...to("active"), actions: [report, start("REPEAT_PERIOD").actions] },
  ] as const;
}

/** `settingsOf` runs once for each incarnation. */
export function cycleLogic<Settings>(
  settingsOf: (settings: Settings, host: Host) => CycleSettings,
): AnyStateMachine {
  return machine.createMachine({
    id: "cycle",
    context: ({ input: { settings, host } }) => createCycle(settingsOf(settings as Settings, host), host),
    invoke: { src: "serve", input: ({ context }) => context },
    initial: "unrequested",
    on: { undefine: { target: ".undefined", actions: "dismissPolls" }, drain: ".stopped" },
    states: {
      unrequested: {
        entry: "rest",
        on: {
          demand: [
            { guard: "startsUnprompted", ...start("REQUESTED") },
            { guard: "wanted", target: "requested" },
          ],
        },
      },
      requested: {
        after: {
          period: [
            { guard: "periodOver", ...start("REPEAT_PERIOD") },
            { target: "requested", reenter: true },
          ],
        },
        on: {
          reads: { actions: "overhear" },
          misc: { guard: "startTriggerFired", ...start("TRIGGER") },
          demand: { guard: "unwanted", target: "unrequested" },
        },
      },
      active: {
        always: stop("DATA_AVAILABLE"),
        // A timer may wake early, as when a new tag has put the stable set off. It is then set again.
        after: {
          duration: [...stop("DURATION"), { target: "active", reenter: true }],
          stableSet: [...stop("STABLE_SET"), { target: "active", reenter: true }],
        },
        on: {
          reads: { actions: "collect" },
          misc: stop("TRIGGER"),
          demand: { guard: "unwanted", target: "unrequested" },
          undefine: { target: "undefined", actions: { type: "finish", params: "UNDEFINE" } },
          drain: { guard: "permanent", target: "stopped", actions: "finishEarly" },
        },
      },
      // Not final, or its supervisor would start it again before the engine removes it.
      undefined: {},
      stopped: { type: "final" },
    },
  });
}

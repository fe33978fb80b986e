// The life cycle of an ECSpec, as the standard draws it: unrequested, requested and active.
import { type AnyStateMachine, and, fromCallback, setup } from "xstate";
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
  dismissPolls,
  endOf,
  finish,
  finishEarly,
  isWanted,
  listen,
  rest,
  showFault,
  take,
} from "./context.ts";

type CycleEvent = ReadsEvent | MiscEvent | DrainEvent | { type: "demand" | "undefine" };

/** Node's timers overflow past this, so a longer wait is taken in parts. */
const LONGEST_TIMER = 2 ** 31 - 1;

function firedUri(cycle: Cycle, event: CycleEvent): string | undefined {
  return event.type === "misc" && event.name === "trigger" ? cycle.triggers.uriOf(event.source) : undefined;
}

const DEADLINES = {
  period: ({ schedule }: Cycle) => schedule.nextAt,
  duration: ({ schedule }: Cycle) => schedule.endsAt,
  stableSet: ({ current, settings }: Cycle) =>
    current.lastNewAt + (settings.spec.boundarySpec.stableSetInterval || Infinity),
};

function timeLeft(cycle: Cycle, deadline: keyof typeof DEADLINES): number {
  return Math.min(Math.max(DEADLINES[deadline](cycle) - cycle.host.clock.now(), 0), LONGEST_TIMER);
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
    fired({ context, event }, list: "startTriggers" | "stopTriggers") {
      const uri = firedUri(context, event);
      return uri !== undefined && (context.settings.spec.boundarySpec[list]?.includes(uri) ?? false);
    },
    due: ({ context }, deadline: keyof typeof DEADLINES) => timeLeft(context, deadline) === 0,
    dataAvailable: ({ context }) => context.current.hasData,
    // The report answers every poll, so only subscribers are left after it.
    unsubscribed: ({ context }) => !context.demand.subscribed,
    abuts: ({ context }, condition: TerminationCondition) =>
      context.schedule.abuts(endOf(context, condition)),
    reportsOnDrain: ({ context }) => context.settings.reportsOnDrain === true,
  },
  delays: {
    period: ({ context }) => timeLeft(context, "period"),
    duration: ({ context }) => timeLeft(context, "duration"),
    stableSet: ({ context }) => timeLeft(context, "stableSet"),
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
  return { target: "#cycle.active", actions: { type: "begin", params: condition } } as const;
}

type StopGuard =
  | "dataAvailable"
  | { type: "fired"; params: "stopTriggers" }
  | { type: "due"; params: "duration" | "stableSet" };

/** Reports and moves on in one step, so that no read can fall between two cycles that abut. */
function stop(condition: TerminationCondition, met: StopGuard) {
  const report = { type: "finish", params: condition } as const;
  return [
    { guard: and([met, "unsubscribed"]), target: "#cycle.unrequested", actions: report },
    {
      guard: and([met, { type: "abuts", params: condition }]),
      target: "#cycle.active",
      reenter: true,
      actions: [report, start("REPEAT_PERIOD").actions],
    },
    { guard: met, target: "#cycle.requested", actions: report },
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
            { guard: { type: "due", params: "period" }, ...start("REPEAT_PERIOD") },
            { target: "requested", reenter: true },
          ],
        },
        on: {
          reads: { actions: "overhear" },
          misc: { guard: { type: "fired", params: "startTriggers" }, ...start("TRIGGER") },
          demand: { guard: "unwanted", target: "unrequested" },
        },
      },
      active: {
        always: stop("DATA_AVAILABLE", "dataAvailable"),
        // A timer may wake early, as when a new tag has put the stable set off. It is then set again.
        after: {
          duration: [
            ...stop("DURATION", { type: "due", params: "duration" }),
            { target: "active", reenter: true },
          ],
          stableSet: [
            ...stop("STABLE_SET", { type: "due", params: "stableSet" }),
            { target: "active", reenter: true },
          ],
        },
        on: {
          reads: { actions: "collect" },
          misc: stop("TRIGGER", { type: "fired", params: "stopTriggers" }),
          demand: { guard: "unwanted", target: "unrequested" },
          undefine: { target: "undefined", actions: { type: "finish", params: "UNDEFINE" } },
          drain: { guard: "reportsOnDrain", target: "stopped", actions: "finishEarly" },
        },
      },
      // Not final, or its supervisor would start it again before the engine removes it.
      undefined: {},
      stopped: { type: "final" },
    },
  });
}

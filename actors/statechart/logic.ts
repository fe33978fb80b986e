// Fits a chart's machine into the runtime. This wraps the machine's `transition` instead of adding states to it,
// so that its state and its drawing are the ones that the user wrote.
import type { AnyActorScope, AnyMachineSnapshot, AnyStateMachine } from "xstate";
import type { ActorInput } from "../kit/define-actor.ts";
import { Calls } from "./calls.ts";
import { type ChartEvent, isWireEvent, unpack } from "./events.ts";
import { activeIn, resumption, type Saved, snapshotOf, timersOf, valuesFrom } from "./handover.ts";
import { buildMachine, type Context, RESUME } from "./machine.ts";
import { nodesOf, outline } from "./outline.ts";
import type { Chart } from "./settings.ts";

export interface RunningContext extends Context {
  save(): Saved | undefined;
}

const IDLE = "idle";

export function chartLogic({ settings: chart, host, saved }: ActorInput<Chart, Saved>): AnyStateMachine {
  const root = outline(chart);
  const timers = new Map(
    nodesOf(root)
      .flatMap(timersOf)
      .map((timer) => [timer.type, timer]),
  );
  let send: (event: ChartEvent) => void;
  let latest: AnyMachineSnapshot;
  /** Once it has been told to drain, or has reached a final state, it only waits for its calls. */
  let ending: "drained" | "final" | undefined;

  const calls = new Calls(host, chart.callTimeout, {
    failed: (event) => send(event),
    idle: () => ending && send({ type: IDLE }),
  });
  const context: RunningContext = {
    host,
    calls,
    stays: new Map(),
    values: valuesFrom(saved, chart.context),
    save: () =>
      ending === "final"
        ? undefined
        : snapshotOf(activeIn(root, latest.value), latest.context, chart.context),
  };
  const machine = buildMachine(root, context);
  const { transition, getInitialSnapshot } = machine;
  const wanted = new Set<string>(machine.events);

  function step(snapshot: AnyMachineSnapshot, event: ChartEvent, scope: AnyActorScope): AnyMachineSnapshot {
    let next = snapshot;
    const timer = timers.get(event.type);
    if (timer) context.stays.get(timer.state)?.fired.push(timer.delay);
    for (const part of isWireEvent(event) ? unpack(event, wanted) : [event]) {
      if (next.status === "active") next = transition(next, part, scope);
    }
    return next;
  }

  /** Holds back the end until the last call has been made. */
  function settle(snapshot: AnyMachineSnapshot, scope: AnyActorScope): AnyMachineSnapshot {
    latest = snapshot;
    if (snapshot.status !== "done") return snapshot;
    ending = "final";
    // Asked later, since the actions of a first step run only once the actor has started.
    scope.defer(() => send({ type: IDLE }));
    return { ...snapshot, status: "active" } as AnyMachineSnapshot;
  }

  machine.events.push("drain");
  machine.getInitialSnapshot = (scope, input) => {
    send = (event) => scope.self.send(event);
    if (!saved) return settle(getInitialSnapshot(scope, input), scope);
    const { value, steps } = resumption(root, machine, saved, context);
    for (const failure of saved.failures) scope.defer(() => calls.offer(failure));
    return settle(
      transition(machine.resolveState({ value, context }), { type: RESUME, steps }, scope),
      scope,
    );
  };
  machine.transition = (snapshot, event, scope) => {
    if (event.type === "xstate.stop") return transition(snapshot, event, scope);
    if (event.type === "drain") ending ??= "drained";
    if (!ending) return settle(step(snapshot, event, scope), scope);
    calls.close();
    return calls.idle ? ({ ...snapshot, status: "done" } as AnyMachineSnapshot) : snapshot;
  };
  return machine;
}

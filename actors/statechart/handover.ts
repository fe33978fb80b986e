// What a chart hands to the next revision of itself, and how that one carries on.
import { type AnyStateMachine, raise, type StateValue } from "xstate";
import { quote } from "../../drivers/errors.ts";
import type { ChartEvent } from "./events.ts";
import { type Context, idOf, keyOf } from "./machine.ts";
import { firstChildrenOf, type Node, nameOf, nodesOf } from "./outline.ts";
import type { Values } from "./placeholders.ts";
import { delayOf } from "./settings.ts";
import type { Scalar } from "./shapes.ts";

interface SavedState {
  /** Dotted. */
  name: string;
  final: boolean;
  /** Where it has timers: the ms spent in it, and the delays that have run out. */
  timers?: { elapsed: number; fired: number[] };
}

export interface Saved {
  /** All that are active, outermost first. */
  states: SavedState[];
  /** Only those that the chart has changed, so that a new revision can change a constant. */
  values: [string, Scalar][];
  failures: ChartEvent[];
}

/** The states that a value stands for, from `node` down. */
export function activeIn(node: Node, value: StateValue = {}): Node[] {
  const inner = new Map(typeof value === "string" ? [[value, {}]] : Object.entries(value));
  const below = [...node.children].flatMap(([name, child]) =>
    inner.has(keyOf(name)) ? activeIn(child, inner.get(keyOf(name))) : [],
  );
  return [node, ...below];
}

export function snapshotOf(active: Node[], { host, stays, values, calls }: Context, initial: Values): Saved {
  const states = active.map((node) => {
    const stay = stays.get(nameOf(node));
    const timers = stay && { elapsed: host.clock.now() - stay.since, fired: stay.fired };
    return { name: nameOf(node), final: node.state.type === "final", timers };
  });
  const changed = Object.entries(values).filter(([key, value]) => value !== initial[key]);
  return { states, values: changed, failures: calls.unheard };
}

export function valuesFrom(saved: Saved | undefined, initial: Values): Values {
  const kept = saved?.values.filter(([key]) => Object.hasOwn(initial, key)) ?? [];
  return { ...initial, ...Object.fromEntries(kept) };
}

/** The XState event of each timer, with its state and delay. */
export function timersOf(node: Node): { type: string; state: string; delay: number }[] {
  return Object.keys(node.state.after ?? {})
    .map(delayOf)
    .map((delay) => ({ type: `xstate.after.${delay}.${idOf(node)}`, state: nameOf(node), delay }));
}

/**
 * Where to carry on, and the actions that are due there. XState restores no timers, so those of a state that
 * is resumed are armed here. A state that was not active before is entered as usual.
 */
export function resumption(
  root: Node,
  machine: AnyStateMachine,
  saved: Saved,
  { host, stays }: Context,
): { value: StateValue; steps: unknown[] } {
  const before = new Map(saved.states.map((state) => [state.name, state]));
  const lost = new Set(before.keys());
  const steps: unknown[] = [];
  // One that has only now become final was never entered as such, so nothing would follow from it.
  const survives = (node: Node): boolean => {
    const former = before.get(nameOf(node));
    return former !== undefined && (former.final || node.state.type !== "final");
  };

  function rearm(node: Node): void {
    const { elapsed = 0, fired = [] } = before.get(nameOf(node))?.timers ?? {};
    if (node.state.after) stays.set(nameOf(node), { since: host.clock.now() - elapsed, fired });
    for (const { type, delay } of timersOf(node).sort((a, b) => a.delay - b.delay)) {
      if (!fired.includes(delay))
        steps.push(raise({ type }, { id: type, delay: Math.max(0, delay - elapsed) }));
    }
  }

  function visit(node: Node, resumed: boolean): StateValue {
    if (resumed) {
      lost.delete(nameOf(node));
      rearm(node);
    } else {
      steps.push(...machine.getStateNodeById(idOf(node)).entry);
    }
    const kept = resumed ? [...node.children.values()].filter(survives) : [];
    const active =
      node.state.type === "parallel" || kept.length === 0 ? firstChildrenOf(node) : kept.slice(0, 1);
    return Object.fromEntries(
      active.map((child) => [keyOf(child.names.at(-1) ?? ""), visit(child, kept.includes(child))]),
    );
  }

  const value = visit(root, true);
  for (const name of lost) {
    const parent = name.split(".").slice(0, -1).join(".");
    if (lost.has(parent)) continue;
    const start = nodesOf(root).find((node) => nameOf(node) === parent)?.state.initial;
    const sequel = start === undefined ? "" : ` It starts from ${quote(start)}.`;
    host.log.warn(`The state ${quote(name)} is gone from the chart.${sequel}`);
  }
  return { value, steps };
}

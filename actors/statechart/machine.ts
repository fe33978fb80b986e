// Turns a checked chart into an XState machine, state for state.
import {
  type AnyEventObject,
  type AnyStateMachine,
  type AnyStateNodeConfig,
  assign,
  createMachine,
  enqueueActions,
} from "xstate";
import type { Host } from "../kit/host.ts";
import { CHANGES, EFFECTS, nameAndParameters } from "./actions.ts";
import type { Calls } from "./calls.ts";
import type { ChartEvent } from "./events.ts";
import { compileGuard, type Test } from "./guards.ts";
import { type Node, nameOf, spelledOut, targetsFrom } from "./outline.ts";
import type { Scope, Values } from "./placeholders.ts";
import { delayOf, type Transitions } from "./settings.ts";
import type { Action } from "./vocabulary.ts";

/** A visit to a state that has timers. */
export interface Stay {
  since: number;
  /** The delays that have run out. */
  fired: number[];
}

export interface Context {
  host: Host;
  calls: Calls;
  /** By the state's dotted name. */
  stays: Map<string, Stay>;
  /** The chart's own `context`. */
  values: Values;
}

interface Arguments {
  context: Context;
  event: ChartEvent;
}

/** Runs the `steps` that it carries. It is the first event of a chart that takes over from another. */
export const RESUME = "resume";
const ROOT_ID = "chart";

/** XState keeps states in plain objects, where this one name would be lost. */
export function keyOf(name: string): string {
  return name === "__proto__" ? `(${name})` : name;
}

export function idOf({ names }: Node): string {
  return [ROOT_ID, ...names.map(keyOf)].join(".");
}

function scopeOf({ context: { host, values }, event }: Arguments): Scope {
  return { host, values, event };
}

/** Parameters are given as functions, so that a drawing of the machine holds no value from the tree file. */
function named(type: string, parameters: unknown): { type: string; params: () => unknown } {
  return { type, params: () => parameters };
}

/** Inline, so that a drawing leaves it out. */
function beginStay(node: Node): (args: Arguments) => void {
  return ({ context }) => {
    context.stays.set(nameOf(node), { since: context.host.clock.now(), fired: [] });
  };
}

function mapValues<From, To>(map: Record<string, From>, change: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(map).map(([key, value]) => [key, change(value)]));
}

// The schemas have paired each action's name with its parameters.
const ACTIONS = {
  ...mapValues(EFFECTS, (effect) => (args: Arguments, parameters: unknown) => {
    effect(parameters as never, scopeOf(args), args.context.calls);
  }),
  ...mapValues(CHANGES, (change) =>
    assign((args: Arguments, parameters: unknown) => ({
      values: { ...args.context.values, ...change(parameters as never, scopeOf(args)) },
    })),
  ),
  resume: enqueueActions(({ event, enqueue }) => {
    for (const step of (event as AnyEventObject).steps) enqueue(step);
  }),
};

export function buildMachine(root: Node, context: Context): AnyStateMachine {
  const guards: Record<string, (args: Arguments, test: unknown) => boolean> = {};
  const actionsFor = (actions: Action[] = []) => actions.map((action) => named(...nameAndParameters(action)));

  function configOf(node: Node): AnyStateNodeConfig {
    const { type, description, initial, entry, exit, on = {}, after, always, onDone } = node.state;
    const targets = targetsFrom(node);
    const transitionsFor = (transitions: Transitions = []) =>
      transitions.map(spelledOut).map(({ target, guard, actions, reenter }) => {
        const goal = target === undefined ? undefined : targets.get(target);
        const label = Object.keys(guard ?? {}).join(" and ");
        if (guard) guards[label] = (args, test) => (test as Test)(scopeOf(args));
        return {
          target: goal && `#${idOf(goal)}`,
          guard: guard && named(label, compileGuard(guard)),
          actions: actionsFor(actions),
          reenter,
        };
      });
    return {
      type,
      description,
      initial: initial && keyOf(initial),
      states: Object.fromEntries([...node.children].map(([name, child]) => [keyOf(name), configOf(child)])),
      entry: [...actionsFor(entry), ...(after ? [beginStay(node)] : [])],
      exit: actionsFor(exit),
      on: {
        ...mapValues<Transitions, unknown>(on, transitionsFor),
        ...(!node.parent && { [RESUME]: { actions: "resume" } }),
      },
      after: Object.fromEntries(
        Object.entries(after ?? {}).map(([key, list]) => [delayOf(key), transitionsFor(list)]),
      ),
      always: always && transitionsFor(always),
      onDone: onDone && transitionsFor(onDone),
    } as AnyStateNodeConfig;
  }

  const config = { ...configOf(root), id: ROOT_ID, context };
  return createMachine(config as never, { actions: ACTIONS, guards } as never);
}

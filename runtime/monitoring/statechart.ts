// A machine as plain data, for drawing. It holds names only: no context, and so no setting.
import type { AnyStateMachine, AnyStateNode, AnyTransitionDefinition } from "xstate";
import type { ChartState, ChartTransition } from "./operations.ts";

/** Parents come before their children. The first state is the machine itself, whose `id` is empty. */
export function chartOf({ root }: AnyStateMachine): { states: ChartState[]; transitions: ChartTransition[] } {
  const nodes = nodesFrom(root);
  return { states: nodes.map(stateOf), transitions: nodes.flatMap(transitionsOf) };
}

function nodesFrom(node: AnyStateNode): AnyStateNode[] {
  return [node, ...Object.values(node.states).flatMap(nodesFrom)];
}

function idOf(node: AnyStateNode): string {
  return node.path.join(".");
}

function stateOf(node: AnyStateNode): ChartState {
  const initial = node.type === "compound" ? node.initial.target[0] : undefined;
  return {
    id: idOf(node),
    parent: node.parent ? idOf(node.parent) : null,
    type: node.type,
    initial: initial && idOf(initial),
    entry: node.entry.flatMap(actionName),
    exit: node.exit.flatMap(actionName),
    invokes: node.invoke.map(({ src }) => nameOf(src)),
  };
}

function transitionsOf(node: AnyStateNode): ChartTransition[] {
  const delays = new Map(node.after.map(({ eventType, delay }) => [eventType, delay]));
  const describe = (transition: AnyTransitionDefinition): ChartTransition => {
    const { eventType, guard, target = [], actions } = transition;
    const delay = delays.get(eventType);
    return {
      from: idOf(node),
      to: target.map(idOf),
      event: delay === undefined ? eventName(eventType, node) : undefined,
      delay: delay === undefined || typeof delay === "number" ? delay : nameOf(delay),
      guard: guard && guardName(guard),
      actions: actions.flatMap(actionName),
    };
  };
  return [...node.transitions.values(), node.always ?? []].flat().map(describe);
}

function eventName(type: string, node: AnyStateNode): string | undefined {
  if (type.startsWith("xstate.done.state.")) return "done";
  const [, outcome, id] = /^xstate\.(done|error|snapshot)\.(?:actor\.)?(.*)$/.exec(type) ?? [];
  const invoked = node.invoke.find((each) => each.id === id);
  if (invoked) return `${outcome}: ${nameOf(invoked.src)}`;
  return type || undefined;
}

/** XState keeps the operands of `not`, `and` and `or` on the guard. */
function guardName(guard: unknown): string {
  if (typeof guard !== "function" || !("guards" in guard) || !Array.isArray(guard.guards))
    return nameOf(guard);
  const operator = "check" in guard && typeof guard.check === "function" ? guard.check.name : "";
  const word = /^check(Not|And|Or)$/.exec(operator)?.[1]?.toLowerCase() ?? guard.name;
  return `${word}(${guard.guards.map(guardName).join(", ")})`;
}

/** XState's own actions, such as those that arm a delay, and inline ones have no name worth drawing. */
function actionName(action: unknown): string[] {
  return typeof action === "function" ? [] : [nameOf(action)];
}

function nameOf(thing: unknown): string {
  if (typeof thing === "string") return thing.startsWith("xstate.") ? "(inline)" : thing;
  return typeof thing === "object" && thing !== null && "type" in thing ? String(thing.type) : "(inline)";
}

/** The ids behind a state's name, which leaves out the path to a parallel state's later regions: `a.x.on,y.off`. */
export function activeIn(name: string, states: ChartState[]): string[] {
  const active = new Set<string>();
  for (const part of name.split(",")) {
    const paths = [...[...active].reverse().map((above) => `${above}.${part}`), part];
    const found = paths.map((path) => states.find(({ id }) => id === path)).find(Boolean);
    for (const { id } of found ? states : []) if (`${found?.id}.`.startsWith(`${id}.`)) active.add(id);
  }
  return [...active];
}

// A chart's states as a tree that can be walked, and what its targets mean.
import type { SettingProblem } from "../kit/define-actor.ts";
import type { EventName } from "./events.ts";
import type { State, Transition, Transitions } from "./settings.ts";
import type { Action } from "./vocabulary.ts";

export type Path = SettingProblem["path"];

export interface Node {
  state: State;
  /** The names from the top down to it. The chart itself has none. */
  names: string[];
  parent: Node | undefined;
  children: Map<string, Node>;
  /** Where it is written. */
  path: Path;
}

export interface Edge extends Transition {
  /** An event of `on`, or the key that the transition stands under. */
  cause: EventName | "after" | "always" | "onDone";
  path: Path;
}

export function outline(state: State, parent?: Node, name = ""): Node {
  const [names, path] = parent
    ? [
        [...parent.names, name],
        [...parent.path, "states", name],
      ]
    : [[], []];
  const node: Node = { state, names, path, parent, children: new Map() };
  for (const [key, child] of Object.entries(state.states ?? {}))
    node.children.set(key, outline(child, node, key));
  return node;
}

/** It and all below it, in the order of the file. */
export function nodesOf(node: Node): Node[] {
  return [node, ...[...node.children.values()].flatMap(nodesOf)];
}

/** It and all above it, innermost first. */
export function lineageOf(node: Node): Node[] {
  return node.parent ? [node, ...lineageOf(node.parent)] : [node];
}

export function nameOf(node: Node): string {
  return node.names.join(".");
}

/** The children that entering it enters. */
export function firstChildrenOf({ state, children }: Node): Node[] {
  return [...children].flatMap(([name, child]) =>
    state.type === "parallel" || name === state.initial ? [child] : [],
  );
}

export function spelledOut(transition: string | Transition): Transition {
  return typeof transition === "string" ? { target: transition } : transition;
}

export function edgesOf({ state, path }: Node): Edge[] {
  const edges = (cause: Edge["cause"], transitions: Transitions = [], ...keys: string[]): Edge[] =>
    transitions.map((each, index) => ({ ...spelledOut(each), cause, path: [...path, ...keys, index] }));
  return [
    ...Object.entries(state.on ?? {}).flatMap(([event, list]) =>
      edges(event as EventName, list, "on", event),
    ),
    ...Object.entries(state.after ?? {}).flatMap(([delay, list]) => edges("after", list, "after", delay)),
    ...edges("always", state.always, "always"),
    ...edges("onDone", state.onDone, "onDone"),
  ];
}

/** Of its entry, its exit and its transitions. */
export function actionsOf(node: Node): Action[] {
  const { entry = [], exit = [] } = node.state;
  return [...entry, ...exit, ...edgesOf(node).flatMap(({ actions = [] }) => actions)];
}

/** Every way to write a target in `source`, by XState's rules: `sibling`, `.child` or `#id`, and on down by dots. */
export function targetsFrom(source: Node): Map<string, Node> {
  const targets = new Map<string, Node>();
  const offer = (prefix: string, top: Node): void => {
    for (const node of nodesOf(top).slice(1))
      targets.set(prefix + node.names.slice(top.names.length).join("."), node);
  };
  if (source.parent) offer("", source.parent);
  offer(".", source);
  for (const node of nodesOf(lineageOf(source).at(-1) ?? source)) {
    if (node.state.id === undefined) continue;
    if (node.parent) targets.set(`#${node.state.id}`, node);
    offer(`#${node.state.id}.`, node);
  }
  return targets;
}

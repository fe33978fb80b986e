// Checks a chart's states and targets. XState would ignore many of these slips, or crash on them much later.
import { quote } from "../../drivers/errors.ts";
import { suggest } from "../../drivers/suggest.ts";
import type { CheckContext, SettingProblem } from "../kit/define-actor.ts";
import { checkAction } from "./check-actions.ts";
import { checkGuard } from "./check-guards.ts";
import { Site } from "./check-site.ts";
import { endlessLoops } from "./loops.ts";
import { type Edge, edgesOf, type Node, nameOf, nodesOf, outline, targetsFrom } from "./outline.ts";
import { type Chart, delayOf } from "./settings.ts";

const MOST_STATES = 200;
const DEEPEST = 8;

export function checkChart(chart: Chart, tree: CheckContext): SettingProblem[] {
  const root = outline(chart);
  const nodes = nodesOf(root);
  if (nodes.length - 1 > MOST_STATES) {
    const message = `This chart has ${nodes.length - 1} states. Split it into charts of at most ${MOST_STATES}.`;
    return [{ path: ["states"], message }];
  }

  const problems: SettingProblem[] = [];
  const top = new Site({ chart, tree, problems }, []);
  const ids = new Set<string>();
  for (const node of nodes) {
    const site = top.at(...node.path);
    const { id } = node.state;
    if (id !== undefined && ids.has(id))
      site.at("id").refuse(`Another state has the id ${quote(id)}. Choose another.`);
    if (id !== undefined) ids.add(id);
    checkNesting(node, site);
    checkKeys(node, site);
    for (const key of ["entry", "exit"] as const) {
      for (const [index, action] of (node.state[key] ?? []).entries())
        checkAction(action, site.at(key, index));
    }
    const targets = targetsFrom(node);
    for (const edge of edgesOf(node)) checkEdge(edge, targets, top.under(edge));
  }
  for (const loop of endlessLoops(root)) {
    const round = [...loop, ...loop.slice(0, 1)].map(({ from }) => nameOf(from)).join(" → ");
    const message = `The chart would go round for ever without an event: ${round}. Use "after" or an event for one step.`;
    top.at(...(loop[0]?.edge.path ?? [])).refuse(message);
  }
  return problems;
}

function checkNesting({ state: { type, initial }, children, names, parent }: Node, site: Site): void {
  const within = [...children.keys()];
  if (names.length === DEEPEST + 1) site.refuse(`States nest at most ${DEEPEST} deep. Move this one up.`);
  if (type === "final" && parent?.state.type === "parallel") {
    site
      .at("type")
      .refuse("A part of a parallel state cannot be final itself. Give it a final state within.");
  }
  if (type === "parallel") {
    if (within.length === 0) site.refuse('A parallel state needs "states". Add them, or remove its type.');
    if (initial !== undefined)
      site.at("initial").refuse('All states in a parallel one are active. Remove "initial".');
  } else if (initial === undefined) {
    if (within.length > 0 && type !== "final") site.refuse(`"initial" is missing. ${suggest("", within)}`);
  } else if (!children.has(initial)) {
    site.at("initial").refuse(`${quote(initial)} is not one of the states here. ${suggest(initial, within)}`);
  } else if (children.get(initial)?.state.type === "final") {
    site
      .at("initial")
      .refuse(`${quote(initial)} is final, so it would end as it starts. Start in another state.`);
  }
}

function checkKeys({ state, children }: Node, site: Site): void {
  for (const key of ["states", "on", "after", "always"] as const) {
    if (state.type === "final" && state[key])
      site.at(key).refuse(`A final state has no ${quote(key)}. Remove one of the two.`);
  }
  const canFinish =
    state.type === "parallel" || [...children.values()].some((child) => child.state.type === "final");
  if (state.onDone && !canFinish)
    site.at("onDone").refuse('This state is never done. Give a state within it "type: final".');
  const delays = Object.keys(state.after ?? {});
  for (const key of delays) {
    const first = delays.find((other) => delayOf(other) === delayOf(key));
    if (first !== key)
      site.at("after", key).refuse(`${quote(key)} is as long as ${quote(first)}. Join the two.`);
  }
}

function checkEdge(
  { cause, target, guard, actions = [] }: Edge,
  targets: Map<string, Node>,
  site: Site,
): void {
  if (target === undefined) {
    if (cause === "always") site.refuse('"always" would be taken again and again. Give it a target.');
  } else if (!targets.has(target)) {
    site
      .at("target")
      .refuse(
        `${quote(target)} is not a state that can be reached from here. ${remedyFor(target, targets, site.chart)}`,
      );
  }
  if (guard) checkGuard(guard, site.at("guard"));
  for (const [index, action] of actions.entries()) checkAction(action, site.at("actions", index));
}

function remedyFor(target: string, targets: Map<string, Node>, chart: Chart): string {
  const isMeant = ({ names }: Node): boolean => names.at(-1) === target.split(/[.#]/).at(-1);
  const [spelling] = [...targets].find(([, node]) => isMeant(node)) ?? [];
  if (spelling !== undefined) return `Did you mean ${quote(spelling)}?`;
  const distant = nodesOf(outline(chart)).find(isMeant);
  if (distant) return `Give ${quote(nameOf(distant))} an id, and write that after a #, in quotes.`;
  return suggest(target, [...targets.keys()]);
}

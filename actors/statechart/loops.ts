import { CHANGES, nameAndParameters } from "./actions.ts";
import {
  actionsOf,
  type Edge,
  edgesOf,
  firstChildrenOf,
  lineageOf,
  type Node,
  nodesOf,
  targetsFrom,
} from "./outline.ts";

export interface Step {
  from: Node;
  edge: Edge;
  to: Node[];
  /** Whether a guarded transition is tried first. */
  mayLeave: boolean;
}

function innermost(node: Node): Node[] {
  return node.children.size === 0 ? [node] : firstChildrenOf(node).flatMap(innermost);
}

/** Where a state goes with no event, when no guard holds. */
function stepFrom(from: Node): Step | undefined {
  const under = (node: Node, cause: Edge["cause"]) =>
    edgesOf(node).flatMap((edge) => (edge.cause === cause ? [{ node, edge }] : []));
  const candidates = lineageOf(from).flatMap((node) => under(node, "always"));
  if (from.state.type === "final" && from.parent) candidates.push(...under(from.parent, "onDone"));
  const taken = candidates.find(({ edge }) => !edge.guard);
  const target = taken && targetsFrom(taken.node).get(taken.edge.target ?? "");
  return target && { from, edge: taken.edge, to: innermost(target), mayLeave: taken !== candidates[0] };
}

/** A guard can end a loop only if something on the way changes the context. */
function mayEnd(loop: Step[]): boolean {
  const actions = loop.flatMap(({ from }) => lineageOf(from).flatMap(actionsOf));
  return (
    loop.some(({ mayLeave }) => mayLeave) && actions.some((action) => nameAndParameters(action)[0] in CHANGES)
  );
}

/** The rounds of eventless transitions that cannot end. A round of guarded ones is found only when it runs. */
export function endlessLoops(root: Node): Step[][] {
  const loops: Step[][] = [];
  const seen = new Set<Node>();

  function follow(node: Node, trail: Step[]): void {
    const start = trail.findIndex(({ from }) => from === node);
    if (start >= 0) loops.push(trail.slice(start));
    if (seen.has(node)) return;
    seen.add(node);
    const step = stepFrom(node);
    if (step) for (const next of step.to) follow(next, [...trail, step]);
  }

  for (const node of nodesOf(root)) if (node.children.size === 0) follow(node, []);
  return loops.filter((loop) => !mayEnd(loop));
}

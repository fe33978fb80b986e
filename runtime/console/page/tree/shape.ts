// A list of actors as nested boxes, whose rows follow the flow of events.
import type { Actor } from "./condition.ts";

export interface Wire {
  from: string;
  to: string;
}

export interface Branch {
  actor: Actor;
  /** Its children. No wire joins one flow to another. */
  flows: Flow[];
}

/** Rows of actors, each below those that feed it. */
export type Flow = Branch[][];

export interface Shape {
  tops: Branch[];
  wires: Wire[];
}

export function shapeOf(actors: readonly Actor[]): Shape {
  const byName = new Map(actors.map((actor) => [actor.name, actor]));
  const lineages = new Map(actors.map((actor) => [actor.name, lineageOf(actor, byName)]));
  const readers = actors.filter(({ kind }) => kind === "reader");

  function sendersOf(name: string): Actor[] {
    const named = byName.get(name);
    if (named && named.kind !== "supervisor") return [named];
    if (named) return readers.filter((reader) => lineages.get(reader.name)?.includes(named));
    return actors.filter(
      (actor) =>
        actor.kind !== "supervisor" &&
        (actor.kind === "reader" ? lineages.get(actor.name) : [actor])?.some(({ groups }) =>
          groups.includes(name),
        ),
    );
  }

  const wires = actors.flatMap(({ name, from }) =>
    [...new Set(from.flatMap(sendersOf))].map((sender) => ({ from: sender.name, to: name })),
  );

  function branchOf(actor: Actor): Branch {
    const children = actors.filter(({ parent }) => parent === actor.name);
    if (children.length === 0) return { actor, flows: [] };
    const holder = (name: string) => lineages.get(name)?.find(({ parent }) => parent === actor.name);
    const links = wires.map(({ from, to }) => [holder(from), holder(to)] as const);
    const feedersOf = (child: Actor) =>
      links.flatMap(([from, to]) => (from && to === child && from !== child ? [from] : []));
    const flows = inFlows(children, feedersOf).map((flow) => inRows(flow, feedersOf));
    return { actor, flows: flows.map((rows) => rows.map((row) => row.map(branchOf))) };
  }

  const tops = actors.filter(({ parent }) => parent === null || !byName.has(parent));
  return { tops: tops.map(branchOf), wires };
}

/** The actor and its supervisors. A hub passes on whatever it was told, so parents may form a loop. */
function lineageOf(actor: Actor, byName: ReadonlyMap<string, Actor>): Actor[] {
  const lineage = new Set<Actor>();
  let next: Actor | undefined = actor;
  for (; next && !lineage.has(next); next = byName.get(next.parent ?? "")) lineage.add(next);
  return [...lineage];
}

function inFlows<Item>(items: Item[], feedersOf: (item: Item) => Item[]): Item[][] {
  const flowOf = new Map(items.map((item) => [item, new Set([item])]));
  for (const item of items) {
    const joined = new Set([item, ...feedersOf(item)].flatMap((each) => [...(flowOf.get(each) ?? [])]));
    for (const member of joined) flowOf.set(member, joined);
  }
  return [...new Set(flowOf.values())].map((flow) => items.filter((item) => flow.has(item)));
}

function inRows<Item>(items: Item[], feedersOf: (item: Item) => Item[]): Item[][] {
  const depths = new Map<Item, number>();
  function depthOf(item: Item): number {
    if (!depths.has(item)) {
      // Two supervisors may feed each other. The loop ends where it meets this.
      depths.set(item, -1);
      depths.set(item, Math.max(-1, ...feedersOf(item).map(depthOf)) + 1);
    }
    return depths.get(item) ?? 0;
  }
  const rows: Item[][] = [];
  for (const item of items) rows[depthOf(item)] = [...(rows[depthOf(item)] ?? []), item];
  return rows.filter(Boolean);
}

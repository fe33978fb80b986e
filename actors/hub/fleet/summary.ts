import { type ActorReport, type Health, isTroubled } from "../../kit/reports.ts";
import type { GatewaySummary } from "./operations.ts";

const MOST_FAULTS = 5;

type Standing = Pick<GatewaySummary, "id" | "online" | "reason" | "lastSeen" | "revision" | "incomplete">;

export function summaryOf(
  standing: Standing,
  health: Health | undefined,
  actors: ActorReport[],
): GatewaySummary {
  const troubled = actors.filter(isTroubled);
  const faults = [
    ...(health?.storeFault ? [{ cause: health.storeFault }] : []),
    ...troubled.map((actor) => ({ actor: actor.name, cause: troubleOf(actor) })),
  ];
  return {
    ...standing,
    revision: health?.revision ?? standing.revision,
    rate: standing.online ? health?.reads.rate : undefined,
    backlog: health && (health.outbox?.waiting ?? 0),
    oldest: health?.outbox?.oldest,
    dropped: health && droppedBy(health),
    faults: faults.slice(0, MOST_FAULTS),
    troubled: troubled.length,
  };
}

export function troubleOf({ fault, state, lastCrash }: ActorReport): string {
  return fault ?? (lastCrash ? `Crashed: ${lastCrash.reason}` : `It is ${state}.`);
}

function droppedBy({ drops, outbox, outboxes = {} }: Health): number {
  const queues = [outbox ?? [], Object.values(outboxes)].flat();
  return queues.reduce(
    (all, { dropped, setAside }) => all + dropped + setAside,
    drops.events + drops.setAside,
  );
}

/** Parents before their children, and children in start order. One whose parent is unknown counts as a root. */
export function inTreeOrder(actors: readonly ActorReport[]): ActorReport[] {
  const sorted = actors.toSorted((a, b) => a.position - b.position || a.name.localeCompare(b.name));
  const names = new Set(actors.map(({ name }) => name));
  const ordered = new Set<ActorReport>();
  const add = (actor: ActorReport): void => {
    if (ordered.has(actor)) return;
    ordered.add(actor);
    for (const child of sorted) if (child.parent === actor.name) add(child);
  };
  for (const actor of sorted) if (actor.parent === null || !names.has(actor.parent)) add(actor);
  return [...new Set([...ordered, ...sorted])];
}

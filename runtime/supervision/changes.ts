import { isDeepStrictEqual } from "node:util";
import { type ChildSpec, flatten, type SupervisorSpec, type WorkerSpec } from "./spec.ts";

/** How two trees differ, by the names of their actors. */
export interface Changes {
  added: string[];
  removed: string[];
  /** To be drained and started anew, with their state. */
  changed: string[];
  /** They run on, with other wires, flags or supervisors. */
  rewired: string[];
}

export function changesBetween(before: SupervisorSpec, after: SupervisorSpec): Changes {
  const old = placesIn(before);
  const next = placesIn(after);
  const changes: Changes = { added: [], removed: [], changed: [], rewired: [] };
  for (const name of old.keys()) if (!next.has(name)) changes.removed.push(name);
  for (const [name, place] of next) {
    const former = old.get(name);
    if (!former) changes.added.push(name);
    else if (!behavesAlike(former.spec, place.spec)) changes.changed.push(name);
    else if (!isDeepStrictEqual(former.ties, place.ties)) changes.rewired.push(name);
  }
  return changes;
}

/** Whether the second can use what the first saved. A module may change its path; a built-in has one name. */
export function isSuccessor(before: ChildSpec, after: ChildSpec): boolean {
  if (before.role !== "worker" || after.role !== "worker") return false;
  return before.type === after.type || (isModule(before) && isModule(after));
}

function isModule({ type }: WorkerSpec): boolean {
  return type.includes("/") || /\.[cm]?[jt]s$/.test(type);
}

function behavesAlike(a: ChildSpec, b: ChildSpec): boolean {
  if (a.role !== "worker" || b.role !== "worker") return a.role === b.role;
  if (a.fingerprint !== undefined || b.fingerprint !== undefined) return a.fingerprint === b.fingerprint;
  return a.definition === b.definition && isDeepStrictEqual(a.settings, b.settings);
}

function placesIn(root: SupervisorSpec): Map<string, { spec: ChildSpec; ties: unknown[] }> {
  const places = new Map<string, { spec: ChildSpec; ties: unknown[] }>();
  for (const parent of flatten(root)) {
    if (parent.role !== "supervisor") continue;
    for (const spec of parent.children) {
      const own =
        spec.role === "worker"
          ? [spec.from, spec.shutdown, spec.mailbox]
          : [spec.strategy, spec.intensity, spec.period, spec.backoff];
      places.set(spec.name, { spec, ties: [parent.name, spec.restart, spec.groups, ...own] });
    }
  }
  return places;
}

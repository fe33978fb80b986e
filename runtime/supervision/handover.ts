import type { Incarnation } from "../../actors/kit/incarnation.ts";
import { messageOf } from "../../drivers/errors.ts";
import type { Cell, Handover } from "./cell.ts";
import type { RemoteInput, WorkerSpec } from "./spec.ts";

/** What an incarnation that has drained hands over. A broken `save` must not make its actor irreplaceable. */
export function handoverOf(cell: Cell, life: Incarnation): Handover | undefined {
  if (cell.spec.role !== "worker" || life.exit?.reason === "crash") return undefined;
  const { definition } = cell.spec;
  try {
    const saved = definition.save?.(life.context as never);
    return saved === undefined ? undefined : { version: definition.version, saved };
  } catch (error) {
    cell.log.warn(`It could not save its state, so its successor starts without: ${messageOf(error)}`);
    return undefined;
  }
}

/** A copy, since the original may be needed again for a rollback. Throws if it cannot be migrated. */
export function inputFrom(
  handover: Handover | undefined,
  { definition }: WorkerSpec,
): Pick<RemoteInput, "saved" | "savedBy"> {
  if (!handover) return {};
  if ("remote" in definition) return { saved: handover.saved, savedBy: handover.version };
  return { saved: migrated(definition, structuredClone(handover.saved), handover.version) };
}

export function migrated(definition: WorkerSpec["definition"], saved: unknown, savedBy: number): unknown {
  if (savedBy === definition.version) return saved;
  const failure = `The state of version ${savedBy} cannot be migrated to version ${definition.version}`;
  if (!definition.migrate) throw new Error(`${failure}. Give the definition a migrate function.`);
  try {
    return definition.migrate(saved, savedBy);
  } catch (cause) {
    throw new Error(`${failure}: ${messageOf(cause)}`, { cause });
  }
}

import type { WireEvent } from "../../actors/kit/events.ts";
import { numberedKey } from "../../actors/kit/storage.ts";
import type { Cancel } from "../../drivers/clock.ts";
import { messageOf } from "../../drivers/errors.ts";
import type { Cell } from "./cell.ts";
import type { World } from "./host.ts";
import { isIrreplaceable } from "./mailbox.ts";

const MOST_SET_ASIDE = 100;
const LONGEST_STACK = 2000;

/** One shape for every crash, and for a supervisor that gave up. */
export interface CrashReport {
  actor: string;
  supervisor: string | null;
  /** ISO 8601. */
  time: string;
  reason: string;
  stack?: string;
  /** What it was dealing with. */
  event?: Pick<WireEvent, "type" | "source">;
  onProbation: boolean;
}

/** Counts, logs and announces crashes, and gets the event that caused one out of the way. */
export class Crashes {
  readonly #world: World;
  readonly #listeners = new Set<(report: CrashReport) => void>();

  constructor(world: World) {
    this.#world = world;
  }

  listen(listener: (report: CrashReport) => void): Cancel {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  report(cell: Cell, error: unknown): void {
    const poison = cell.opened;
    const report: CrashReport = {
      actor: cell.name,
      supervisor: cell.parent?.name ?? null,
      time: new Date(this.#world.clock.wall()).toISOString(),
      reason: cell.fitToShow(messageOf(error)),
      stack: error instanceof Error && error.stack ? cell.fitToShow(error.stack, LONGEST_STACK) : undefined,
      event: poison && { type: poison.event.type, source: poison.event.source },
      onProbation: cell.onProbation,
    };
    cell.lastCrash = { time: report.time, reason: report.reason };
    cell.count("crashes");
    cell.log.error(`Crashed: ${report.reason}`, { stack: report.stack });
    if (poison && !cell.onProbation) {
      cell.mailbox.finish(poison);
      this.#setAside(cell, poison.event);
    }
    // Later, so that a listener sees the actor gone and may itself start or stop others.
    for (const listener of this.#listeners) queueMicrotask(() => listener(report));
  }

  #setAside(cell: Cell, event: WireEvent): void {
    cell.count("eventsSetAside");
    if (!isIrreplaceable(event)) return;
    const table = this.#world.store.table<WireEvent>(cell.name, "_set-aside");
    const keys = table.entries().map(([key]) => key);
    for (const key of keys.slice(0, 1 - MOST_SET_ASIDE)) table.delete(key);
    table.set(numberedKey(Number(keys.at(-1) ?? 0) + 1), event);
  }
}

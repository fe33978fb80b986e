import { freemem } from "node:os";
import { SMALLEST_STEP } from "../../actors/kit/clock-history.ts";
import {
  type ActorFigures,
  cutShort,
  type Health,
  isTroubled,
  type OutboxFigures,
} from "../../actors/kit/reports.ts";
import { HUB_OUTBOX, type OutboxStats } from "../../actors/kit/storage.ts";
import type { Cell } from "../supervision/cell.ts";
import type { Runtime } from "../supervision/runtime.ts";
import { diskOf, isSynchronised, temperature } from "./machine-facts.ts";

export const TICK_MS = 500;
const RATE_WINDOW_MS = 5000;
/** The worst lag is kept for one to two of these, so that an idle gateway's next report still has it. */
const LAG_WINDOW_MS = 60_000;

interface Flow {
  readsIn: number;
  readsOut: number;
  in: number;
  out: number;
}

/** Works out health from the counters that actors keep anyway, so it adds nothing to the path of a read. */
export class Vitals {
  readonly #runtime: Runtime;
  readonly #revision: () => string | undefined;
  readonly #flows = new WeakMap<Cell, Flow>();
  readonly #startedAt: number;
  #tickedAt: number | undefined;
  #sampledAt: number;
  #lag = { since: 0, now: 0, before: 0 };
  #utilization = performance.eventLoopUtilization();
  #busy = 0;
  #wallOffset: number;
  #steps: Pick<Health["clock"], "steps" | "lastStep"> = { steps: 0 };

  constructor(runtime: Runtime, revision: () => string | undefined) {
    const { clock } = runtime.world;
    this.#runtime = runtime;
    this.#revision = revision;
    this.#startedAt = this.#sampledAt = this.#lag.since = clock.now();
    this.#wallOffset = clock.wall() - clock.now();
  }

  /** Time without ticks, as while the monitor is down, is no lag. */
  resume(): void {
    this.#tickedAt = undefined;
  }

  /** To be called every `TICK_MS`. How late it comes is the event loop's lag. */
  tick(): void {
    const { clock } = this.#runtime.world;
    const [now, wall] = [clock.now(), clock.wall()];
    if (now - this.#lag.since >= LAG_WINDOW_MS) this.#lag = { since: now, now: 0, before: this.#lag.now };
    this.#lag.now = Math.max(this.#lag.now, now - (this.#tickedAt ?? now) - TICK_MS);
    this.#tickedAt = now;

    const step = wall - now - this.#wallOffset;
    this.#wallOffset = wall - now;
    if (Math.abs(step) >= SMALLEST_STEP) {
      const lastStep = { time: new Date(wall).toISOString(), by: rounded(step / 1000) };
      this.#steps = { steps: this.#steps.steps + 1, lastStep };
    }
    if (now - this.#sampledAt >= RATE_WINDOW_MS) this.#sample(now);
  }

  health(): Health {
    const { clock, store, dataFolder } = this.#runtime.world;
    const { rss, heapUsed } = process.memoryUsage();
    const { [HUB_OUTBOX]: toHub, ...own } = store.outboxes();
    const notable = Object.entries(own).filter(([, each]) => each.waiting + each.dropped + each.setAside > 0);
    const storeFault = store.fault();
    const cells = [...this.#runtime.wiring.cells.values()];
    const readers = cells.filter(({ spec }) => spec.role === "worker" && spec.definition.kind === "reader");
    const figures = cells.map((cell) => [cell.name, this.#figuresOf(cell)] as const);
    return {
      version: 1,
      time: new Date(clock.wall()).toISOString(),
      uptime: Math.round((clock.now() - this.#startedAt) / 1000),
      revision: this.#revision(),
      troubled: cells.filter(isTroubled).length,
      reads: {
        total: total(readers, "readsOut"),
        rate: rounded(sum(readers.map((cell) => this.#flows.get(cell)?.out ?? 0))),
      },
      drops: {
        events: total(cells, "eventsDropped"),
        reads: total(cells, "readsDropped") + total(readers, "readsShed"),
        setAside: total(cells, "eventsSetAside"),
      },
      mailbox: sum(cells.map(({ mailbox }) => mailbox.size)),
      outbox: toHub && outboxFigures(toHub),
      outboxes:
        notable.length > 0
          ? Object.fromEntries(notable.map(([name, stats]) => [name, outboxFigures(stats)]))
          : undefined,
      storeFault: storeFault && cutShort(storeFault),
      memory: { rss, heap: heapUsed, available: freemem() },
      eventLoop: { lag: Math.round(Math.max(this.#lag.now, this.#lag.before)), busy: this.#busy },
      disk: diskOf(dataFolder),
      temperature: temperature(),
      clock: { synchronised: isSynchronised(), ...this.#steps },
      actors: Object.fromEntries(figures.filter(([, each]) => Object.keys(each).length > 0)),
    };
  }

  #sample(now: number): void {
    const seconds = (now - this.#sampledAt) / 1000;
    this.#sampledAt = now;
    for (const cell of this.#runtime.wiring.cells.values()) {
      const [readsIn, readsOut] = [total([cell], "readsIn"), total([cell], "readsOut")];
      const before = this.#flows.get(cell);
      this.#flows.set(cell, {
        readsIn,
        readsOut,
        in: rounded((readsIn - (before?.readsIn ?? 0)) / seconds),
        out: rounded((readsOut - (before?.readsOut ?? 0)) / seconds),
      });
    }
    const utilization = performance.eventLoopUtilization();
    const busy = performance.eventLoopUtilization(utilization, this.#utilization).utilization || 0;
    this.#busy = Math.round(Math.max(busy, 0) * 100) / 100;
    this.#utilization = utilization;
  }

  #figuresOf(cell: Cell): ActorFigures {
    const flow = this.#flows.get(cell);
    const dropped = total([cell], "eventsDropped") + total([cell], "eventsSetAside");
    const all = { in: flow?.in, out: flow?.out, mailbox: cell.mailbox.size, dropped };
    return Object.fromEntries(Object.entries(all).filter(([, value]) => value));
  }
}

function outboxFigures({ oldest, ...counts }: OutboxStats): OutboxFigures {
  return { ...counts, oldest: oldest === undefined ? undefined : new Date(oldest).toISOString() };
}

function total(cells: Cell[], counter: string): number {
  return sum(cells.map(({ counters }) => counters.get(counter) ?? 0));
}

function sum(values: number[]): number {
  return values.reduce((all, value) => all + value, 0);
}

function rounded(value: number): number {
  return Math.round(value * 10) / 10;
}

import { backoffDelay } from "../../actors/kit/backoff.ts";
import type { Exit } from "../../actors/kit/incarnation.ts";
import type { ChildSpec, SupervisorFlags } from "./spec.ts";

/** A started child, worker or supervisor alike. */
export interface Running {
  /** Resolves once it has drained and gone. */
  stop(): Promise<void>;
  kill(): void;
}

export interface Slot {
  spec: ChildSpec;
  running: Running | undefined;
  /** What the supervisor is to do with it next: `start` it, wait for a restart to come due, or nothing. */
  next: "start" | PendingRestart | undefined;
  /** It is to be stopped, so its exit is no news. */
  doomed: boolean;
  startedAt: number;
  /** Exits in a row, each after less than a `period` of running. */
  failures: number;
}

export interface PendingRestart {
  delay: number;
}

/** A supervisor's children in start order, and OTP's rules for what follows an exit. It does no I/O. */
export class Roster {
  readonly #flags: SupervisorFlags;
  #slots: Slot[] = [];
  #restartTimes: number[] = [];

  constructor(flags: SupervisorFlags, children: readonly ChildSpec[]) {
    this.#flags = flags;
    for (const child of children) this.add(child);
  }

  get budgetSpent(): boolean {
    return this.#restartTimes.length > this.#flags.intensity;
  }

  get nextToStart(): Slot | undefined {
    return this.#slots.find((slot) => slot.next === "start");
  }

  get nextToStop(): Slot | undefined {
    return this.#slots.findLast((slot) => slot.doomed);
  }

  add(spec: ChildSpec): void {
    this.#slots.push({ spec, running: undefined, next: "start", doomed: false, startedAt: 0, failures: 0 });
  }

  remove(name: string): void {
    for (const slot of this.#slots) if (slot.spec.name === name) this.#retire(slot);
    this.#slots = this.#slots.filter((slot) => slot.spec.name !== name || slot.doomed);
  }

  started(slot: Slot, running: Running, now: number): void {
    Object.assign(slot, { running, next: undefined, startedAt: now });
  }

  stopped(slot: Slot): void {
    Object.assign(slot, { running: undefined, doomed: false });
    if (slot.next === undefined) this.#slots = this.#slots.filter((other) => other !== slot);
  }

  /** Applies restart type and strategy to an exit. Returns the restart that must now be waited for, if any. */
  exited(slot: Slot, exit: Exit, now: number): PendingRestart | undefined {
    if (slot.doomed) return undefined;
    slot.running = undefined;
    const { restart } = slot.spec;
    if (restart === "temporary" || (restart === "transient" && exit.reason !== "crash")) return undefined;

    const { period, backoff } = this.#flags;
    this.#restartTimes = [...this.#restartTimes.filter((time) => now - time <= period), now];
    slot.failures = now - slot.startedAt > period ? 1 : slot.failures + 1;

    const pending = { delay: backoffDelay(slot.failures, backoff) };
    for (const member of this.#restartGroup(slot)) {
      // A temporary child gets one start, and may not have had it yet.
      const comesBack = member.spec.restart !== "temporary" || member.next !== undefined;
      const isLeaving = member.doomed && member.next === undefined;
      member.doomed = member.running !== undefined;
      member.next = comesBack && !isLeaving ? pending : undefined;
    }
    return pending;
  }

  due(pending: PendingRestart): void {
    for (const slot of this.#slots) if (slot.next === pending) slot.next = "start";
  }

  retireAll(): void {
    for (const slot of this.#slots) this.#retire(slot);
  }

  killAll(): void {
    for (const slot of this.#slots.toReversed()) slot.running?.kill();
  }

  #retire(slot: Slot): void {
    slot.doomed = slot.running !== undefined;
    slot.next = undefined;
  }

  #restartGroup(slot: Slot): Slot[] {
    switch (this.#flags.strategy) {
      case "one_for_one":
        return [slot];
      case "one_for_all":
        return this.#slots;
      case "rest_for_one":
        return this.#slots.slice(this.#slots.indexOf(slot));
    }
  }
}

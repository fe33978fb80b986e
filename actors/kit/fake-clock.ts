import { setImmediate as nextTurn } from "node:timers/promises";
import type { Cancel, Clock } from "../../drivers/clock.ts";

interface Timer {
  due: number;
  callback: () => void;
}

/** A clock that moves only when told to, and stops at each timer on the way. */
export class FakeClock implements Clock {
  #now = 0;
  #epoch = Date.UTC(2026, 0, 1);
  readonly #timers = new Set<Timer>();

  now(): number {
    return this.#now;
  }

  wall(): number {
    return this.#epoch + this.#now;
  }

  after(ms: number, callback: () => void): Cancel {
    const timer = { due: this.#now + Math.max(ms, 0), callback };
    this.#timers.add(timer);
    return () => void this.#timers.delete(timer);
  }

  /** How many timers are armed. */
  get pending(): number {
    return this.#timers.size;
  }

  /** Sets the date, as a time server would. Timers take no notice. */
  setWall(wall: number): void {
    this.#epoch = wall - this.#now;
  }

  /** Moves on by `ms`, letting promises settle after each timer. */
  async advance(ms: number): Promise<void> {
    const end = this.#now + ms;
    await nextTurn();
    for (let timer = this.#firstBy(end); timer; timer = this.#firstBy(end)) {
      this.#timers.delete(timer);
      this.#now = timer.due;
      timer.callback();
      await nextTurn();
    }
    this.#now = end;
  }

  #firstBy(end: number): Timer | undefined {
    let first: Timer | undefined;
    for (const timer of this.#timers) {
      if (timer.due <= end && (!first || timer.due < first.due)) first = timer;
    }
    return first;
  }
}

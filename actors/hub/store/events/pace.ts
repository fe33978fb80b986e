import { setImmediate as othersFirst } from "node:timers/promises";
import type { Clock } from "../../../../drivers/clock.ts";

/** How long the search for one page may go on. */
export const SEARCH_MS = 5000;

const SLICE_MS = 10;
const FIRST_SLICE = 64;
const LARGEST_SLICE = 4096;

/** SQLite works on the thread that also takes in events, so a search goes in slices and gives way between them. */
export class Pace {
  /** How many events to look at next. It follows what the slices before it cost. */
  slice = FIRST_SLICE;
  readonly #clock: Clock;
  readonly #deadline: number;
  #resumed: number;

  constructor(clock: Clock) {
    this.#clock = clock;
    this.#resumed = clock.now();
    this.#deadline = this.#resumed + SEARCH_MS;
  }

  get overdue(): boolean {
    return this.#clock.now() > this.#deadline;
  }

  async giveWay(): Promise<void> {
    const quick = this.#clock.now() - this.#resumed < SLICE_MS;
    this.slice = quick ? Math.min(this.slice * 2, LARGEST_SLICE) : Math.max(this.slice / 2, FIRST_SLICE);
    await othersFirst();
    this.#resumed = this.#clock.now();
  }
}

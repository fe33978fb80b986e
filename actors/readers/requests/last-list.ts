import type { Clock } from "../../../drivers/clock.ts";
import { ReadpointError } from "../../../drivers/errors.ts";
import type { Read } from "../../kit/events.ts";
import type { TagList } from "../api/schemas.ts";
import { Tally } from "./tally.ts";

const MOST_KEPT_READS = 5000;
const MOST_WAITERS = 64;

/** The reads of the last `period` that had any. It keeps whole batches, and folds them only when asked. */
export class LastList {
  readonly #clock: Clock;
  readonly #period: number;
  readonly #waiters = new Set<() => void>();
  #batches: { reads: readonly Read[]; at: number; wall: number }[] = [];
  #reads = 0;
  /** When the newest batch that is no longer kept came. */
  #droppedAt = -Infinity;

  constructor(clock: Clock, period: number) {
    this.#clock = clock;
    this.#period = period;
  }

  /** Runs for every batch. */
  add(reads: readonly Read[]): void {
    const at = this.#clock.now();
    this.#batches.push({ reads, at, wall: this.#clock.wall() });
    this.#reads += reads.length;
    for (let oldest = this.#batches[0]; oldest; oldest = this.#batches[0]) {
      if (at - oldest.at <= this.#period && this.#reads <= MOST_KEPT_READS) break;
      this.#batches.shift();
      this.#reads -= oldest.reads.length;
      this.#droppedAt = oldest.at;
    }
    for (const wake of this.#waiters) wake();
  }

  get(): TagList | null {
    const newest = this.#batches.at(-1);
    if (!newest) return null;
    const tally = new Tally();
    tally.truncated = newest.at - this.#droppedAt <= this.#period;
    for (const { reads, wall } of this.#batches) tally.add(reads, wall);
    return tally.list();
  }

  take(): TagList | null {
    const list = this.get();
    this.#batches = [];
    this.#reads = 0;
    this.#droppedAt = -Infinity;
    return list;
  }

  async wait(ms: number): Promise<void> {
    if (this.#batches.length > 0) return;
    if (this.#waiters.size >= MOST_WAITERS) {
      throw new ReadpointError(
        "unavailable",
        `${MOST_WAITERS} callers wait for this list already. Try later.`,
      );
    }
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        cancel();
        this.#waiters.delete(wake);
        resolve();
      };
      const cancel = this.#clock.after(ms, wake);
      this.#waiters.add(wake);
    });
  }
}

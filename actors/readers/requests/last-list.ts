import type { Clock } from "../../../drivers/clock.ts";
import { ReadpointError } from "../../../drivers/errors.ts";
import type { Read } from "../../kit/events.ts";
import type { TagList } from "../api/schemas.ts";
import { ReadQueue } from "./read-queue.ts";
import { Tally } from "./tally.ts";

const MOST_KEPT_READS = 5000;
const MOST_WAITERS = 64;

/** The reads of the last `period` that had any. It folds them only when asked. */
export class LastList {
  readonly #clock: Clock;
  readonly #period: number;
  readonly #waiters = new Set<() => void>();
  #kept = new ReadQueue();
  /** When the newest read came that had to make room. */
  #crowdedOutAt = -Infinity;

  constructor(clock: Clock, period: number) {
    this.#clock = clock;
    this.#period = period;
  }

  /** Runs for every batch. */
  add(reads: readonly Read[]): void {
    const at = this.#clock.now();
    const wall = this.#clock.wall();
    const kept = this.#kept;
    while (kept.size > 0 && at - kept.oldestAt > this.#period) kept.dropOldest();
    for (const read of reads) {
      if (kept.size === MOST_KEPT_READS) {
        this.#crowdedOutAt = kept.oldestAt;
        kept.dropOldest();
      }
      kept.push(read, at, wall);
    }
    for (const wake of this.#waiters) wake();
  }

  get(): TagList | null {
    if (this.#kept.size === 0) return null;
    const tally = new Tally();
    tally.truncated = this.#kept.newestAt - this.#crowdedOutAt <= this.#period;
    for (const { read, wall } of this.#kept) tally.add([read], wall);
    return tally.list();
  }

  take(): TagList | null {
    const list = this.get();
    this.#kept = new ReadQueue();
    this.#crowdedOutAt = -Infinity;
    return list;
  }

  async wait(ms: number): Promise<void> {
    if (this.#kept.size > 0) return;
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

import type { BoundarySpec } from "../model.ts";

/** When cycles start and end, on the monotonic clock. It counts from planned times, so lateness never adds up. */
export class Schedule {
  /** When the running cycle's duration is over. */
  endsAt = Infinity;
  /** When the next cycle starts without a trigger. */
  nextAt = Infinity;
  readonly #duration: number;
  readonly #period: number;
  readonly #repeats: boolean;
  #plannedStart = 0;

  constructor({ duration = 0, repeatPeriod = 0, startTriggers = [] }: BoundarySpec) {
    this.#duration = duration;
    this.#period = repeatPeriod;
    this.#repeats = repeatPeriod > 0 || startTriggers.length === 0;
  }

  /** For a cycle that a client or a trigger starts. */
  start(now: number): void {
    this.#plannedStart = now;
    this.endsAt = now + (this.#duration || Infinity);
  }

  /** For a cycle that was due at `nextAt`. Those that a stall made it miss are skipped, and the beat is kept. */
  repeat(now: number): void {
    const late = Math.max(now - this.nextAt, 0);
    const beat = Math.max(this.#period, this.#duration);
    this.start(beat === 0 ? now : this.nextAt + Math.round(late / beat) * beat);
    // A cycle cut to a sliver would report the tags in view as gone.
    const stalled = this.#duration > 0 && late > this.#duration / 2;
    if (stalled && this.#period > this.#duration) this.endsAt = now + this.#duration;
  }

  /** Whether a cycle that ends at `end` is followed by the next at once. */
  abuts(end: number): boolean {
    return this.#repeats && (this.#period === 0 || this.#plannedStart + this.#period <= end);
  }

  stop(end: number): void {
    if (this.abuts(end)) this.nextAt = end;
    else this.nextAt = this.#repeats ? this.#plannedStart + this.#period : Infinity;
  }

  forget(): void {
    this.nextAt = Infinity;
  }
}

import type { Read } from "../../kit/events.ts";
import type { Plan, Seen, Tags } from "../spec/compile.ts";

/** The tags of one event cycle. */
export class Collection {
  /** When a tag was last new to the cycle, on the monotonic clock. */
  lastNewAt: number;
  /** A tag that passes some report's filter has been read. Only looked for if the spec asks. */
  hasData = false;
  dropped = 0;
  readonly #tags = new Map<string, Seen>();
  /** Present by smoothing, and not yet read in this cycle. */
  readonly #lingering = new Map<string, Seen>();
  readonly #plan: Plan;
  readonly #most: number;
  readonly #wantsData: boolean;

  constructor(plan: Plan, most: number, wantsData: boolean, now: number) {
    this.#plan = plan;
    this.#most = most;
    this.#wantsData = wantsData;
    this.lastNewAt = now;
  }

  get tags(): Tags {
    return this.#lingering.size === 0 ? this.#tags : new Map([...this.#lingering, ...this.#tags]);
  }

  /** Runs for every read. */
  add(reads: readonly Read[], now: number, wall: number): void {
    for (const read of reads) {
      const key = this.#plan.keyOf(read);
      if (key === undefined) continue;
      const known = this.#tags.get(key);
      if (known) {
        known.last = wall;
        // A reader does not get a tag's TID at every sighting.
        if (read.tid === undefined || known.read.tid !== undefined) continue;
        known.read = read;
      } else if (this.#lingering.delete(key)) {
        this.#tags.set(key, { read, first: wall, last: wall });
      } else if (this.#hasRoom()) {
        this.#tags.set(key, { read, first: wall, last: wall });
        this.lastNewAt = now;
      } else {
        this.dropped++;
        continue;
      }
      if (this.#wantsData && !this.hasData) this.hasData = this.#plan.passesAnyFilter(read);
    }
  }

  /** Such a tag is no new data: it would end each cycle as it starts, without a pause. */
  addLingering(reads: readonly Read[], wall: number): void {
    for (const read of reads) {
      const key = this.#plan.keyOf(read);
      if (key === undefined || this.#tags.has(key) || this.#lingering.has(key)) continue;
      if (this.#hasRoom()) this.#lingering.set(key, { read, first: wall, last: wall });
      else this.dropped++;
    }
  }

  #hasRoom(): boolean {
    return this.#tags.size + this.#lingering.size < this.#most;
  }
}

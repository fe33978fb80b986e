import type { Read } from "../../kit/events.ts";
import type { TagList } from "../api/schemas.ts";

export const MOST_TAGS = 10_000;

interface Entry {
  strongest: Read;
  tid: string | undefined;
  count: number;
  first: number;
  last: number;
}

/** Folds reads into a list that has each tag once. */
export class Tally {
  truncated = false;
  readonly #entries = new Map<string, Entry>();

  add(reads: readonly Read[], wall: number): void {
    for (const read of reads) {
      // Tags that differ only in their filter value share an id, and each is a target of its own.
      const key = read.hex || read.id;
      const entry = this.#entries.get(key);
      if (entry) {
        if ((read.rssi ?? -Infinity) > (entry.strongest.rssi ?? -Infinity)) entry.strongest = read;
        entry.tid ??= read.tid;
        entry.count += read.count ?? 1;
        entry.last = wall;
      } else if (this.#entries.size < MOST_TAGS) {
        this.#entries.set(key, {
          strongest: read,
          tid: read.tid,
          count: read.count ?? 1,
          first: wall,
          last: wall,
        });
      } else {
        this.truncated = true;
      }
    }
  }

  list(): TagList {
    const tags = [...this.#entries.values()].map(({ strongest, tid, count, first, last }) => ({
      ...strongest,
      ...(tid !== undefined && { tid }),
      count,
      firstSeen: new Date(first).toISOString(),
      lastSeen: new Date(last).toISOString(),
    }));
    return { tags, truncated: this.truncated };
  }
}

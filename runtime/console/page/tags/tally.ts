// The tags that this tab has heard of. Rows are changed in place, since there may be tens of thousands.
import { cell } from "../../../../actors/connectors/csv-format.ts";
import type { Census } from "../../../monitoring/operations.ts";

export const MOST_ROWS = 50_000;
export const KEPT_SECONDS = 30;
/** A tag is in view until it has not been read for this long. */
export const IN_VIEW_MS = 3000;

/** One tag at one reader. `count` is of all its reads; `rssi` and `antenna` are the latest. */
export type Row = Census["tags"][number] & {
  key: string;
  firstSeen: number;
  lastSeen: number;
  /** A second each, up to the census in which it was last read. */
  strengths: (number | undefined)[];
  lastCensus: number;
};

export class Tally {
  readonly rows = new Map<string, Row>();
  /** How many have been added, and when the last one was. */
  censuses = 0;
  now = 0;
  /** Whether a limit has left a tag out. */
  incomplete = false;

  add({ tags, omitted }: Census, now: number): void {
    this.censuses += 1;
    this.now = now;
    if (omitted > 0) this.incomplete = true;
    for (const tag of tags) {
      const key = `${tag.reader} ${tag.hex || tag.id}`;
      const row = this.rows.get(key) ?? this.#enter(key, tag);
      const missed = Math.min(this.censuses - row.lastCensus - 1, KEPT_SECONDS);
      for (let gap = 0; gap < missed; gap++) row.strengths.push(undefined);
      row.strengths.push(tag.rssi);
      row.strengths.splice(0, row.strengths.length - KEPT_SECONDS);
      row.count += tag.count;
      row.antenna = tag.antenna;
      row.rssi = tag.rssi;
      row.lastSeen = now;
      row.lastCensus = this.censuses;
    }
    if (this.rows.size > MOST_ROWS) this.#forgetOldest();
  }

  isInView(row: Row): boolean {
    return this.now - row.lastSeen < IN_VIEW_MS;
  }

  /** Up to now. */
  strengthsOf({ strengths, lastCensus }: Row): (number | undefined)[] {
    const since = Array<undefined>(Math.min(this.censuses - lastCensus, KEPT_SECONDS)).fill(undefined);
    return [...strengths, ...since].slice(-KEPT_SECONDS);
  }

  clear(): void {
    this.rows.clear();
    this.incomplete = false;
  }

  #enter(key: string, tag: Census["tags"][number]): Row {
    const { now, censuses } = this;
    const row = { ...tag, key, count: 0, firstSeen: now, lastSeen: now, strengths: [], lastCensus: censuses };
    this.rows.set(key, row);
    return row;
  }

  #forgetOldest(): void {
    const newestFirst = [...this.rows.values()].sort((a, b) => b.lastSeen - a.lastSeen);
    for (const { key } of newestFirst.slice(MOST_ROWS)) this.rows.delete(key);
    this.incomplete = true;
  }
}

export function csvOf(rows: readonly Row[]): string {
  const time = (ms: number) => new Date(ms).toISOString();
  const lines = rows.map(({ id, hex, reader, antenna, rssi, count, firstSeen, lastSeen }) =>
    [id, hex, reader, antenna, rssi, count, time(firstSeen), time(lastSeen)].map(cell).join(","),
  );
  // Without the byte-order mark, Excel does not take it for UTF-8.
  return ["\uFEFFid,hex,reader,antenna,rssi,count,firstSeen,lastSeen", ...lines, ""].join("\r\n");
}

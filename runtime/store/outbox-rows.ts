import type { OutboxEntry } from "../../actors/kit/storage.ts";
import type { Database } from "../../drivers/sqlite.ts";

export interface Totals {
  lastSeq: number;
  waiting: number;
  bytes: number;
  dropped: number;
  setAside: number;
}

/** An entry without its payload. */
export interface Heading {
  seq: number;
  run: string;
  queuedAt: number;
  bytes: number;
}

export const NO_TOTALS: Readonly<Totals> = { lastSeq: 0, waiting: 0, bytes: 0, dropped: 0, setAside: 0 };

const KEPT_ASIDE = 1000;
const KEPT_ASIDE_BYTES = 4 * 2 ** 20;
const LONGEST_REASON = 1000;
const LONGEST_PAGE = 256;

/** The outboxes that have anything to show. */
export function outboxNames(database: Database): string[] {
  return database
    .prepare<{ name: string }>("SELECT name FROM outboxes WHERE waiting + dropped + set_aside > 0")
    .all()
    .map(({ name }) => name);
}

/** The runs that have entries waiting in any outbox. */
export function runsInUse(database: Database): Set<string> {
  const rows = database.prepare<{ run: string }>("SELECT DISTINCT run FROM entries").all();
  return new Set(rows.map(({ run }) => run));
}

/** The SQL of one outbox. */
export class OutboxRows {
  readonly #database: Database;
  readonly #name: string;

  constructor(database: Database, name: string) {
    this.#database = database;
    this.#name = name;
  }

  totals(): Totals {
    const sql = `SELECT last_seq AS lastSeq, waiting, bytes, dropped, set_aside AS setAside
      FROM outboxes WHERE name = ?`;
    return { ...(this.#database.prepare<Totals>(sql).get(this.#name) ?? NO_TOTALS) };
  }

  saveTotals({ lastSeq, waiting, bytes, dropped, setAside }: Totals): void {
    this.#database
      .prepare("REPLACE INTO outboxes VALUES (?, ?, ?, ?, ?, ?)")
      .run(this.#name, lastSeq, waiting, bytes, dropped, setAside);
  }

  /** Oldest first, in growing pages, since most callers stop early. */
  *headings(afterSeq: number): Generator<Heading, undefined> {
    const sql = `SELECT seq, run, queued_at AS queuedAt, length(payload) AS bytes
      FROM entries WHERE outbox = ? AND seq > ? ORDER BY seq LIMIT ?`;
    for (let after = afterSeq, size = 1; ; size = Math.min(size * 4, LONGEST_PAGE)) {
      const page = this.#database.prepare<Heading>(sql).all(this.#name, after, size);
      yield* page;
      const last = page[size - 1];
      if (!last) return;
      after = last.seq;
    }
  }

  entries(afterSeq: number, throughSeq: number): OutboxEntry[] {
    const sql = `SELECT run, seq, payload, queued_at AS queuedAt, monotonic
      FROM entries WHERE outbox = ? AND seq > ? AND seq <= ? ORDER BY seq`;
    return this.#database.prepare<OutboxEntry>(sql).all(this.#name, afterSeq, throughSeq);
  }

  insert({ seq, run, queuedAt, monotonic, payload }: OutboxEntry): void {
    this.#database
      .prepare("INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?)")
      .run(this.#name, seq, run, queuedAt, monotonic, payload);
  }

  deleteThrough(seq: number): void {
    this.#database.prepare("DELETE FROM entries WHERE outbox = ? AND seq <= ?").run(this.#name, seq);
  }

  /** Moves entries aside with their reasons, and keeps only the newest of those there. */
  moveAside(reasons: ReadonlyMap<number, string>): void {
    if (reasons.size === 0) return;
    const copy = `REPLACE INTO set_aside
      SELECT outbox, seq, run, queued_at, ?, payload FROM entries WHERE outbox = ? AND seq = ?`;
    for (const [seq, reason] of reasons) {
      this.#database.prepare(copy).run(reason.slice(0, LONGEST_REASON), this.#name, seq);
      this.#database.prepare("DELETE FROM entries WHERE outbox = ? AND seq = ?").run(this.#name, seq);
    }
    const trim = `DELETE FROM set_aside WHERE rowid IN (
      SELECT id FROM (
        SELECT rowid AS id, count(*) OVER newer AS place, sum(length(payload)) OVER newer AS bytes
        FROM set_aside WHERE outbox = ? WINDOW newer AS (ORDER BY seq DESC)
      ) WHERE place > ? OR (place > 1 AND bytes > ?))`;
    this.#database.prepare(trim).run(this.#name, KEPT_ASIDE, KEPT_ASIDE_BYTES);
  }

  deleteAside(): void {
    this.#database.prepare("DELETE FROM set_aside WHERE outbox = ?").run(this.#name);
  }
}

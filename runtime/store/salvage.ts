import { type Database, isDamage, openDatabase, type SqlValue } from "../../drivers/sqlite.ts";
import { MIGRATIONS } from "./schema.ts";

type Row = Record<string, SqlValue>;

const PAGE_ROWS = 200;
/** How many unreadable rows in a row end the search. */
const LONGEST_GAP = 10_000;

// Totals follow from what was saved. Entries that an outbox had and no longer has count as dropped.
const RECOUNT = `
  INSERT OR IGNORE INTO outboxes SELECT DISTINCT outbox, 0, 0, 0, 0, 0 FROM entries;
  UPDATE outboxes SET (last_seq, dropped, waiting, bytes) = (
    SELECT max(last_seq, ifnull(max(seq), 0)), dropped + max(waiting - count(*), 0),
      count(*), ifnull(sum(length(payload)), 0)
    FROM entries WHERE outbox = name
  )`;

/**
 * Copies what can still be read from a damaged database into a new one, and says how many entries that
 * saved. One bad page should not cost a week's backlog. It never throws: the gateway has to start.
 */
export async function salvage(damagedPath: string, fresh: Database): Promise<number> {
  let damaged: Database | undefined;
  try {
    const source = await openDatabase(damagedPath, MIGRATIONS);
    damaged = source;
    return fresh.transaction(() => {
      insert(fresh, "outboxes", readable(source, "SELECT * FROM outboxes") ?? []);
      insert(fresh, "state", readableState(source));
      const saved = insert(fresh, "entries", readableEntries(source));
      fresh.exec(RECOUNT);
      return saved;
    });
  } catch {
    return 0;
  } finally {
    damaged?.close();
  }
}

/** From each end of the table up to the damage. */
function* readableState(source: Database): Generator<Row> {
  for (const [beyond, order, start] of [
    [">", "ASC", ""],
    ["<", "DESC", "\u{10FFFF}"],
  ] as const) {
    const sql = `SELECT * FROM state
      WHERE (owner, name, key) ${beyond} (?, ?, ?) AND json_valid(key) AND json_valid(value)
      ORDER BY owner ${order}, name ${order}, key ${order} LIMIT 1`;
    // Disordered pages could lead in a circle.
    const seen = new Set<string>();
    let place: SqlValue[] = [start, "", ""];
    while (!seen.has(JSON.stringify(place))) {
      seen.add(JSON.stringify(place));
      const row = readable(source, sql, ...place)?.[0];
      if (!row) break;
      yield row;
      place = Object.values(row).slice(0, 3);
    }
  }
}

function* readableEntries(source: Database): Generator<Row> {
  const sql = "SELECT rowid AS id, * FROM entries WHERE rowid > ? ORDER BY rowid LIMIT ?";
  // Row ids start far from 1 once older entries have left, so the index says where to begin.
  const first =
    "SELECT min(rowid) - 1 AS id FROM entries INDEXED BY sqlite_autoindex_entries_1 WHERE outbox >= ''";
  let after = Number(readable(source, first)?.[0]?.id ?? 0);
  for (let gap = 0; gap < LONGEST_GAP; ) {
    const rows = (gap === 0 && readable(source, sql, after, PAGE_ROWS)) || readable(source, sql, after, 1);
    if (rows?.length === 0) return;
    gap = rows ? 0 : gap + 1;
    const before = after;
    for (const { id, ...entry } of rows ?? []) {
      after = Number(id);
      if (entry.payload instanceof Uint8Array && Number.isSafeInteger(entry.seq)) yield entry;
    }
    after = Math.max(after, before + 1);
  }
}

function readable(source: Database, sql: string, ...parameters: SqlValue[]): Row[] | undefined {
  try {
    return source.prepare(sql).all(...parameters);
  } catch (error) {
    if (isDamage(error)) return undefined;
    throw error;
  }
}

function insert(fresh: Database, table: string, rows: Iterable<Row>): number {
  let count = 0;
  for (const row of rows) {
    const values = Object.values(row);
    const marks = values.map(() => "?").join();
    count += fresh.prepare(`INSERT OR IGNORE INTO ${table} VALUES (${marks})`).run(...values).changes;
  }
  return count;
}

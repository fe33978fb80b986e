import type { ContextEntry } from "../../events/context.ts";
import type { EpcisEvent } from "../../events/schema.ts";
import { joined, placeholders, type Sql } from "../sql.ts";
import { conditionOf, type Filter } from "./conditions.ts";

export interface EventQuery {
  /** All must hold. */
  where: Filter[];
  /** The `next` of the page before; 0 for the first page. Unless the query sets an order, any `seq` will do. */
  after: number;
  limit: number;
}

export interface EventPage {
  /** In the order of their commits, unless the query sets another. */
  events: EpcisEvent[];
  /** What the document that holds these events must add to its `@context`. */
  context?: ContextEntry[];
  /** A `seq` to go on after. Absent on the last page, and only there: a page before it may be short or empty. */
  next?: number;
}

/** A page ends early past this many bytes of events. */
const FULL_PAGE_BYTES = 8 * 2 ** 20;

export async function findEvents(sql: Sql, { where, after, limit }: EventQuery): Promise<EventPage> {
  const conditions = await Promise.all(where.map((filter) => conditionOf(sql, filter)));
  const { text, values } = joined("AND", [{ text: "seq > ?", values: [after] }, ...conditions]);
  const found = await sql.query<{ seq: number; bytes: number }>(
    `SELECT seq, octet_length(body) AS bytes FROM events WHERE ${text} ORDER BY seq LIMIT ?`,
    [...values, limit + 1],
  );

  const seqs: number[] = [];
  let pageBytes = 0;
  for (const { seq, bytes } of found.slice(0, limit)) {
    if (pageBytes > FULL_PAGE_BYTES) break;
    seqs.push(seq);
    pageBytes += bytes;
  }
  if (seqs.length === 0) return { events: [] };

  const rows = await sql.query<{ record_time: number; body: string }>(
    `SELECT record_time, body FROM events WHERE seq IN (${placeholders(seqs.length)}) ORDER BY seq`,
    seqs,
  );
  const events = rows.map(
    (row): EpcisEvent => ({ ...JSON.parse(row.body), recordTime: new Date(row.record_time).toISOString() }),
  );
  return found.length > seqs.length ? { events, next: seqs.at(-1) } : { events };
}

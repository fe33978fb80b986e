// The observation log is the ObjectEvents as they were stored. A retraction marks an entry, and removes none.
import { type Condition, joined, type Sql } from "../../store/sql.ts";
import type { Page, Paging } from "../fields.ts";
import { keyOf } from "../names.ts";
import { paged, seqAfter } from "../rows.ts";
import type { Observation } from "./model.ts";
import { happeningOf, mapEvents, STANDING } from "./timeline.ts";

export interface ObservationQuery extends Paging {
  item?: string;
  sensor?: string;
  from?: number;
  to?: number;
}

/** A page ends early past this many bytes of events. */
const FULL_PAGE_BYTES = 8 * 2 ** 20;

export async function findObservations(sql: Sql, query: ObservationQuery): Promise<Page<Observation>> {
  const { item, sensor, from, to, limit, after } = query;
  const conditions: Condition[] = [];
  const where = (text: string, value: string | number | undefined) => {
    if (value !== undefined) conditions.push({ text, values: [value] });
  };
  where("e.type = 'ObjectEvent' AND e.declaration_time IS NULL AND e.seq > ?", seqAfter(after));
  where("e.seq = i.seq AND i.role = 'epc' AND i.identity = ?", item && keyOf(item));
  where("e.read_point = ?", sensor && keyOf(sensor));
  where("e.event_time >= ?", from);
  where("e.event_time < ?", to);
  const { text, values } = joined("AND", conditions);
  const rows = await sql.query<{ seq: number; bytes: number; standing: number }>(
    `SELECT e.seq, octet_length(e.body) AS bytes, CASE WHEN ${STANDING} THEN 1 ELSE 0 END AS standing
    FROM ${item ? "identifiers i CROSS JOIN " : ""}events e WHERE ${text} ORDER BY ${item ? "i" : "e"}.seq LIMIT ?`,
    [...values, limit + 1],
  );

  let bytes = 0;
  const overflow = rows.findIndex((row) => {
    bytes += row.bytes;
    return bytes > FULL_PAGE_BYTES;
  });
  const page = paged(rows, overflow < 0 ? limit : Math.min(overflow + 1, limit), ({ seq }) => seq);
  const retracted = new Set(rows.filter(({ standing }) => !standing).map(({ seq }) => seq));
  const results = await mapEvents(sql, page.results, (stored) => ({
    ...happeningOf(stored),
    items: stored.event.epcList ?? [],
    retracted: retracted.has(stored.seq),
  }));
  return { ...page, results };
}

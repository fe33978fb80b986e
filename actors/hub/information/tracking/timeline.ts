// The events that count, in an order that does not depend on when they were delivered.

import { isoTime } from "../../../../drivers/clock.ts";
import { termOf } from "../../../epcis/vocabulary.ts";
import type { StoredEvent } from "../../store/part.ts";
import type { Condition, Sql } from "../../store/sql.ts";
import type { Page, Paging } from "../fields.ts";
import { forKeys, paged, seqAfter } from "../rows.ts";
import type { Happening } from "./model.ts";

/** "Now" takes in every stored event, so that a gateway whose clock runs ahead hides nothing. */
export const NOW = Number.MAX_SAFE_INTEGER;

/** Joins `identifiers i` to `events e`, and in SQLite makes it start from the former. */
export const NAMING = "identifiers i CROSS JOIN events e WHERE e.seq = i.seq";
/** Neither a retracted event nor the declaration that retracts it. */
export const STANDING = "NOT EXISTS (SELECT 1 FROM retractions r WHERE r.event_id = e.event_id)";

export function namesItem(key: string): Condition {
  return {
    text: "i.identity = ? AND i.role IN ('epc', 'child', 'parent', 'input', 'output')",
    values: [key],
  };
}

export function namesTransaction(key: string): Condition {
  return { text: "i.identity = ? AND i.role LIKE 'transaction %'", values: [key] };
}

export interface Moment {
  seq: number;
  event_time: number;
  action: string | null;
  event_id: string;
}

export const MOMENT = "e.seq, e.event_time, e.action, e.event_id";

/** At the same instant a DELETE comes first, so that taking out and putting back leaves a thing inside. */
export function inOrder(a: Moment, b: Moment): number {
  const rank = ({ action }: Moment) => (action === "DELETE" ? 0 : 1);
  const byId = a.event_id === b.event_id ? a.seq - b.seq : a.event_id < b.event_id ? -1 : 1;
  return a.event_time - b.event_time || rank(a) - rank(b) || byId;
}

/** The latest `limit` standing events that meet a condition on `i` and `e`, latest first. */
export async function latest(sql: Sql, where: Condition, limit: number, before?: Moment): Promise<Moment[]> {
  const found = `FROM ${NAMING} AND ${where.text} AND ${STANDING} AND e.event_time <= ?`;
  const select = (more: string, values: number[]) =>
    sql.query<Moment>(`SELECT DISTINCT ${MOMENT} ${found} ${more}`, [...where.values, ...values]);
  const until = before ? before.event_time - 1 : NOW;
  const rows = await select("ORDER BY e.event_time DESC LIMIT ?", [until, limit + 1]);

  // The database orders by time alone, so an instant that a page's edge cuts through is fetched whole.
  const instant = (time: number) => select("AND e.event_time >= ?", [time, time]);
  const edge = rows[limit]?.event_time;
  const cut = edge !== undefined && edge === rows[limit - 1]?.event_time;
  const earlier = cut ? rows.filter((row) => row.event_time > edge).concat(await instant(edge)) : rows;
  const tied = before ? (await instant(before.event_time)).filter((row) => inOrder(row, before) < 0) : [];
  return [...tied, ...earlier].sort((a, b) => inOrder(b, a)).slice(0, limit);
}

export async function historyOf(
  sql: Sql,
  where: Condition,
  { limit, after }: Paging,
): Promise<Page<Happening>> {
  const [before] = await sql.query<Moment>(`SELECT ${MOMENT} FROM events e WHERE seq = ?`, [seqAfter(after)]);
  const page = paged(await latest(sql, where, limit + 1, before), limit, ({ seq }) => seq);
  const results = await mapEvents(sql, page.results, happeningOf);
  return { ...page, results };
}

const BODIES_AT_ONCE = 32;

/** Reads the events a few at a time, since each may be large. The results keep the order of `rows`. */
export async function mapEvents<Result>(
  sql: Sql,
  rows: readonly { seq: number }[],
  convert: (stored: StoredEvent) => Result,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let start = 0; start < rows.length; start += BODIES_AT_ONCE) {
    const seqs = rows.slice(start, start + BODIES_AT_ONCE).map(({ seq }) => seq);
    const found = await forKeys<{ seq: number; record_time: number; gateway: string | null; body: string }>(
      sql,
      (list) => `SELECT seq, record_time, gateway, body FROM events WHERE seq IN ${list}`,
      [],
      seqs,
    );
    found.sort((a, b) => seqs.indexOf(a.seq) - seqs.indexOf(b.seq));
    for (const { seq, record_time, gateway, body } of found) {
      results.push(convert({ seq, recordTime: record_time, gateway, event: JSON.parse(body) }));
    }
  }
  return results;
}

export function happeningOf({ event, recordTime, gateway }: StoredEvent): Happening {
  return {
    eventID: event.eventID,
    type: event.type,
    time: isoTime(Date.parse(event.eventTime)),
    recordTime: isoTime(recordTime),
    gateway: gateway ?? undefined,
    action: event.action,
    bizStep: event.bizStep && termOf(event.bizStep),
    disposition: event.disposition && termOf(event.disposition),
    sensor: event.readPoint?.id,
    location: event.bizLocation?.id,
    parent: event.parentID,
    transactions: event.bizTransactionList?.map(({ bizTransaction }) => bizTransaction) ?? [],
  };
}

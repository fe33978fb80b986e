// The latest word on each tag at each read point. Kept as events come, since a query would have to read them all.

import { isoTime } from "../../../../drivers/clock.ts";
import { termOf } from "../../../epcis/vocabulary.ts";
import { instantOf } from "../../events/formats.ts";
import { indexable } from "../../events/identity.ts";
import type { EpcisEvent } from "../../events/schema.ts";
import type { StoredEvent } from "../../store/part.ts";
import type { Sql } from "../../store/sql.ts";
import type { Page, Paging } from "../fields.ts";
import { keyOf } from "../names.ts";
import { forKeys, keyAfter, paged, upsertRows } from "../rows.ts";
import type { TagInView } from "./model.ts";
import { mapEvents, NAMING, STANDING } from "./timeline.ts";

type Sighting = { identity: string; read_point: string; event_time: number; in_view: number; uri: string };

/** At the same instant an arrival wins: the tag has moved between two antennas of one read point. */
const KEEP_LATEST = `(identity, read_point) DO UPDATE
  SET event_time = excluded.event_time, in_view = excluded.in_view, uri = excluded.uri
  WHERE (excluded.event_time, excluded.in_view) > (presence.event_time, presence.in_view)`;

function sightingsOf({
  type,
  readPoint,
  epcList = [],
  action,
  bizStep = "",
  eventTime,
}: EpcisEvent): Sighting[] {
  if (type !== "ObjectEvent" || !readPoint) return [];
  const read_point = keyOf(readPoint.id);
  const event_time = instantOf(eventTime);
  const in_view = action === "DELETE" || termOf(bizStep) === "departing" ? 0 : 1;
  return epcList.map((uri) => ({ identity: keyOf(uri), read_point, event_time, in_view, uri }));
}

async function note(sql: Sql, sightings: Sighting[]): Promise<void> {
  const newest = new Map<string, Sighting>();
  for (const sighting of sightings) {
    const pair = `${sighting.read_point}\n${sighting.identity}`;
    const known = newest.get(pair);
    const isLater =
      !known || (sighting.event_time - known.event_time || sighting.in_view - known.in_view) > 0;
    if (isLater) newest.set(pair, sighting);
  }
  await upsertRows(sql, "presence", [...newest.values()], KEEP_LATEST);
}

export async function derivePresence(sql: Sql, stored: readonly StoredEvent[]): Promise<void> {
  await note(
    sql,
    stored.flatMap(({ event }) => sightingsOf(event)),
  );

  // A retraction may come before or after its event. Either way, what they touched is worked out again.
  const retracted = await retractedAmong(sql, stored);
  const touched = (await mapEvents(sql, retracted, ({ event }) => sightingsOf(event))).flat();
  for (const sighting of new Map(touched.map((it) => [`${it.read_point}\n${it.identity}`, it])).values()) {
    await recompute(sql, sighting);
  }
}

/** Every stored event that shares a retracted eventID with one of these. */
async function retractedAmong(sql: Sql, stored: readonly StoredEvent[]): Promise<{ seq: number }[]> {
  if ((await sql.query("SELECT 1 FROM retractions LIMIT 1")).length === 0) return [];
  const ids = await forKeys<{ event_id: string }>(
    sql,
    (list) => `SELECT event_id FROM retractions WHERE event_id IN ${list}`,
    [],
    stored.map(({ event }) => indexable(event.eventID)),
  );
  const statement = (list: string) => `SELECT seq FROM events WHERE event_id IN ${list}`;
  return forKeys(
    sql,
    statement,
    [],
    ids.map(({ event_id }) => event_id),
  );
}

async function recompute(sql: Sql, { identity, read_point, uri }: Sighting): Promise<void> {
  await sql.query("DELETE FROM presence WHERE identity = ? AND read_point = ?", [identity, read_point]);
  const last = await sql.query<Pick<Sighting, "event_time" | "in_view">>(
    `SELECT e.event_time, CASE WHEN e.action = 'DELETE' OR e.biz_step = 'departing' THEN 0 ELSE 1 END AS in_view
    FROM ${NAMING} AND i.identity = ? AND i.role = 'epc' AND e.type = 'ObjectEvent' AND e.read_point = ?
    AND ${STANDING} ORDER BY e.event_time DESC, in_view DESC LIMIT 1`,
    [identity, read_point],
  );
  await note(
    sql,
    last.map(({ event_time, in_view }) => ({ identity, read_point, event_time, in_view, uri })),
  );
}

export async function tagsInView(
  sql: Sql,
  sensor: string,
  { limit, after }: Paging,
): Promise<Page<TagInView>> {
  const rows = await sql.query<Sighting>(
    `SELECT identity, uri, event_time FROM presence WHERE read_point = ? AND in_view = 1 AND identity > ?
    ORDER BY identity LIMIT ?`,
    [keyOf(sensor), keyAfter(after), limit + 1],
  );
  const page = paged(rows, limit, ({ identity }) => identity);
  return { ...page, results: page.results.map((row) => ({ item: row.uri, time: isoTime(row.event_time) })) };
}

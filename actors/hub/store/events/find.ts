import type { Clock } from "../../../../drivers/clock.ts";
import { ReadpointError } from "../../../../drivers/errors.ts";
import type { ContextEntry } from "../../events/context.ts";
import type { EpcisEvent } from "../../events/schema.ts";
import { type Condition, joined, type Sql } from "../sql.ts";
import { type Filter, unplanned } from "./conditions.ts";
import { Pace, SEARCH_MS } from "./pace.ts";
import { readEvents } from "./read.ts";
import { LAST } from "./values.ts";
import {
  alongEventTime,
  alongList,
  alongStretch,
  MANY_MATCHES,
  recordedStretch,
  shortlist,
  type Walk,
} from "./walks.ts";

export interface Order {
  by: "recordTime" | "eventTime" | { field: string };
  descending: boolean;
}

export interface EventQuery {
  /** All must hold. */
  where: Filter[];
  /** By default that of the commits. Events that tie are in the order of their commits, or its reverse. */
  order?: Order;
  /** The `next` of the page before; 0 for the first page. Unless the query sets an order, any `seq` will do. */
  after: number;
  /** The last `seq` to look at. By default the newest. */
  through?: number;
  limit: number;
  /** How many events the pages before this one held. */
  served?: number;
  /** The pages together hold no more than this. */
  eventCountLimit?: number;
  /** With more matches than this, the first page is a `too-large` error. */
  maxEventCount?: number;
}

export interface EventPage {
  events: EpcisEvent[];
  /** What the document that holds these events must add to its `@context`. */
  context?: ContextEntry[];
  /** A `seq` to go on after. Absent on the last page, and only there: a page before it may be short or empty. */
  next?: number;
  /** The last `seq` that the search could see. */
  through?: number;
}

/** A page ends early past this many bytes of events. */
const FULL_PAGE_BYTES = 8 * 2 ** 20;

const AS_COMMITTED: Order = { by: "recordTime", descending: false };

interface Match {
  seq: number;
  bytes: number;
  place: number | string;
}

interface Search {
  sql: Sql;
  pace: Pace;
  where: Filter[];
  through: number;
}

/** Throws a `timeout` error if it takes too long to sort or to count the matches. */
export async function findEvents(sql: Sql, clock: Clock, query: EventQuery): Promise<EventPage> {
  const { where, order = AS_COMMITTED, after, served = 0, maxEventCount } = query;
  const [head] = await sql.query<{ seq: number }>("SELECT seq FROM head");
  const newest = head?.seq ?? 0;
  const search = { sql, pace: new Pace(clock), where, through: Math.min(query.through ?? newest, newest) };
  if (maxEventCount !== undefined && after === 0) await checkCount(search, maxEventCount);

  const allowed = Math.max(0, (query.eventCountLimit ?? Number.POSITIVE_INFINITY) - served);
  const limit = Math.min(query.limit, allowed);
  const { matches, stoppedAt } = await firstMatches(search, order, after, limit + 1);

  const seqs: number[] = [];
  let pageBytes = 0;
  for (const { seq, bytes } of matches.slice(0, limit)) {
    if (pageBytes > FULL_PAGE_BYTES) break;
    seqs.push(seq);
    pageBytes += bytes;
  }
  const page = { ...(await readEvents(sql, seqs)), through: search.through };
  const next = matches.length > seqs.length ? seqs.at(-1) : stoppedAt;
  return next === undefined || seqs.length === allowed ? page : { ...page, next };
}

/** Up to `wanted` matches after an event. If time runs out first, `stoppedAt` says how far the search came. */
async function firstMatches(search: Search, order: Order, after: number, wanted: number) {
  const place = placeIn(order);
  const onward = order.descending ? "<" : ">";
  const [start] = await search.sql.query<Match>(
    `SELECT seq, ${place.text} AS place FROM events WHERE seq = ?`,
    [...place.values, after],
  );
  const conditions: Condition[] = start
    ? [{ text: `(${place.text}, seq) ${onward} (?, ?)`, values: [...place.values, start.place, after] }]
    : [];
  const { walk, inOrder } = await plan(search, order, after, start);

  let matches: Match[] = [];
  for await (const slice of walk) {
    matches.push(...(await matchesIn(search, slice, place, conditions)));
    matches = matches.sort((a, b) => (order.descending ? compare(b, a) : compare(a, b))).slice(0, wanted);
    if (inOrder && matches.length === wanted) break;
    if (search.pace.overdue) {
      if (inOrder) return { matches, stoppedAt: slice.reached };
      throw tooSlow("sort");
    }
    await search.pace.giveWay();
  }
  return { matches };
}

/** Chooses a walk, and says whether it meets the events in the query's order. */
async function plan(
  { sql, pace, where, through }: Search,
  { by, descending }: Order,
  after: number,
  start?: Match,
): Promise<{ walk: Walk; inOrder: boolean }> {
  const stretch = await recordedStretch(sql, where, through);
  if (by === "recordTime" && after > 0) {
    if (descending) stretch.last = Math.min(stretch.last, after - 1);
    else stretch.first = Math.max(stretch.first, after + 1);
  }
  const inOrder = by === "recordTime";
  const list = await shortlist(sql, where, stretch, pace);
  if (list) return { walk: alongList(descending ? list.reverse() : list, pace), inOrder };
  // A poller's stretch is mostly a small part of all events, and sooner sorted than found among them.
  const narrow = stretch.last - stretch.first < Math.min(through / 10, 10 * MANY_MATCHES);
  if (by !== "eventTime" || narrow) return { walk: alongStretch(stretch, descending, pace), inOrder };
  const moment = start && { time: Number(start.place), seq: start.seq };
  return { walk: alongEventTime(sql, where, { after: moment, descending }, pace), inOrder: true };
}

function matchesIn(
  { sql, where, through }: Search,
  slice: Condition,
  place: Condition,
  more: Condition[] = [],
) {
  const seen = { text: "seq <= ?", values: [through] };
  const { text, values } = joined("AND", [slice, unplanned(joined("AND", [seen, ...where, ...more]))]);
  const contextBytes = "(SELECT octet_length(entries) FROM contexts WHERE contexts.id = events.context)";
  return sql.query<Match>(
    `SELECT seq, octet_length(body) + COALESCE(${contextBytes}, 0) AS bytes, ${place.text} AS place
     FROM events WHERE ${text}`,
    [...place.values, ...values],
  );
}

/** What an event is sorted by. With several values of a field it is the least, and without any it comes last. */
function placeIn({ by, descending }: Order): Condition {
  if (typeof by === "string") return { text: by === "eventTime" ? "event_time" : "seq", values: [] };
  const least = "SELECT value FROM fields WHERE fields.seq = events.seq AND name = ? ORDER BY value LIMIT 1";
  return { text: `COALESCE((${least}), ?)`, values: [by.field, descending ? "" : LAST] };
}

/** Text is compared as the database does it, by its bytes. */
function compare(a: Match, b: Match): number {
  if (a.place === b.place) return a.seq - b.seq;
  if (typeof a.place === "number") return a.place - Number(b.place);
  return Buffer.compare(Buffer.from(a.place), Buffer.from(String(b.place)));
}

async function checkCount(search: Search, most: number): Promise<void> {
  if (search.through <= most) return;
  let count = 0;
  for await (const slice of (await plan(search, AS_COMMITTED, 0)).walk) {
    count += (await matchesIn(search, slice, placeIn(AS_COMMITTED))).length;
    if (count > most) {
      throw new ReadpointError(
        "too-large",
        `More than ${most} events match. Narrow the query, or raise maxEventCount.`,
      );
    }
    if (search.pace.overdue) throw tooSlow("count");
    await search.pace.giveWay();
  }
}

function tooSlow(verb: string): ReadpointError {
  const complaint = `It takes more than ${SEARCH_MS / 1000} s to ${verb} the matches.`;
  return new ReadpointError("timeout", `${complaint} Narrow the query, for example with GE_recordTime.`);
}

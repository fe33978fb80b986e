// The ways to go through the events that could match a query, a slice at a time.
import type { Condition, Sql } from "../sql.ts";
import { among, during, type Filter, indexed, type TimeColumn } from "./conditions.ts";
import type { Pace } from "./pace.ts";

/** Past this many matches, walking the events in order fills a page sooner than sorting the matches. */
export const MANY_MATCHES = 10_000;

/** Looking for matches in the indexes is not worth it among this few events. */
const FEW_EVENTS = 64;

/** The events from `first` to `last`, both included. */
export interface Stretch {
  first: number;
  last: number;
}

export interface Slice extends Condition {
  /** The `seq` that the walk has come to. */
  reached: number;
}

export type Walk = Iterable<Slice> | AsyncIterable<Slice>;

function spanOf(where: readonly Filter[], column: TimeColumn) {
  const spans = where.flatMap(({ span }) => (span?.column === column ? [span] : []));
  return {
    given: spans.length > 0,
    from: Math.max(Number.MIN_SAFE_INTEGER, ...spans.map(({ from }) => from)),
    before: Math.min(Number.MAX_SAFE_INTEGER, ...spans.map(({ before }) => before)),
  };
}

/** Record times rise with `seq`, so a span of them is a stretch. */
export async function recordedStretch(sql: Sql, where: readonly Filter[], through: number): Promise<Stretch> {
  const { given, from, before } = spanOf(where, "record_time");
  if (!given) return { first: 1, last: through };
  async function firstSince(time: number): Promise<number> {
    const text = "SELECT seq FROM events WHERE record_time >= ? ORDER BY record_time, seq LIMIT 1";
    const [row] = await sql.query<{ seq: number }>(text, [time]);
    return Math.min(row?.seq ?? through + 1, through + 1);
  }
  return { first: await firstSince(from), last: (await firstSince(before)) - 1 };
}

/** The shortest list that an index gives for one of the filters, rising. Undefined if all are long. */
export async function shortlist(
  sql: Sql,
  where: readonly Filter[],
  { first, last }: Stretch,
  pace: Pace,
): Promise<number[] | undefined> {
  if (last - first < FEW_EVENTS) return undefined;
  const spans = (["event_time", "declaration_time"] as const)
    .filter((column) => spanOf(where, column).given)
    .map((column) => indexed(during(column, spanOf(where, column))));
  let shortest: number[] | undefined;
  for (const { sources } of [...where, ...spans]) {
    if (!sources) continue;
    const most = shortest?.length ?? Math.min(MANY_MATCHES, last - first);
    shortest = (await listed(sql, sources, most, pace)) ?? shortest;
  }
  return (
    shortest && [...new Set(shortest)].filter((seq) => first <= seq && seq <= last).sort((a, b) => a - b)
  );
}

async function listed(sql: Sql, sources: Condition[], most: number, pace: Pace) {
  const seqs: number[] = [];
  for (const { text, values } of sources) {
    const room = most - seqs.length;
    // Asking first whether there are too many spares making rows of them.
    const beyond = await sql.query(`${text} LIMIT 1 OFFSET ?`, [...values, room]);
    if (beyond.length > 0) return undefined;
    for (const { seq } of await sql.query<{ seq: number }>(text, values)) seqs.push(seq);
    if (sources.length > 1) await pace.giveWay();
  }
  return seqs;
}

function sliceOf(seqs: number[]): Slice {
  return { ...among("seq", seqs), reached: seqs.at(-1) ?? 0 };
}

export function* alongList(seqs: readonly number[], pace: Pace): Iterable<Slice> {
  for (let start = 0; start < seqs.length; ) {
    const slice = seqs.slice(start, start + pace.slice);
    start += slice.length;
    yield sliceOf(slice);
  }
}

export function* alongStretch({ first, last }: Stretch, descending: boolean, pace: Pace): Iterable<Slice> {
  for (let done = 0; done <= last - first; ) {
    const size = Math.min(pace.slice, last - first + 1 - done);
    const low = descending ? last - done - size + 1 : first + done;
    const high = low + size - 1;
    done += size;
    yield { text: "seq BETWEEN ? AND ?", values: [low, high], reached: descending ? low : high };
  }
}

interface Moment {
  time: number;
  seq: number;
}

export async function* alongEventTime(
  sql: Sql,
  where: readonly Filter[],
  { after, descending }: { after?: Moment; descending: boolean },
  pace: Pace,
): AsyncIterable<Slice> {
  const { from, before } = spanOf(where, "event_time");
  const [onward, direction] = descending ? ["<", "DESC"] : [">", "ASC"];
  const [limited, edge] = descending ? ["event_time >= ?", from] : ["event_time < ?", before];
  const select = (condition: string, values: number[]) =>
    sql.query<Moment>(
      `SELECT event_time AS time, seq FROM events WHERE ${condition} AND ${limited}
       ORDER BY event_time ${direction}, seq ${direction} LIMIT ?`,
      [...values, edge, pace.slice],
    );
  let at: Moment | undefined = after ?? { time: descending ? before : from, seq: 0 };
  while (at) {
    // In two steps, since SQLite would go through all the events of one instant to compare a pair.
    const ties: Moment[] = await select(`event_time = ? AND seq ${onward} ?`, [at.time, at.seq]);
    const moments: Moment[] = ties.length > 0 ? ties : await select(`event_time ${onward} ?`, [at.time]);
    at = moments.at(-1);
    if (at) yield sliceOf(moments.map(({ seq }) => seq));
  }
}

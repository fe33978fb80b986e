import type { Clock } from "../../../drivers/clock.ts";
import type { EpcisEvent } from "../events/schema.ts";
import { conditionOf, type Filter } from "./conditions.ts";
import { claim, type Sender } from "./receipts.ts";
import { eventRow, identifierRows } from "./rows.ts";
import { type Database, insertRows, joined, placeholders, type Sql } from "./sql.ts";

/** The valid events of one batch, each with its number in the gateway's outbox. */
export interface Delivery extends Sender {
  entries: { seq: number; event: EpcisEvent }[];
}

export interface Tally {
  stored: number;
  repeats: number;
}

export interface EventQuery {
  /** All must hold. */
  where: Filter[];
  /** The `next` of the page before; 0 for the first page. */
  after: number;
  limit: number;
}

export interface EventPage {
  /** In the order of their commits. */
  events: EpcisEvent[];
  /** Absent on the last page. */
  next?: number;
}

/** Arguments and results are plain data, since other actors reach it through calls. */
export interface Repository {
  /** Stores, in one durable commit, each event that its outbox has not delivered before. */
  deliver(deliveries: Delivery[]): Promise<Tally>;
  findEvents(query: EventQuery): Promise<EventPage>;
}

/** A page ends early past this many bytes of events. */
const FULL_PAGE_BYTES = 8 * 2 ** 20;

interface Head {
  seq: number;
  record_time: number;
}

interface Arrival {
  event: EpcisEvent;
  gateway: string | null;
}

export function createRepository(database: Database, clock: Clock): Repository {
  return {
    deliver: (deliveries) =>
      database.transaction(async (sql) => {
        const head = await lockHead(sql);
        const arrivals: Arrival[] = [];
        let repeats = 0;
        for (const { entries, ...sender } of deliveries) {
          const seqs = entries.map(({ seq }) => seq);
          const fresh = await claim(sql, sender, seqs);
          for (const { seq, event } of entries) {
            if (fresh.delete(seq)) arrivals.push({ event, gateway: sender.gateway });
            else repeats += 1;
          }
        }
        await append(sql, head, arrivals, clock);
        return { stored: arrivals.length, repeats };
      }),

    findEvents: (query) => findEvents(database, query),
  };
}

/** Keeps every other writer, in any process, waiting until this transaction ends. */
async function lockHead(sql: Sql): Promise<Head> {
  const [head] = await sql.query<Head>("UPDATE head SET seq = seq RETURNING seq, record_time");
  if (!head) throw new Error("The hub's database has lost the row of its table head. Restore a backup.");
  return head;
}

async function append(sql: Sql, head: Head, arrivals: Arrival[], clock: Clock): Promise<void> {
  if (arrivals.length === 0) return;
  // Later than the last commit's even if the clock stepped back, or a poller would miss these events.
  const recordTime = Math.max(Math.floor(clock.wall()), head.record_time + 1);
  const first = head.seq + 1;
  const events = arrivals.map(({ event, gateway }, at) => eventRow(event, first + at, recordTime, gateway));
  const identifiers = arrivals.flatMap(({ event }, at) => identifierRows(event, first + at));
  await insertRows(sql, "events", events);
  await insertRows(sql, "identifiers", identifiers);
  await sql.query("UPDATE head SET seq = ?, record_time = ?", [head.seq + arrivals.length, recordTime]);
}

async function findEvents(sql: Sql, { where, after, limit }: EventQuery): Promise<EventPage> {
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

import { randomUUID } from "node:crypto";
import type { Clock } from "../../../drivers/clock.ts";
import type { Append, Part, Store, StoredEvent } from "./part.ts";
import { PARTS } from "./parts.ts";
import type { Database, Sql } from "./sql.ts";

export type { EventPage, EventQuery } from "./events/find.ts";
export type { Delivery, Tally } from "./receipts.ts";

type MethodsOf<Parts> = Parts extends readonly [Part<infer Own>, ...infer Rest]
  ? Own & MethodsOf<Rest>
  : unknown;

/** The methods of all the parts. */
export type Repository = MethodsOf<typeof PARTS>;

interface Head {
  seq: number;
  record_time: number;
}

export function createRepository(database: Database, clock: Clock): Repository {
  const store: Store = {
    database,
    clock,
    write: (work) =>
      database.transaction(async (sql) => work(sql, appender(sql, await lockHead(sql), clock))),
  };
  return Object.assign({}, ...PARTS.map((part) => part.methods?.(store)));
}

/** Keeps every other writer, in any process, waiting until this transaction ends. */
async function lockHead(sql: Sql): Promise<Head> {
  const [head] = await sql.query<Head>("UPDATE head SET seq = seq RETURNING seq, record_time");
  if (!head) throw new Error("The hub's database has lost the row of its table head. Restore a backup.");
  return head;
}

function appender(sql: Sql, head: Head, clock: Clock): Append {
  let seq = head.seq;
  // Later than the last commit's even if the clock stepped back, or a poller would miss these events.
  const recordTime = Math.max(Math.floor(clock.wall()), head.record_time + 1);
  return async (arrivals) => {
    if (arrivals.length === 0) return [];
    const stored = arrivals.map(({ event, gateway, context }): StoredEvent => {
      const { recordTime: _claimed, ...kept } = event;
      const eventID = event.eventID ?? `urn:uuid:${randomUUID()}`;
      return { event: Object.assign(kept, { eventID }), gateway, context, seq: ++seq, recordTime };
    });
    for (const part of PARTS) await part.derive?.(sql, stored);
    await sql.query("UPDATE head SET seq = ?, record_time = ?", [seq, recordTime]);
    return stored;
  };
}

import type { EpcisEvent } from "../events/schema.ts";
import { type Arrival, definePart } from "./part.ts";
import { insertRows, type Sql } from "./sql.ts";

export interface Sender {
  gateway: string;
  /** The outbox's identity. A re-flashed gateway has a new one, and counts from the start again. */
  outbox: string;
}

/** The valid events of one batch, each with its number in the gateway's outbox. */
export interface Delivery extends Sender {
  entries: { seq: number; event: EpcisEvent }[];
}

export interface Tally {
  stored: number;
  repeats: number;
}

export const receipts = definePart({
  tables: ({ indexOnly }) => `
    -- The unbroken runs of sequence numbers that are stored, for each outbox of each gateway.
    CREATE TABLE receipts (
      gateway TEXT NOT NULL,
      outbox TEXT NOT NULL,
      first_seq BIGINT NOT NULL,
      last_seq BIGINT NOT NULL,
      PRIMARY KEY (gateway, outbox, last_seq)
    ) ${indexOnly};`,

  methods: ({ write }) => ({
    /** Stores, in one durable commit, each event that its outbox has not delivered before. */
    deliver: (deliveries: Delivery[]): Promise<Tally> =>
      write(async (sql, append) => {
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
        await append(arrivals);
        return { stored: arrivals.length, repeats };
      }),
  }),
});

interface Run {
  first: number;
  last: number;
}

/**
 * Records sequence numbers as received, and returns those that were not before.
 * Runs are kept, not one high mark, since a later batch may arrive while an earlier one is lost.
 */
async function claim(sql: Sql, sender: Sender, seqs: readonly number[]): Promise<Set<number>> {
  const sorted = seqs.toSorted((a, b) => a - b);
  const [lowest] = sorted;
  const highest = sorted.at(-1);
  if (lowest === undefined || highest === undefined) return new Set();

  const { gateway, outbox } = sender;
  const touching = "FROM receipts WHERE gateway = ? AND outbox = ? AND last_seq >= ? AND first_seq <= ?";
  const bounds = [gateway, outbox, lowest - 1, highest + 1];
  const known = await sql.query<Run>(`SELECT first_seq AS first, last_seq AS last ${touching}`, bounds);
  const fresh = sorted.filter((seq) => !known.some(({ first, last }) => first <= seq && seq <= last));
  if (fresh.length === 0) return new Set();

  const runs = merged([...known, ...fresh.map((seq) => ({ first: seq, last: seq }))]);
  await sql.query(`DELETE ${touching}`, bounds);
  await insertRows(
    sql,
    "receipts",
    runs.map(({ first, last }) => ({ gateway, outbox, first_seq: first, last_seq: last })),
  );
  return new Set(fresh);
}

function merged(runs: Run[]): Run[] {
  const result: Run[] = [];
  for (const { first, last } of runs.toSorted((a, b) => a.first - b.first)) {
    const previous = result.at(-1);
    if (previous && first <= previous.last + 1) previous.last = last;
    else result.push({ first, last });
  }
  return result;
}

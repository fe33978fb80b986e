import type { EpcisEvent } from "../events/schema.ts";
import { type Arrival, definePart } from "./part.ts";
import { type Condition, insertRows, joined, type Sql, type SqlValue } from "./sql.ts";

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
        const arrivals = await claim(sql, deliveries);
        await append(arrivals);
        const offered = deliveries.reduce((sum, { entries }) => sum + entries.length, 0);
        return { stored: arrivals.length, repeats: offered - arrivals.length };
      }),
  }),
});

interface Run {
  first: number;
  last: number;
}

/** What one commit knows of one outbox. */
interface Ledger extends Sender {
  /** From the lowest number offered to the highest. */
  span: Run;
  known: Run[];
  fresh: Set<number>;
}

/**
 * Records events as received, and returns those that were not before. It takes three statements however
 * many gateways there are, since each is a round trip to PostgreSQL for which all other writers wait.
 * Runs are kept, not one high mark, since a later batch may arrive while an earlier one is lost.
 */
async function claim(sql: Sql, deliveries: readonly Delivery[]): Promise<Arrival[]> {
  const ledgers = ledgersOf(deliveries);
  if (ledgers.size === 0) return [];
  const { text, values } = joined("OR", [...ledgers.values()].map(touching));
  const known = await sql.query<Sender & Run>(
    `SELECT gateway, outbox, first_seq AS first, last_seq AS last FROM receipts WHERE ${text}`,
    values,
  );
  for (const run of known) ledgers.get(keyOf(run))?.known.push(run);

  const arrivals: Arrival[] = [];
  for (const delivery of deliveries) {
    const ledger = ledgers.get(keyOf(delivery));
    for (const { seq, event } of delivery.entries) {
      if (!ledger || isReceived(ledger, seq)) continue;
      ledger.fresh.add(seq);
      arrivals.push({ event, gateway: delivery.gateway });
    }
  }
  if (arrivals.length === 0) return [];

  await sql.query(`DELETE FROM receipts WHERE ${text}`, values);
  await insertRows(sql, "receipts", [...ledgers.values()].flatMap(rowsOf));
  return arrivals;
}

/** Through UTF-8, as a database returns it. */
function keyOf({ gateway, outbox }: Sender): string {
  return Buffer.from(`${gateway}\n${outbox}`).toString();
}

function ledgersOf(deliveries: readonly Delivery[]): Map<string, Ledger> {
  const ledgers = new Map<string, Ledger>();
  for (const { entries, ...sender } of deliveries) {
    if (entries.length === 0) continue;
    const earlier = ledgers.get(keyOf(sender))?.span;
    const seqs = entries.map(({ seq }) => seq).concat(earlier ? [earlier.first, earlier.last] : []);
    const span = { first: Math.min(...seqs), last: Math.max(...seqs) };
    ledgers.set(keyOf(sender), { ...sender, span, known: [], fresh: new Set() });
  }
  return ledgers;
}

function touching({ gateway, outbox, span }: Ledger): Condition {
  return {
    text: "gateway = ? AND outbox = ? AND last_seq >= ? AND first_seq <= ?",
    values: [gateway, outbox, span.first - 1, span.last + 1],
  };
}

function isReceived({ known, fresh }: Ledger, seq: number): boolean {
  return fresh.has(seq) || known.some(({ first, last }) => first <= seq && seq <= last);
}

function rowsOf({ gateway, outbox, known, fresh }: Ledger): Record<string, SqlValue>[] {
  const runs = merged([...known, ...[...fresh].map((seq) => ({ first: seq, last: seq }))]);
  return runs.map(({ first, last }) => ({ gateway, outbox, first_seq: first, last_seq: last }));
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

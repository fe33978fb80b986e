import { type ContextEntry, type Inheriting, underOneContext } from "../../events/context.ts";
import type { Condition, Sql } from "../sql.ts";
import { among } from "./conditions.ts";

interface Row {
  seq: number;
  record_time: number;
  context: string | null;
  body: string;
}

/** The events that meet a condition, by their `seq`. Those from equal contexts share one list of entries. */
export async function storedEvents(sql: Sql, { text, values }: Condition): Promise<Map<number, Inheriting>> {
  const rows = await sql.query<Row>(
    `SELECT seq, record_time, context, body FROM events WHERE ${text}`,
    values,
  );
  const contexts = new Map<string | null, ContextEntry[]>();
  for (const id of new Set(rows.map(({ context }) => context))) {
    const found = id
      ? await sql.query<{ entries: string }>("SELECT entries FROM contexts WHERE id = ?", [id])
      : [];
    contexts.set(id, JSON.parse(found[0]?.entries ?? "[]"));
  }
  return new Map(
    rows.map(({ seq, record_time, context, body }) => {
      const event = { ...JSON.parse(body), recordTime: new Date(record_time).toISOString() };
      return [seq, { event, inherited: contexts.get(context) ?? [] }];
    }),
  );
}

/** Events in the order given, ready to go into one document. */
export async function readEvents(sql: Sql, seqs: readonly number[]) {
  const found = seqs.length > 0 ? await storedEvents(sql, among("seq", seqs)) : undefined;
  return underOneContext(seqs.flatMap((seq) => found?.get(seq) ?? []));
}

// A transaction is what the events that name it say, from the last one that ended it.

import { isoTime } from "../../../../drivers/clock.ts";
import { quote, ReadpointError } from "../../../../drivers/errors.ts";
import { termOf } from "../../../epcis/vocabulary.ts";
import type { EpcisEvent } from "../../events/schema.ts";
import type { StoredEvent } from "../../store/part.ts";
import type { Sql } from "../../store/sql.ts";
import type { Page, Paging } from "../fields.ts";
import { keyOf } from "../names.ts";
import { keyAfter, paged, upsertRows } from "../rows.ts";
import type { Transaction } from "./model.ts";
import { inOrder, MOMENT, type Moment, mapEvents, NAMING, namesTransaction, STANDING } from "./timeline.ts";

const MOST_ITEMS = 100_000;

/** As in EPCIS, a DELETE that names nothing ends the transaction. */
const ENDS = `CASE WHEN e.type = 'TransactionEvent' AND e.action = 'DELETE' THEN CASE WHEN NOT EXISTS
  (SELECT 1 FROM identifiers o WHERE o.seq = e.seq AND o.role IN ('epc', 'class')) THEN 1 END END`;

interface Mention extends Moment {
  type: string;
  ends: 1 | null;
}

export async function deriveTransactions(sql: Sql, stored: readonly StoredEvent[]): Promise<void> {
  const uris = new Set(
    stored.flatMap(({ event }) => event.bizTransactionList?.map((it) => it.bizTransaction) ?? []),
  );
  const rows = [...uris].map((uri) => ({ id: keyOf(uri), uri }));
  await upsertRows(sql, "transactions", rows, "DO NOTHING");
}

/** The events that make up a transaction, in order. There are none if it has ended. */
export async function mentionsOf(sql: Sql, uri: string): Promise<Mention[]> {
  const { text, values } = namesTransaction(keyOf(uri));
  const all = await sql.query<Mention>(
    `SELECT DISTINCT ${MOMENT}, e.type, ${ENDS} AS ends FROM ${NAMING} AND ${text} AND ${STANDING}`,
    values,
  );
  all.sort(inOrder);
  return all.slice(all.findLastIndex(({ ends }) => ends) + 1);
}

export function noSuchTransaction(uri: string): ReadpointError {
  return new ReadpointError(
    "not-found",
    `There is no transaction ${quote(uri)}. /api/transactions lists them.`,
  );
}

export async function transactionOf(sql: Sql, uri: string): Promise<Transaction> {
  const mentions = await mentionsOf(sql, uri);
  const [first] = mentions;
  if (!first) throw noSuchTransaction(uri);
  const items = new Map<string, string>();
  let type: string | undefined;
  await mapEvents(sql, mentions, ({ event }) => {
    type ??= event.bizTransactionList?.find((it) => keyOf(it.bizTransaction) === keyOf(uri))?.type;
    if (event.type === "TransactionEvent" && event.action === "DELETE") {
      for (const item of event.epcList ?? []) items.delete(keyOf(item));
    } else for (const item of itemsOf(event)) items.set(keyOf(item), item);
    if (items.size <= MOST_ITEMS) return;
    throw new ReadpointError(
      "too-large",
      `${quote(uri)} has over ${MOST_ITEMS} items. Page through its history.`,
    );
  });
  return { id: uri, type: type && termOf(type), time: isoTime(first.event_time), items: [...items.values()] };
}

function itemsOf({ parentID, epcList, childEPCs, inputEPCList, outputEPCList }: EpcisEvent): string[] {
  return [parentID, epcList, childEPCs, inputEPCList, outputEPCList].flatMap((uris) => uris ?? []);
}

export async function listTransactions(sql: Sql, { limit, after }: Paging): Promise<Page<{ id: string }>> {
  const rows = await sql.query<{ id: string; uri: string }>(
    "SELECT id, uri FROM transactions WHERE id > ? ORDER BY id LIMIT ?",
    [keyAfter(after), limit + 1],
  );
  const page = paged(rows, limit, ({ id }) => id);
  const results: { id: string }[] = [];
  for (const { uri } of page.results) if ((await mentionsOf(sql, uri)).length > 0) results.push({ id: uri });
  return { ...page, results };
}

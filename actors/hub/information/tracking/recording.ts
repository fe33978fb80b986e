// What callers do through the API is stored as EPCIS events, like all else.

import { isoTime } from "../../../../drivers/clock.ts";
import { quote, ReadpointError } from "../../../../drivers/errors.ts";
import { termOf } from "../../../epcis/vocabulary.ts";
import { checkEvent } from "../../events/schema.ts";
import type { Append } from "../../store/part.ts";
import type { Sql } from "../../store/sql.ts";
import { itemUri, keyOf, placeUri, transactionUri } from "../names.ts";
import { forKeys, Refusal } from "../rows.ts";
import type { Circumstances, Happening, Transaction } from "./model.ts";
import { linksAbove, linksBelow } from "./stays.ts";
import {
  happeningOf,
  latest,
  type Moment,
  mapEvents,
  NAMING,
  NOW,
  namesTransaction,
  STANDING,
} from "./timeline.ts";
import { mentionsOf, noSuchTransaction, transactionOf } from "./transactions.ts";

/** A transaction that other writers wait for, so that what was checked still holds when it commits. */
export interface Turn {
  sql: Sql;
  append: Append;
  now: number;
}

export type Packing = Circumstances & { parent: string; items: string[] };
export type Unpacking = Circumstances & { parent: string; items?: string[] };
export type NewObservation = Circumstances & { items: string[] };
export type NewTransaction = Circumstances & { id: string; type?: string; items: string[] };

/** How far another clock may run ahead of the hub's. */
const MOST_SKEW_MS = 5 * 60_000;

export async function pack(turn: Turn, { parent: container, items, ...rest }: Packing): Promise<Happening> {
  const parentID = itemUri(container);
  const children = distinct(items);
  const seen = new Set<string>();
  for (let key: string | undefined = keyOf(parentID); key !== undefined && !seen.has(key); ) {
    const child = children.get(key);
    if (child)
      throw new Refusal("loop", `${quote(child)} would be inside itself. Leave it out, or unpack first.`);
    seen.add(key);
    key = (await linksAbove(turn.sql, [key], NOW))[0]?.parent;
  }
  const last = await lastAggregation(turn.sql, [...seen, ...children.keys()]);
  const what = { type: "AggregationEvent", action: "ADD", parentID, childEPCs: [...children.values()] };
  return record(turn, what, { bizStep: "packing", ...rest }, last);
}

export async function unpack(
  turn: Turn,
  { parent: container, items, ...rest }: Unpacking,
): Promise<Happening> {
  const parentID = itemUri(container);
  const parent = keyOf(parentID);
  const children = distinct(items ?? []);
  const links = await (items
    ? linksAbove(turn.sql, children.keys(), NOW)
    : linksBelow(turn.sql, [parent], NOW, 0));
  const inside = new Set(links.filter((link) => link.parent === parent).map(({ child }) => child));
  const stray = [...children].find(([key]) => !inside.has(key));
  if (stray || inside.size === 0) {
    const trouble = stray ? `does not hold ${quote(stray[1])}` : "holds nothing";
    throw new ReadpointError("conflict", `${quote(parentID)} ${trouble}. Ask for its children.`);
  }
  const last = await lastAggregation(turn.sql, [parent, ...children.keys()]);
  const what = { type: "AggregationEvent", action: "DELETE", parentID, childEPCs: [...children.values()] };
  return record(turn, what, { bizStep: "unpacking", ...rest }, last);
}

export function observe(turn: Turn, { items, ...rest }: NewObservation): Promise<Happening> {
  return record(
    turn,
    { type: "ObjectEvent", action: "OBSERVE", epcList: [...distinct(items).values()] },
    rest,
  );
}

export async function recordTransaction(
  turn: Turn,
  { id, type, items, ...rest }: NewTransaction,
): Promise<Transaction> {
  const uri = transactionUri(id);
  if ((await mentionsOf(turn.sql, uri)).some((mention) => mention.type === "TransactionEvent")) {
    throw new Refusal(
      "exists",
      `The transaction ${quote(id)} is recorded, and cannot change. Delete it first.`,
    );
  }
  const { text, values } = namesTransaction(keyOf(uri));
  const [last] = await latest(turn.sql, { text: `${text} AND e.type = 'TransactionEvent'`, values }, 1);
  const bizTransactionList = [{ ...(type && { type: termOf(type) }), bizTransaction: uri }];
  const epcList = [...distinct(items).values()];
  await record(turn, { type: "TransactionEvent", action: "ADD", bizTransactionList, epcList }, rest, last);
  return transactionOf(turn.sql, uri);
}

export async function deleteTransaction(turn: Turn, id: string): Promise<void> {
  const uri = transactionUri(id);
  const mentions = await mentionsOf(turn.sql, uri);
  if (mentions.length === 0) throw noSuchTransaction(uri);

  const [bizTransactionList] = await mapEvents(turn.sql, mentions.slice(0, 1), ({ event }) =>
    event.bizTransactionList?.filter(({ bizTransaction }) => keyOf(bizTransaction) === keyOf(uri)),
  );
  const what = { type: "TransactionEvent", action: "DELETE", bizTransactionList, epcList: [] };
  await record(turn, what, {}, mentions.at(-1));
}

/** URIs by their keys. */
function distinct(items: string[]): Map<string, string> {
  return new Map(items.map(itemUri).map((uri) => [keyOf(uri), uri]));
}

type Earlier = Pick<Moment, "event_time" | "event_id">;

async function lastAggregation(sql: Sql, keys: string[]): Promise<Earlier | undefined> {
  const statement = (list: string) => `
    SELECT e.event_time, e.event_id FROM ${NAMING} AND i.identity IN ${list} AND i.role IN ('parent', 'child')
    AND e.type = 'AggregationEvent' AND ${STANDING} ORDER BY e.event_time DESC LIMIT 1`;
  return (await forKeys<Earlier>(sql, statement, [], keys)).sort((a, b) => b.event_time - a.event_time)[0];
}

/** The new event must come after the one that its checks relied on, or the replay would undo it. */
function timeAfter(last: Earlier | undefined, asked: number | undefined, now: number): number {
  const earliest = last ? last.event_time + 1 : -NOW;
  const time = asked ?? Math.min(Math.max(now, earliest), now + MOST_SKEW_MS);
  if (time > now + MOST_SKEW_MS) {
    throw new ReadpointError(
      "invalid",
      `The time ${isoTime(time)} is still to come. Check it, or leave it out.`,
    );
  }
  if (!last || time >= earliest) return time;
  throw new Refusal(
    "out-of-order",
    `The event ${last.event_id} of ${isoTime(last.event_time)} is not before ${isoTime(time)}. Retract it if it is wrong, or capture yours as an EPCIS event.`,
  );
}

async function record(
  { append, now }: Turn,
  what: object,
  { time, sensor, location, bizStep, disposition }: Circumstances,
  last?: Earlier,
): Promise<Happening> {
  const verdict = checkEvent({
    ...what,
    eventTime: isoTime(timeAfter(last, time, now)),
    eventTimeZoneOffset: "+00:00",
    ...(bizStep && { bizStep: termOf(bizStep) }),
    ...(disposition && { disposition: termOf(disposition) }),
    ...(sensor && { readPoint: { id: placeUri(sensor) } }),
    ...(location && { bizLocation: { id: placeUri(location) } }),
  });
  if ("problem" in verdict) throw new ReadpointError("invalid", verdict.problem);
  const [stored] = await append([{ event: verdict.event, gateway: null }]);
  if (!stored) throw new Error("The event was not stored.");
  return happeningOf(stored);
}

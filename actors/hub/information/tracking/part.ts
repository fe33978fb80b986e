import { indexable } from "../../events/identity.ts";
import { definePart } from "../../store/part.ts";
import type { Paging } from "../fields.ts";
import { keyOf } from "../names.ts";
import { upsertRows } from "../rows.ts";
import { type Walk, walkFrom } from "./containment.ts";
import { findObservations, type ObservationQuery } from "./observations.ts";
import { derivePresence, tagsInView } from "./presence.ts";
import { deleteTransaction, observe, pack, recordTransaction, type Turn, unpack } from "./recording.ts";
import { historyOf, namesItem, namesTransaction } from "./timeline.ts";
import { deriveTransactions, listTransactions, transactionOf } from "./transactions.ts";
import { locate } from "./whereabouts.ts";

/** All that these tables hold follows from the events. The rest is worked out when it is asked for. */
export const tracking = definePart({
  tables: ({ bytewiseText, indexOnly }) => `
    CREATE TABLE retractions (event_id TEXT PRIMARY KEY) ${indexOnly};

    -- A tag that has left keeps its row, so that an arrival which is delivered late does not bring it back.
    CREATE TABLE presence (
      identity ${bytewiseText} NOT NULL,
      read_point TEXT NOT NULL,
      event_time BIGINT NOT NULL,
      in_view INTEGER NOT NULL,
      uri TEXT NOT NULL,
      PRIMARY KEY (identity, read_point)
    ) ${indexOnly};
    CREATE INDEX presence_in_view ON presence (read_point, identity) WHERE in_view = 1;

    -- Every transaction that an event has ever named.
    CREATE TABLE transactions (id ${bytewiseText} PRIMARY KEY, uri TEXT NOT NULL) ${indexOnly};`,

  async derive(sql, stored) {
    const declarations = stored.filter(({ event }) => event.errorDeclaration);
    const retractions = declarations.map(({ event }) => ({ event_id: indexable(event.eventID) }));
    await upsertRows(sql, "retractions", retractions, "DO NOTHING");
    await derivePresence(sql, stored);
    await deriveTransactions(sql, stored);
  },

  methods({ database, clock, write }) {
    const inTurn =
      <Asked, Result>(work: (turn: Turn, asked: Asked) => Promise<Result>) =>
      (asked: Asked) =>
        write((sql, append) => work({ sql, append, now: Math.floor(clock.wall()) }, asked));
    return {
      locateItem: (asked: { item: string; at?: number }) => locate(database, asked),
      itemHistory: (asked: Paging & { item: string }) =>
        historyOf(database, namesItem(keyOf(asked.item)), asked),
      walkContainment: (walk: Walk) => walkFrom(database, walk),
      findObservations: (query: ObservationQuery) => findObservations(database, query),
      tagsInView: (asked: Paging & { sensor: string }) => tagsInView(database, asked.sensor, asked),
      listTransactions: (paging: Paging) => listTransactions(database, paging),
      getTransaction: (uri: string) => transactionOf(database, uri),
      transactionHistory: (asked: Paging & { uri: string }) =>
        historyOf(database, namesTransaction(keyOf(asked.uri)), asked),
      pack: inTurn(pack),
      unpack: inTurn(unpack),
      observe: inTurn(observe),
      recordTransaction: inTurn(recordTransaction),
      deleteTransaction: inTurn(deleteTransaction),
    };
  },
});

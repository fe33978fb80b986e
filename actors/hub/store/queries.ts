// Named queries and their webhook subscriptions.
import { randomUUID } from "node:crypto";
import { seqBefore } from "./cursors.ts";
import { definePart } from "./part.ts";
import type { Sql, SqlValue } from "./sql.ts";

export const MOST_QUERIES = 1000;
export const MOST_SUBSCRIPTIONS = 256;

export interface NamedQuery {
  /** Tells a query from an earlier one of the same name. */
  id: string;
  name: string;
  query: Record<string, unknown>;
  /** The prefixes that were declared with it. */
  namespaces: [prefix: string, namespace: string][];
}

/** When a subscriber wants events. Without a schedule, as they are stored. */
export interface Controls {
  schedule?: Record<string, string> | undefined;
  reportIfEmpty?: boolean | undefined;
  initialRecordTime?: number | undefined;
  /** The headers that ask for other spellings. */
  formats: Record<string, string | undefined>;
}

export interface Webhook extends Controls {
  dest: string;
  signatureToken?: string | undefined;
}

/** How far a subscriber has got. */
export interface Progress {
  /** All that matches up to this event has been taken. */
  seq: number;
  /** When the last scheduled run began that was completed. */
  ranAt: number;
}

export interface Subscription extends Progress {
  id: string;
  queryName: string;
  webhook: Webhook;
  createdAt: number;
  notifiedAt: number | null;
  /** No event that is still to be looked at was recorded before this. */
  minRecordTime: number;
  failure: string | null;
}

/** Names after `after`, in their order. */
export interface Listing {
  after: string;
  limit: number;
}

async function readQueries(sql: Sql, clause: string, values: SqlValue[]): Promise<NamedQuery[]> {
  const rows = await sql.query<{ id: string; definition: string }>(
    `SELECT id, definition FROM queries WHERE ${clause}`,
    values,
  );
  return rows.map(({ id, definition }) => ({ id, ...JSON.parse(definition) }));
}

async function readSubscriptions(sql: Sql, clause: string, values: SqlValue[]): Promise<Subscription[]> {
  const rows = await sql.query<Subscription & { webhook: string }>(
    `SELECT id, query_name AS "queryName", webhook, created_at AS "createdAt", seq, ran_at AS "ranAt",
       notified_at AS "notifiedAt", failure,
       COALESCE(
         (SELECT record_time FROM events WHERE events.seq = subscriptions.seq + 1),
         (SELECT record_time + 1 FROM head)
       ) AS "minRecordTime"
     FROM subscriptions WHERE ${clause}`,
    values,
  );
  return rows.map((row) => ({ ...row, webhook: JSON.parse(row.webhook) }));
}

async function countOf(sql: Sql, table: "queries" | "subscriptions"): Promise<number> {
  const [row] = await sql.query<{ total: number }>(`SELECT COUNT(*) AS total FROM ${table}`);
  return row?.total ?? 0;
}

export const queries = definePart({
  tables: ({ bytewiseText }) => `
    CREATE TABLE queries (name ${bytewiseText} PRIMARY KEY, id TEXT NOT NULL, definition TEXT NOT NULL);
    CREATE TABLE subscriptions (
      id ${bytewiseText} PRIMARY KEY,
      query_name ${bytewiseText} NOT NULL,
      webhook TEXT NOT NULL,
      created_at BIGINT NOT NULL,
      seq BIGINT NOT NULL,
      ran_at BIGINT NOT NULL,
      notified_at BIGINT,
      failure TEXT
    );`,

  methods: ({ database, clock }) => ({
    defineQuery: ({ name, query, namespaces }: Omit<NamedQuery, "id">) =>
      database.transaction(async (sql) => {
        if ((await readQueries(sql, "name = ?", [name])).length > 0) return "taken";
        if ((await countOf(sql, "queries")) >= MOST_QUERIES) return "full";
        await sql.query("INSERT INTO queries VALUES (?, ?, ?)", [
          name,
          randomUUID(),
          JSON.stringify({ name, query, namespaces }),
        ]);
        return "defined";
      }),

    namedQuery: async (name: string) => (await readQueries(database, "name = ?", [name])).at(0),

    namedQueries: ({ after, limit }: Listing) =>
      readQueries(database, "name > ? ORDER BY name LIMIT ?", [after, limit]),

    deleteQuery: (name: string) =>
      database.transaction(async (sql) => {
        await sql.query("DELETE FROM subscriptions WHERE query_name = ?", [name]);
        await sql.query("DELETE FROM queries WHERE name = ?", [name]);
      }),

    subscribe: ({ to, webhook }: { to: NamedQuery; webhook: Webhook }) =>
      database.transaction(async (sql) => {
        if ((await readQueries(sql, "name = ? AND id = ?", [to.name, to.id])).length === 0) return "gone";
        if ((await countOf(sql, "subscriptions")) >= MOST_SUBSCRIPTIONS) return "full";
        const [id, now] = [randomUUID(), Math.floor(clock.wall())];
        const seq = await seqBefore(sql, webhook.initialRecordTime);
        await sql.query("INSERT INTO subscriptions VALUES (?, ?, ?, ?, ?, ?, NULL, NULL)", [
          id,
          to.name,
          JSON.stringify(webhook),
          now,
          seq,
          now,
        ]);
        return (await readSubscriptions(sql, "id = ?", [id])).at(0) ?? "gone";
      }),

    subscription: async (id: string) => (await readSubscriptions(database, "id = ?", [id])).at(0),

    subscriptionsTo: ({ name, after, limit }: Listing & { name: string }) =>
      readSubscriptions(database, "query_name = ? AND id > ? ORDER BY id LIMIT ?", [name, after, limit]),

    subscriptionIds: async (_?: undefined) =>
      (await database.query<{ id: string }>("SELECT id FROM subscriptions")).map(({ id }) => id),

    async unsubscribe(id: string) {
      await database.query("DELETE FROM subscriptions WHERE id = ?", [id]);
    },

    /** Never backwards, so a process that has lost its lease does no harm. */
    async moveSubscription({ id, seq, ranAt, notified }: Progress & { id: string; notified: boolean }) {
      await database.query(
        `UPDATE subscriptions SET seq = ?, ran_at = ?, notified_at = COALESCE(?, notified_at), failure = NULL
         WHERE id = ? AND seq <= ?`,
        [seq, Math.floor(ranAt), notified ? Math.floor(clock.wall()) : null, id, seq],
      );
    },

    async noteFailure({ id, reason }: { id: string; reason: string }) {
      await database.query("UPDATE subscriptions SET failure = ? WHERE id = ?", [reason, id]);
    },
  }),
});

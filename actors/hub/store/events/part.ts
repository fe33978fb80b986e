import { createHash } from "node:crypto";
import { definePart, type StoredEvent } from "../part.ts";
import { insertRows, type Sql } from "../sql.ts";
import { fieldRows } from "./field-rows.ts";
import { type EventQuery, findEvents } from "./find.ts";
import { eventRow, identifierRows } from "./rows.ts";

export const events = definePart({
  tables: ({ sequenceKey, bytewiseText, indexOnly }) => `
    -- One row. Each writer locks it first, so seq and record_time rise in the order of the commits.
    CREATE TABLE head (seq BIGINT NOT NULL, record_time BIGINT NOT NULL);
    INSERT INTO head VALUES (0, 0);

    -- body is the event as it came. The other columns repeat its fields in one spelling, for queries.
    CREATE TABLE events (
      seq ${sequenceKey},
      record_time BIGINT NOT NULL,
      gateway TEXT,
      event_id TEXT NOT NULL,
      event_time BIGINT NOT NULL,
      type TEXT NOT NULL,
      action TEXT,
      biz_step TEXT,
      disposition TEXT,
      read_point ${bytewiseText},
      biz_location ${bytewiseText},
      transformation_id TEXT,
      declaration_time BIGINT,
      error_reason TEXT,
      context TEXT,
      body TEXT NOT NULL
    );
    -- Not unique: a retraction repeats the eventID of the event that it retracts.
    CREATE INDEX events_by_id ON events (event_id);
    CREATE INDEX events_by_event_time ON events (event_time, seq);
    CREATE INDEX events_by_record_time ON events (record_time, seq);
    CREATE INDEX events_by_read_point ON events (read_point, seq) WHERE read_point IS NOT NULL;
    CREATE INDEX events_by_biz_location ON events (biz_location, seq) WHERE biz_location IS NOT NULL;
    CREATE INDEX events_by_transformation ON events (transformation_id) WHERE transformation_id IS NOT NULL;
    CREATE INDEX events_by_declaration ON events (declaration_time) WHERE declaration_time IS NOT NULL;

    CREATE TABLE identifiers (
      identity ${bytewiseText} NOT NULL,
      role TEXT NOT NULL,
      seq BIGINT NOT NULL,
      company_digits INTEGER,
      PRIMARY KEY (identity, role, seq)
    ) ${indexOnly};
    CREATE INDEX identifiers_by_event ON identifiers (seq, identity, role, company_digits);

    -- Quantities, sensor data and extensions, by the names of field-rows.ts and the keys of values.ts.
    CREATE TABLE fields (
      name ${bytewiseText} NOT NULL,
      value ${bytewiseText} NOT NULL,
      seq BIGINT NOT NULL,
      PRIMARY KEY (name, value, seq)
    ) ${indexOnly};
    CREATE INDEX fields_by_event ON fields (seq, name, value);

    -- What documents added to the standard @context, as a JSON list, under its hash.
    CREATE TABLE contexts (id TEXT PRIMARY KEY, entries TEXT NOT NULL);`,

  async derive(sql, stored) {
    const contexts = await saveContexts(sql, stored);
    await insertRows(
      sql,
      "events",
      stored.map((it) => eventRow(it, contexts.get(it.context) ?? null)),
    );
    await insertRows(sql, "identifiers", stored.flatMap(identifierRows));
    await insertRows(sql, "fields", stored.flatMap(fieldRows));
  },

  methods: ({ database, clock }) => ({
    findEvents: (query: EventQuery) => findEvents(database, clock, query),
  }),
});

/** Resolves to the id of each context that has entries. */
async function saveContexts(sql: Sql, stored: readonly StoredEvent[]) {
  const ids = new Map<StoredEvent["context"], string>();
  for (const context of new Set(stored.map(({ context }) => context))) {
    if (!context?.length) continue;
    const entries = JSON.stringify(context);
    const id = createHash("sha256").update(entries).digest("base64url");
    await sql.query("INSERT INTO contexts (id, entries) VALUES (?, ?) ON CONFLICT DO NOTHING", [id, entries]);
    ids.set(context, id);
  }
  return ids;
}

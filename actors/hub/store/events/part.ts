import { definePart } from "../part.ts";
import { insertRows } from "../sql.ts";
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
      read_point TEXT,
      biz_location TEXT,
      transformation_id TEXT,
      declaration_time BIGINT,
      error_reason TEXT,
      body TEXT NOT NULL
    );
    -- Not unique: a retraction repeats the eventID of the event that it retracts.
    CREATE INDEX events_by_id ON events (event_id);
    CREATE INDEX events_by_event_time ON events (event_time);
    CREATE INDEX events_by_record_time ON events (record_time);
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
    CREATE INDEX identifiers_by_event ON identifiers (seq, identity, role, company_digits);`,

  async derive(sql, stored) {
    await insertRows(sql, "events", stored.map(eventRow));
    await insertRows(sql, "identifiers", stored.flatMap(identifierRows));
  },

  methods: ({ database }) => ({
    findEvents: (query: EventQuery) => findEvents(database, query),
  }),
});

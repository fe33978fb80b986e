// What carries events away from the hub: how far it got, and which process may do it.
import { definePart } from "./part.ts";
import type { Sql } from "./sql.ts";

export interface Lease {
  holder: string;
  /** Rises with each renewal. The others watch it on their own clocks, so no two clocks need agree. */
  beat: number;
}

export interface SetAside {
  seq: number;
  eventID: string;
  reason: string;
}

const MOST_LISTED = 1000;

async function latestSeq(sql: Sql): Promise<number> {
  const [head] = await sql.query<{ seq: number }>("SELECT seq FROM head");
  return head?.seq ?? 0;
}

/** The cursor that lies just before the first event recorded at or after `time`. Without a time, the end. */
export async function seqBefore(sql: Sql, time: number | undefined): Promise<number> {
  // Read first, so that an event stored in between is not passed over.
  const latest = await latestSeq(sql);
  if (time === undefined) return latest;
  const [first] = await sql.query<{ seq: number }>(
    "SELECT seq FROM events WHERE record_time >= ? ORDER BY record_time, seq LIMIT 1",
    [time],
  );
  return first ? first.seq - 1 : latest;
}

export const cursors = definePart({
  tables: () => `
    CREATE TABLE leases (name TEXT PRIMARY KEY, holder TEXT NOT NULL, beat BIGINT NOT NULL);
    CREATE TABLE forwarders (name TEXT PRIMARY KEY, seq BIGINT NOT NULL);
    CREATE TABLE set_aside (
      forwarder TEXT NOT NULL,
      seq BIGINT NOT NULL,
      reason TEXT NOT NULL,
      PRIMARY KEY (forwarder, seq)
    );`,

  methods: ({ database }) => ({
    latestSeq: (_?: undefined) => latestSeq(database),
    seqBefore: (time: number | undefined) => seqBefore(database, time),

    /** Takes or renews a lease that is free, the caller's own, or still at the beat `lapsed`. */
    async claimLease({ name, holder, lapsed }: { name: string; holder: string; lapsed: number }) {
      await database.query(
        `INSERT INTO leases VALUES (?, ?, 1)
         ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, beat = leases.beat + 1
         WHERE leases.holder IN ('', excluded.holder) OR leases.beat = ?`,
        [name, holder, lapsed],
      );
      return (await database.query<Lease>("SELECT holder, beat FROM leases WHERE name = ?", [name])).at(0);
    },

    async releaseLease({ name, holder }: { name: string; holder: string }) {
      await database.query("UPDATE leases SET holder = '' WHERE name = ? AND holder = ?", [name, holder]);
    },

    async forwardedThrough(name: string) {
      const [row] = await database.query<{ seq: number }>("SELECT seq FROM forwarders WHERE name = ?", [
        name,
      ]);
      return row?.seq ?? 0;
    },

    /** With a `refusal`, the event at `seq` is noted as set aside. */
    moveForwarder: ({ name, seq, refusal }: { name: string; seq: number; refusal?: string | undefined }) =>
      database.transaction(async (sql) => {
        if (refusal)
          await sql.query("INSERT INTO set_aside VALUES (?, ?, ?) ON CONFLICT DO NOTHING", [
            name,
            seq,
            refusal,
          ]);
        await sql.query(
          `INSERT INTO forwarders VALUES (?, ?)
           ON CONFLICT (name) DO UPDATE SET seq = excluded.seq WHERE forwarders.seq < excluded.seq`,
          [name, seq],
        );
      }),

    /** The latest first. */
    setAsideBy: (name: string) =>
      database.query<SetAside>(
        `SELECT seq, event_id AS "eventID", reason FROM set_aside JOIN events USING (seq)
         WHERE forwarder = ? ORDER BY seq DESC LIMIT ?`,
        [name, MOST_LISTED],
      ),
  }),
});

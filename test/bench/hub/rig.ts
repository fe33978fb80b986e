// Whole hub processes on a new database, and the yardstick that they are held against.
import { readFileSync } from "node:fs";
import { openPostgres } from "../../../actors/hub/store/postgres.ts";
import { createRepository } from "../../../actors/hub/store/repository.ts";
import { openSqlite } from "../../../actors/hub/store/sqlite.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { drain } from "../../support/fleet.ts";
import { mosquitto } from "../../support/mosquitto.ts";
import { newDatabase } from "../../support/postgres.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { hub } from "../../support/services.ts";

const EVENTS_PER_COMMIT = 2000;
const TICKS_PER_SECOND = 100;
const MOSQUITTO = ["max_queued_messages 100000", "set_tcp_nodelay true"];

/** An empty database: in `cluster` if there is one, else a SQLite file. */
export async function newStore(t, cluster) {
  const [data, url] = [scratch(), cluster && (await newDatabase(cluster.url))];
  const database = await (url ? openPostgres(url) : openSqlite(data));
  t.after(() => database.close());
  return { data, url, database };
}

/** On SQLite, one hub with its own broker. On PostgreSQL, `count` hubs behind Mosquitto. */
export async function startHubs(t, { data, url }, count = 1) {
  const port = await freePort();
  const broker = url ? (await mosquitto(t, MOSQUITTO)).url : `mqtt://127.0.0.1:${port}`;
  const flags = url ? ["--db", url, "--mqtt", broker] : ["--data", data, "--broker", `127.0.0.1:${port}`];
  const hubs = await Promise.all(Array.from({ length: url ? count : 1 }, () => hub(t, flags)));
  for (const each of hubs) {
    await each.reaches("repository", "serving");
    await each.reaches("ingest", "idle");
  }
  const proc = ({ run }, name) => readFileSync(`/proc/${run.child.pid}/${name}`, "utf8");
  return {
    url: hubs[0].url,
    count: hubs.length,
    /** Resolves when every gateway has connected, sent its backlog and had it acknowledged. */
    deliver: (backlogs, tally) =>
      Promise.all(backlogs.map((it) => drain(broker, it, { ackTimeout: 5000, tally }))),
    cpuSeconds() {
      const userAndSystem = hubs.flatMap((it) => proc(it, "stat").split(") ")[1].split(" ").slice(11, 13));
      return userAndSystem.reduce((sum, ticks) => sum + Number(ticks), 0) / TICKS_PER_SECOND;
    },
    peakMiB: () => Number(/VmHWM:\s*(\d+)/.exec(proc(hubs[0], "status"))[1]) / 1024,
  };
}

export async function bytesOf({ url, database }) {
  const [{ bytes }] = await database.query(
    url
      ? "SELECT pg_database_size(current_database()) AS bytes"
      : "SELECT page_count * page_size AS bytes FROM pragma_page_count, pragma_page_size",
  );
  return bytes;
}

/** Returns a function that works out, on a spare database, the inserts with which the hub stores events. */
export async function insertRecorder(t) {
  const { database } = await newStore(t);
  let statements = [];
  const recording = (sql) => ({
    query(text, values) {
      if (/^\s*(INSERT INTO (?!receipts)|UPDATE head SET seq = \?)/.test(text))
        statements.push([text, values]);
      return sql.query(text, values);
    },
  });
  const transaction = (work) => database.transaction((sql) => work(recording(sql)));
  const repository = createRepository({ ...database, transaction }, systemClock);
  let seq = 0;
  return async (events) => {
    const commits = [];
    for (let at = 0; at < events.length; at += EVENTS_PER_COMMIT) {
      const entries = events.slice(at, at + EVENTS_PER_COMMIT).map((event) => ({ seq: ++seq, event }));
      statements = [];
      await repository.deliver([{ gateway: "dock-0", outbox: "a", entries }]);
      commits.push(statements);
    }
    return commits;
  };
}

/** Sends the statements, ready made, straight to the database. */
export async function insertBare({ database }, commits) {
  for (const statements of commits) {
    await database.transaction(async (sql) => {
      for (const [text, values] of statements) await sql.query(text, values);
    });
  }
}

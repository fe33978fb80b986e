import { readdirSync, readFileSync } from "node:fs";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import { encodeBatch, packEvent } from "../../../actors/epcis/sync-format.ts";
import { openPostgres } from "../../../actors/hub/store/postgres.ts";
import { createRepository } from "../../../actors/hub/store/repository.ts";
import { openSqlite } from "../../../actors/hub/store/sqlite.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { databaseUrl } from "../../support/databases.ts";
import { vector } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";

const official = (...path) => vector("gs1", "epcis-2.0", ...path);
const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

/** GS1's own JSON Schema, as a function with `errors`. Needs "vectors". */
export function officialSchema() {
  return addFormats(new Ajv({ strict: false })).compile(
    readJson(official("schema", "EPCIS-JSON-Schema.json")),
  );
}

/** Every event of GS1's examples. Needs "vectors". */
export function officialEvents() {
  return readdirSync(official("examples"), { recursive: true })
    .filter((name) => name.endsWith(".jsonld"))
    .sort()
    .map((name) => readJson(official("examples", name)).epcisBody)
    .flatMap((body) => body.eventList ?? body.queryResults.resultsBody.eventList);
}

export const item = (serial) => `urn:epc:id:sgtin:0614141.812345.${serial}`;

export function sighting(...epcList) {
  const time = { eventTime: "2026-03-01T12:00:00.000Z", eventTimeZoneOffset: "+01:00" };
  return { type: "ObjectEvent", ...time, action: "OBSERVE", epcList };
}

export function batchOf(first, events, { gateway = "dock-1", outbox = "0a0b" } = {}) {
  return encodeBatch({ gateway, outbox, first, events: events.map((event) => packEvent(event)) });
}

/** On the database that `testOnBoth` chose, or else on SQLite. The same `folder` opens the same one again. */
export async function openRepository(t, { folder = scratch(), clock = systemClock } = {}) {
  const url = await databaseUrl(t, folder);
  const database = await (url ? openPostgres(url) : openSqlite(folder));
  t.after(() => database.close());
  const repository = createRepository(database, clock);
  let seq = 0;
  return {
    ...repository,
    database,
    add: (...events) =>
      repository.deliver([
        { gateway: "test", outbox: "a", entries: events.map((event) => ({ seq: ++seq, event })) },
      ]),
    all: async () => (await repository.findEvents({ where: [], after: 0, limit: 10_000 })).events,
  };
}

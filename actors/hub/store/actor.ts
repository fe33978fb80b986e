import * as v from "valibot";
import { defineActor } from "../../kit/define-actor.ts";
import { about, secret } from "../../kit/settings.ts";
import { resourceMachine } from "../resource.ts";
import { answerFor } from "./calls.ts";
import { createRepository } from "./repository.ts";
import { openSqlite } from "./sqlite.ts";

export default defineActor({
  kind: "service",
  version: 1,
  description: "Keeps the hub's events, and answers the other actors' calls for them.",
  settings: v.strictObject({
    url: about("The PostgreSQL database. Without one, a SQLite file in the data folder.", v.optional(secret)),
  }),
  consumes: [],
  logic: resourceMachine<{ url?: string }>(async (host, { url }, lost) => {
    const database = url
      ? await (await import("./postgres.ts")).openPostgres(url, lost)
      : await openSqlite(host.dataFolder);
    answerFor(createRepository(database, host.clock), host);
    return database.close;
  }),
});

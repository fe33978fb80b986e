import * as v from "valibot";
import { defineActor } from "../../kit/define-actor.ts";
import { resourceMachine } from "../resource.ts";
import { answerFor } from "./calls.ts";
import { createRepository } from "./repository.ts";
import { openSqlite } from "./sqlite.ts";

export default defineActor({
  kind: "service",
  version: 1,
  description: "Keeps the hub's events, and answers the other actors' calls for them.",
  settings: v.strictObject({}),
  consumes: [],
  logic: resourceMachine(async (host) => {
    const database = await openSqlite(host.dataFolder);
    answerFor(createRepository(database, host.clock), host);
    return database.close;
  }),
});

// The actors' part of the HTTP API. Clients load this table too.
import * as v from "valibot";
import type { ActorStatus } from "../actors/kit/host.ts";
import type { Operations } from "../actors/kit/operations.ts";
import { about } from "../actors/kit/settings.ts";
import { LOG_LEVELS } from "./log.ts";

const names = v.array(v.string());
const figures = v.record(v.string(), v.number());

const actor: v.GenericSchema<ActorStatus> = v.object({
  name: v.string(),
  type: v.string(),
  kind: v.picklist(["reader", "printer", "filter", "connector", "trigger", "service", "supervisor"]),
  state: v.string(),
  parent: v.nullable(v.string()),
  restarts: v.number(),
  from: names,
  groups: names,
  mailbox: about("The events that wait for it.", v.number()),
  counters: figures,
  gauges: figures,
  fault: v.optional(v.string()),
  lastCrash: v.optional(v.object({ time: v.string(), reason: v.string() })),
});

const change = { method: "POST", role: "admin", output: actor } as const;

export const actorOperations = {
  listActors: {
    method: "GET",
    path: "/api/actors",
    summary: "Every actor with its state, parent, restarts and counters",
    output: v.array(actor),
  },
  getActor: { method: "GET", path: "/api/actors/{name}", summary: "One actor", output: actor },
  restartActor: {
    ...change,
    path: "/api/actors/{name}/restart",
    summary: "Drain an actor, or all below a supervisor, and start it again with its state",
  },
  pauseActor: {
    ...change,
    path: "/api/actors/{name}/pause",
    summary: "Drain an actor, or all below a supervisor, and keep it stopped while its mailbox fills",
  },
  resumeActor: {
    ...change,
    path: "/api/actors/{name}/resume",
    summary: "Start a paused actor, or those below a supervisor",
  },
  setActorLogLevel: {
    ...change,
    method: "PUT",
    path: "/api/actors/{name}/log-level",
    summary: "Set what an actor, and all now below it, logs until the process ends",
    input: v.strictObject({
      level: about(
        "The least that is logged; default is the process's.",
        v.picklist([...LOG_LEVELS, "default"]),
      ),
    }),
  },
} as const satisfies Operations;

import * as v from "valibot";
import { setup } from "xstate";
import { type ActorInput, defineActor } from "../../kit/define-actor.ts";
import { EVENT_TYPES, type WireEvent } from "../../kit/events.ts";
import type { Host } from "../../kit/host.ts";
import { Listeners } from "./listeners.ts";
import { readerRoutes } from "./routes.ts";

export default defineActor({
  kind: "service",
  version: 1,
  description: "Serves /api/readers.",
  settings: v.strictObject({}),
  consumes: EVENT_TYPES,
  logic: setup({
    types: {
      input: {} as ActorInput<unknown>,
      context: {} as { host: Host; listeners: Listeners },
      events: {} as WireEvent,
    },
  }).createMachine({
    id: "readers-api",
    context: ({ input: { host } }) => ({ host, listeners: new Listeners(host) }),
    initial: "serving",
    states: {
      serving: {
        entry: ({ context: { host, listeners } }) => host.mount(readerRoutes(host, listeners)),
        on: { "*": { actions: ({ context, event }) => context.listeners.pass(event) } },
      },
    },
  }),
});

import * as v from "valibot";
import { setup } from "xstate";
import { type ActorInput, defineActor } from "../../kit/define-actor.ts";
import type { Host } from "../../kit/host.ts";
import { repositoryOf } from "../store/calls.ts";
import { informationRoutes } from "./routes.ts";
import { lendOverMqtt } from "./serials/lender.ts";

const machine = setup({
  types: { input: {} as ActorInput<unknown>, context: {} as { host: Host } },
  actions: {
    mount({ context: { host } }) {
      for (const mount of informationRoutes(repositoryOf(host))) host.mount(mount);
    },
    lend: ({ context: { host } }) => lendOverMqtt(host, repositoryOf(host)),
  },
}).createMachine({
  id: "information",
  context: ({ input }) => ({ host: input.host }),
  initial: "serving",
  states: { serving: { entry: ["mount", "lend"] } },
});

export default defineActor({
  kind: "service",
  version: 1,
  description: "Serves master data, containment, transactions and observations, and lends serial numbers.",
  settings: v.strictObject({}),
  consumes: [],
  logic: machine,
});

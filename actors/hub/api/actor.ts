import * as v from "valibot";
import { setup } from "xstate";
import { type ActorInput, defineActor } from "../../kit/define-actor.ts";
import type { Host } from "../../kit/host.ts";
import { repositoryOf } from "../store/calls.ts";
import { bindingMount, PREFIX } from "./binding.ts";
import { MOST_BYTES } from "./capture.ts";
import { epcisRoutes } from "./routes.ts";

const machine = setup({
  types: { input: {} as ActorInput<unknown>, context: {} as { host: Host } },
  actions: {
    mount({ context: { host } }) {
      const routes = epcisRoutes(repositoryOf(host), host);
      host.mount({
        prefix: PREFIX,
        bodyLimit: MOST_BYTES,
        ...bindingMount(routes, "CaptureLimitExceededException"),
      });
    },
  },
}).createMachine({
  id: "epcis",
  context: ({ input }) => ({ host: input.host }),
  initial: "serving",
  states: { serving: { entry: "mount" } },
});

export default defineActor({
  kind: "service",
  version: 1,
  description: "Captures EPCIS 2.0 events and answers queries over HTTP.",
  settings: v.strictObject({}),
  consumes: [],
  logic: machine,
});

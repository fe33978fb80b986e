// One of these actors serves /api/triggers for them all. When it ends, it passes the route on.
import { setup } from "xstate";
import { ReadpointError } from "../../drivers/errors.ts";
import { defineCall } from "../kit/call.ts";
import type { Host } from "../kit/host.ts";
import { type Armed, defineTrigger, fire, type SettingsOf } from "./firing.ts";
import { fireIfNamed, namedTriggers } from "./named.ts";
import { triggerRoutes } from "./routes.ts";

type Input = Armed<SettingsOf<"call">>;

const offerRoute = defineCall<undefined, void>("trigger.offerRoute");

/** False if another has it. */
function takeRoute(host: Host): boolean {
  try {
    host.mount(triggerRoutes(host));
  } catch (error) {
    if (error instanceof ReadpointError && error.code === "conflict") return false;
    throw error;
  }
  // By the next microtask the route is free. A trigger that is down tries for it when it starts.
  const passOn = () =>
    Promise.allSettled(namedTriggers(host).map((to) => host.call(to, offerRoute, undefined)));
  host.signal.addEventListener("abort", () => queueMicrotask(passOn));
  return true;
}

const logic = setup({
  types: {} as { input: Input; context: Input; events: { type: "called" | "offered" | "mounted" } },
  actions: {
    answerCalls: ({ context: { host, settings }, self }) => {
      host.answer(offerRoute, () => self.send({ type: "offered" }));
      host.answer(fireIfNamed, (name) => {
        if (name === settings.name) self.send({ type: "called" });
        return name === settings.name;
      });
    },
    tryRoute: ({ context, self }) => takeRoute(context.host) && self.send({ type: "mounted" }),
    fire: ({ context }) => fire(context),
  },
}).createMachine({
  id: "call-trigger",
  context: ({ input }) => input,
  entry: "answerCalls",
  on: { called: { actions: "fire" } },
  initial: "watching",
  states: {
    watching: { entry: "tryRoute", on: { offered: { actions: "tryRoute" }, mounted: "serving" } },
    serving: {},
  },
});

export default defineTrigger("Fires when it is called by name, over HTTP or by another actor.", logic);

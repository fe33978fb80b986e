import { setup } from "xstate";
import { type Armed, defineTrigger, fire, NO_BROKER, type SettingsOf } from "./firing.ts";

type Input = Armed<SettingsOf<"mqtt">>;

const logic = setup({
  types: {} as { input: Input; context: Input; events: { type: "message" | "connected" | "lost" } },
  guards: { connected: ({ context }) => context.host.mqtt?.connected === true },
  actions: {
    subscribe: ({ context: { host, settings }, self }) => {
      // A retained message is old news, and comes again with every reconnect.
      host.mqtt?.subscribe(settings.topic, ({ retained }) => retained || self.send({ type: "message" }));
      host.mqtt?.onConnection((connected) => self.send({ type: connected ? "connected" : "lost" }));
      if (!host.mqtt) host.fault(NO_BROKER);
    },
    fire: ({ context }) => fire(context),
  },
}).createMachine({
  id: "mqtt-trigger",
  context: ({ input }) => input,
  entry: "subscribe",
  on: { message: { actions: "fire" }, connected: ".watching", lost: ".absent" },
  initial: "starting",
  states: {
    starting: { always: [{ guard: "connected", target: "watching" }, { target: "absent" }] },
    absent: {},
    watching: {},
  },
});

export default defineTrigger("Fires on each MQTT message that is not a retained one.", logic);

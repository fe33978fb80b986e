import * as v from "valibot";
import { setup } from "xstate";
import { type ActorInput, defineActor } from "../../actors/kit/define-actor.ts";
import type { Host } from "../../actors/kit/host.ts";
import type { RequestTable } from "../control/requests.ts";
import type { Runtime } from "../supervision/runtime.ts";
import { type ChildSpec, worker } from "../supervision/spec.ts";
import { answer } from "./answers.ts";
import { CrashLog } from "./crash-log.ts";
import { Publisher, type Sources } from "./publisher.ts";
import { TICK_MS, Vitals } from "./vitals.ts";

export interface MonitorOptions {
  /** Whether it keeps the monitoring topics. A hub has none. */
  publishes?: boolean;
  requests?: RequestTable;
  /** The one that is running. */
  revision?(): string | undefined;
}

interface Context {
  host: Host;
  publisher: Publisher | undefined;
}

const NAME = "_monitor";

/** Make it before the runtime starts, so that it hears of the first crash. */
export function monitorService(runtime: Runtime, options: MonitorOptions): ChildSpec {
  const vitals = new Vitals(runtime, () => options.revision?.());
  const sources: Sources = { wiring: runtime.wiring, vitals, crashes: new CrashLog(runtime, NAME) };

  const logic = setup({
    types: {} as { input: ActorInput<unknown>; context: Context; events: { type: "up" | "down" } },
    guards: {
      hasNoTopics: ({ context }) => context.publisher === undefined,
      isConnected: ({ context }) => context.host.mqtt?.connected === true,
    },
    delays: { tick: TICK_MS },
    actions: {
      open({ context: { host }, self }) {
        vitals.resume();
        answer(host, runtime, sources, options.requests);
        host.mqtt?.onConnection((connected) => self.send({ type: connected ? "up" : "down" }));
      },
      measure: () => vitals.tick(),
      startOver: ({ context }) => context.publisher?.startOver(),
      publishChanges: ({ context }) => context.publisher?.publishChanges(),
    },
  }).createMachine({
    id: "monitor",
    context: ({ input: { host } }) => ({
      host,
      publisher: options.publishes && host.mqtt ? new Publisher(host, host.mqtt, sources) : undefined,
    }),
    entry: "open",
    initial: "starting",
    states: {
      starting: {
        always: [
          { guard: "hasNoTopics", target: "measuring" },
          { guard: "isConnected", target: "publishing", actions: "startOver" },
          { target: "offline" },
        ],
      },
      measuring: { after: { tick: { target: "measuring", reenter: true, actions: "measure" } } },
      offline: {
        after: { tick: { target: "offline", reenter: true, actions: "measure" } },
        on: { up: { target: "publishing", actions: "startOver" } },
      },
      publishing: {
        after: { tick: { target: "publishing", reenter: true, actions: ["measure", "publishChanges"] } },
        on: { down: "offline" },
      },
    },
  });

  const definition = defineActor({
    kind: "service",
    version: 1,
    description: "Tells how the actors and the machine fare, over MQTT and HTTP.",
    settings: v.strictObject({}),
    consumes: [],
    logic,
  });
  return worker({ name: NAME, type: "monitor", definition, settings: {} });
}

import * as v from "valibot";
import { setup } from "xstate";
import { type ActorInput, defineActor } from "../../actors/kit/define-actor.ts";
import type { Host } from "../../actors/kit/host.ts";
import { topicOf } from "../../actors/kit/topics.ts";
import { type ChildSpec, worker } from "../supervision/spec.ts";
import { Channel } from "./channel.ts";
import { readTrustedKey } from "./keys.ts";
import type { RequestTable } from "./requests.ts";

/** The `_control` actor, which answers the requests of a table. `trust` names the files of public keys. */
export function controlService(requests: RequestTable, trust: readonly string[]): ChildSpec {
  const trusted = trust.map(readTrustedKey);

  const logic = setup({
    types: {} as { input: ActorInput<unknown>; context: { host: Host }; events: { type: "up" | "down" } },
    guards: { isConnected: ({ context }) => context.host.mqtt?.connected === true },
    actions: {
      listen({ context: { host }, self }) {
        const channel = new Channel(host, requests, trusted);
        const prefix = topicOf(host.gateway, "request/");
        host.mqtt?.onConnection((connected) => self.send({ type: connected ? "up" : "down" }));
        host.mqtt?.subscribe(`${prefix}#`, ({ topic, payload }) =>
          channel.serve(topic.slice(prefix.length), payload),
        );
      },
    },
  }).createMachine({
    id: "control",
    context: ({ input }) => ({ host: input.host }),
    entry: "listen",
    initial: "starting",
    states: {
      starting: { always: [{ guard: "isConnected", target: "listening" }, { target: "offline" }] },
      offline: { on: { up: "listening" } },
      listening: { on: { down: "offline" } },
    },
  });

  const definition = defineActor({
    kind: "service",
    version: 1,
    description:
      "Answers requests that come over MQTT, and checks the signatures of those that change anything.",
    settings: v.strictObject({}),
    consumes: [],
    logic,
  });
  return worker({ name: "_control", type: "control", definition, settings: {} });
}

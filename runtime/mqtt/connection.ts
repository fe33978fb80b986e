import * as v from "valibot";
import { assign, sendTo, setup } from "xstate";
import { backoffDelay } from "../../actors/kit/backoff.ts";
import { type ActorDefinition, type ActorInput, defineActor } from "../../actors/kit/define-actor.ts";
import type { DrainEvent } from "../../actors/kit/events.ts";
import type { Host } from "../../actors/kit/host.ts";
import type { Mqtt } from "../../actors/kit/mqtt.ts";
import { messageOf, ReadpointError, systemCodeOf } from "../../drivers/errors.ts";
import { type DialEvent, dial, type MqttOptions } from "./dial.ts";
import { MqttFacade } from "./facade.ts";
import { reasonCodeOf } from "./session.ts";
import { type MqttSettings, parseBrokerUrl } from "./settings.ts";

const FIRST_RETRY = 250;
/** CONNACK codes, of MQTT 3.1.1 and of MQTT 5. */
const WRONG_VERSION = [1, 132];
const LOGIN_REFUSED = [4, 5, 134, 135, 138];

interface Context {
  host: Host;
  /** As the protocol numbers itself: 4 is MQTT 3.1.1. */
  version: 4 | 5;
  failures: number;
}

/** `mqtt` is what hosts are given. It is connected only while an actor made from `definition` runs. */
export function createMqtt(
  settings: MqttSettings,
  options: MqttOptions,
): { mqtt: Mqtt; definition: ActorDefinition } {
  const facade = new MqttFacade();
  const broker = parseBrokerUrl(settings.url).label;

  const logic = setup({
    types: {} as { context: Context; input: ActorInput<unknown>; events: DialEvent | DrainEvent },
    actors: { dial },
    guards: {
      mayLackVersion5: ({ context, event }) =>
        context.version === 5 && event.type === "closed" && suggestsOlderBroker(event.cause),
    },
    delays: {
      handshake: 15_000,
      // Two clients with one id throw each other out at once. They must slow down like any other failure.
      settled: 5000,
      goodbye: 2000,
      backoff: ({ context }) =>
        backoffDelay(context.failures, { min: FIRST_RETRY, max: settings.reconnectWithin }),
    },
    actions: {
      reportFailure({ context: { host }, event }) {
        const cause = event.type === "closed" ? event.cause : new Error("it did not answer in time");
        host.count("failures");
        host.fault(explain(broker, cause));
      },
      clearFault: ({ context }) => context.host.fault(undefined),
      reportConnected({ context: { host, version } }) {
        host.count("connects");
        host.log.info(`Connected to ${broker}`, { mqtt: version === 5 ? "5" : "3.1.1" });
      },
    },
  }).createMachine({
    id: "mqtt",
    context: ({ input }) => ({ host: input.host, version: 5, failures: 0 }),
    initial: "session",
    on: { drain: ".stopped" },
    states: {
      session: {
        invoke: {
          id: "dial",
          src: "dial",
          input: ({ context: { host, version } }) => ({ ...options, host, facade, settings, version }),
        },
        on: { closed: { target: "waiting", actions: "reportFailure" } },
        initial: "connecting",
        states: {
          connecting: {
            after: { handshake: { target: "#mqtt.waiting", actions: "reportFailure" } },
            on: {
              accepted: { target: "subscribing", actions: "clearFault" },
              closed: { guard: "mayLackVersion5", target: "#mqtt.fallingBack" },
            },
          },
          subscribing: {
            after: { handshake: { target: "#mqtt.waiting", actions: "reportFailure" } },
            on: { subscribed: "online", drain: "leaving" },
          },
          online: {
            entry: "reportConnected",
            after: { settled: { actions: assign({ failures: 0 }) } },
            on: { drain: "leaving" },
          },
          leaving: {
            entry: sendTo("dial", { type: "leave" }),
            after: { goodbye: "#mqtt.stopped" },
            on: { closed: "#mqtt.stopped" },
          },
        },
      },
      fallingBack: { entry: assign({ version: 4 }), always: "session" },
      waiting: {
        // The broker may have been upgraded meanwhile, so each round starts with MQTT 5.
        entry: assign({ version: 5, failures: ({ context }) => context.failures + 1 }),
        after: { backoff: "session" },
      },
      stopped: { type: "final" },
    },
  });

  const definition = defineActor({
    kind: "service",
    version: 1,
    description: "Keeps the connection to the MQTT broker.",
    settings: v.strictObject({}),
    consumes: [],
    logic,
  });
  return { mqtt: facade, definition };
}

/** An older broker refuses the version by its code, or answers in a way that does not parse, or hangs up. */
function suggestsOlderBroker(cause: unknown): boolean {
  const reason = reasonCodeOf(cause);
  if (reason !== undefined) return WRONG_VERSION.includes(reason);
  return [undefined, "ECONNRESET"].includes(systemCodeOf(cause));
}

function explain(broker: string, cause: unknown): string {
  const detail = messageOf(cause).trim();
  if (cause instanceof ReadpointError) return `Not connecting to ${broker}: ${detail}`;
  if (LOGIN_REFUSED.includes(reasonCodeOf(cause) ?? 0)) {
    return `${broker} refused the login (${detail}). Check the username, password and certificate.`;
  }
  if (/CERT|SIGNATURE/.test(systemCodeOf(cause) ?? "")) {
    return `TLS with ${broker} failed (${detail}). Check ca, cert, the host name and this machine's date.`;
  }
  return `No connection to ${broker}: ${detail}.`;
}

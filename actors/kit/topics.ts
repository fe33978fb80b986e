import { quote, ReadpointError } from "../../drivers/errors.ts";
import type { WireEvent } from "./events.ts";
import type { ActorReport, Crash, Health } from "./reports.ts";

/** Whether a gateway is connected. The broker publishes the one with the reason `lost`, as its last will. */
export type Presence = { version: 1 } & (
  | { state: "online"; since: string }
  | { state: "offline"; reason: "stopped" | "lost" }
);

/** Every topic under `readpoint/<id>/`, with its payload: JSON, or CBOR where the type is bytes. */
export interface Topics {
  /** Retained. */
  status: Presence;
  /** Retained, and cleared when the actor is removed. */
  [actor: `actors/${string}`]: ActorReport;
  /** Retained. */
  health: Health;
  crashes: Crash;
  /** From the gateway: a `Batch` of epcis/sync-format.ts. */
  "sync/batch": Uint8Array;
  /** From the hub, after its commit: an `Ack` of epcis/sync-format.ts. */
  "sync/ack": Uint8Array;
  /** From the gateway: a `LoanRequest` of printers/loan-format.ts. */
  "serials/request": object;
  /** From the hub: a `LoanAnswer` of printers/loan-format.ts, with the request's id. */
  "serials/loan": object;
  /** To the gateway: plain JSON or a signed envelope, as in runtime/control/envelope.ts. */
  [request: `request/${string}`]: string | Uint8Array;
  /** From the gateway: an `Answer` of runtime/control/answers.ts, with the request's id. */
  [response: `response/${string}`]: object;
  /** From a `connector.mqtt`, by default under its name: one event, in the connector's format. */
  [events: `events/${string}`]: WireEvent | string | Uint8Array;
}

const ROOT = "readpoint";

/** With `+` for the gateway, this is the filter for a whole fleet. */
export function topicOf(gateway: string, name: keyof Topics): string {
  return `${ROOT}/${gateway}/${name}`;
}

/** The gateway that a topic belongs to. */
export function gatewayOf(topic: string): string | undefined {
  const [root, gateway] = topic.split("/", 2);
  return root === ROOT && gateway ? gateway : undefined;
}

const MAX_TOPIC_BYTES = 1024;
/** A broker hangs up on a client that sends one of these. */
const FORBIDDEN = /[\p{Control}\p{Surrogate}\p{Noncharacter_Code_Point}]/u;
const SHARE = /^\$share\/[^/+#]+\/(?=.)/;

function checkText(topic: string): void {
  if (topic === "" || Buffer.byteLength(topic) > MAX_TOPIC_BYTES) {
    throw invalid(topic, `Use 1 to ${MAX_TOPIC_BYTES} bytes.`);
  }
  if (FORBIDDEN.test(topic))
    throw invalid(topic, "Leave out tabs, line breaks and other control characters.");
}

/** Throws unless a message can be published to `topic`. */
export function checkTopic(topic: string): void {
  checkText(topic);
  if (/[+#]/.test(topic)) throw invalid(topic, "Leave out + and #, which are for subscribing.");
  if (topic.startsWith("$")) throw invalid(topic, "Topics that start with $ are the broker's own.");
}

/** Throws unless `filter` can be subscribed to. */
export function checkFilter(filter: string): void {
  checkText(filter);
  if (filter.startsWith("$share/") && !SHARE.test(filter)) {
    throw invalid(filter, "Write a shared subscription as $share/GROUP/FILTER.");
  }
  const levels = filter.split("/");
  const fits = (level: string, index: number) =>
    level === "+" || (level === "#" && index === levels.length - 1) || !/[+#]/.test(level);
  if (!levels.every(fits)) throw invalid(filter, "A + or # stands for a whole level, and # comes last.");
}

/** The filter of a shared subscription, without its group. */
export function unshared(filter: string): string {
  return filter.replace(SHARE, "");
}

/** Whether a subscription to `filter`, shared or not, receives what is published to `topic`. */
export function matchesFilter(filter: string, topic: string): boolean {
  const wanted = unshared(filter).split("/");
  const levels = topic.split("/");
  if (topic.startsWith("$") && wanted[0] !== levels[0]) return false;
  for (const [index, level] of wanted.entries()) {
    if (level === "#") return true;
    if (index >= levels.length || (level !== "+" && level !== levels[index])) return false;
  }
  return wanted.length === levels.length;
}

function invalid(topic: string, remedy: string): ReadpointError {
  return new ReadpointError("invalid", `${quote(topic)} is not a usable MQTT topic. ${remedy}`);
}

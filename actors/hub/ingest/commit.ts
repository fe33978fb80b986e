import { messageOf, quote } from "../../../drivers/errors.ts";
import { type Ack, type Batch, decodeBatch, encodeAck } from "../../epcis/sync-format.ts";
import type { Host } from "../../kit/host.ts";
import type { Mqtt, MqttMessage } from "../../kit/mqtt.ts";
import { gatewayOf, topicOf } from "../../kit/topics.ts";
import { checkEvent } from "../events/schema.ts";
import { repositoryOf } from "../store/calls.ts";
import type { Delivery } from "../store/repository.ts";
import type { Backlog } from "./backlog.ts";

/** A commit takes no more batches once it has this many, or this many events. */
const BATCHES_PER_COMMIT = 100;
const EVENTS_PER_COMMIT = 2000;

export interface Intake {
  host: Host;
  mqtt: Mqtt;
  backlog: Backlog;
  /** Logs a warning, unless one was logged a moment ago. */
  complain(message: string): void;
}

interface Checked {
  delivery: Delivery;
  ack: Ack;
}

/** Stores the oldest waiting batches in one commit, and only then acknowledges them. */
export async function commitNext(intake: Intake): Promise<void> {
  const { host, mqtt } = intake;
  const group = takeGroup(intake);
  if (group.length === 0) return;

  const { stored, repeats } = await repositoryOf(host).deliver(group.map(({ delivery }) => delivery));
  host.count("commits");
  host.count("batches", group.length);
  host.count("stored", stored);
  host.count("repeats", repeats);

  for (const { delivery, ack } of group) {
    const [refusal] = ack.refused;
    if (refusal) {
      host.count("refusedEvents", ack.refused.length);
      intake.complain(`Refused event ${refusal.seq} of ${quote(delivery.gateway)}: ${refusal.reason}`);
    }
    // A lost ack costs only a repeat, so none is waited for.
    mqtt.publish(topicOf(delivery.gateway, "sync/ack"), encodeAck(ack)).catch(() => host.count("lostAcks"));
  }
}

function takeGroup(intake: Intake): Checked[] {
  const group: Checked[] = [];
  let events = 0;
  for (let taken = 0; taken < BATCHES_PER_COMMIT && events < EVENTS_PER_COMMIT; taken++) {
    const message = intake.backlog.take();
    if (!message) break;
    const batch = open(message, intake);
    if (!batch) continue;
    group.push(check(batch));
    events += batch.count;
  }
  intake.host.gauge("waiting", intake.backlog.length);
  return group;
}

function open({ topic, payload }: MqttMessage, { host, complain }: Intake): Batch | undefined {
  try {
    const batch = decodeBatch(payload);
    if (batch.gateway === gatewayOf(topic)) return batch;
    host.count("foreignBatches");
    complain(`Refused a batch on ${quote(topic)}: it claims to be from ${quote(batch.gateway)}.`);
  } catch (error) {
    host.count("malformedBatches");
    complain(`Refused a batch on ${quote(topic)}: ${messageOf(error)}`);
  }
  return undefined;
}

function check({ gateway, outbox, first, count, events, refused: unreadable }: Batch): Checked {
  const entries: Delivery["entries"] = [];
  const refused = [...unreadable];
  for (const { seq, event } of events) {
    const verdict = checkEvent(event);
    if ("event" in verdict) entries.push({ seq, event: verdict.event });
    else refused.push({ seq, reason: verdict.problem });
  }
  return { delivery: { gateway, outbox, entries }, ack: { outbox, first, count, refused } };
}

// The real store, connection and brokers, with a few lines standing in for the hub.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import sync from "../../../actors/epcis/sync.ts";
import { decodeBatch, encodeAck, packEvent } from "../../../actors/epcis/sync-format.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { HUB_OUTBOX } from "../../../actors/kit/storage.ts";
import { topicOf } from "../../../actors/kit/topics.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { openStore } from "../../../runtime/store/store.ts";
import { aedes, connect } from "../../support/connect.ts";
import { mosquitto } from "../../support/mosquitto.ts";
import { needs } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";

const log = { debug() {}, info() {}, warn() {}, error() {} };

async function gateway(t, url, { folder = scratch(), outboxLimit = 1e8 } = {}) {
  const store = await openStore(folder, { clock: systemClock, log, outboxLimit });
  const link = connect(t, { url });
  const host = {
    outbox: store.outbox,
    table: (name) => store.table("_sync", name),
    committed: store.committed,
  };
  const settings = { ackTimeout: "300ms", retryWithin: "500ms", batchSize: "8kB" };
  const actor = harness(sync, settings, { clock: systemClock, mqtt: link.mqtt, host });
  let open = true;
  function stop() {
    if (!open) return;
    open = false;
    actor.stop();
    link.actor.stop();
    store.close();
  }
  t.after(stop);
  const outbox = store.outbox(HUB_OUTBOX);
  return {
    actor,
    link,
    outbox,
    stop,
    append(from, to, more = () => ({})) {
      for (let n = from; n < to; n++) outbox.append(packEvent({ n, ...more(n) }));
      return store.committed();
    },
    emptied: () => until("an empty outbox", () => outbox.stats().waiting === 0),
  };
}

function hub(t, url, beforeAck = () => {}) {
  const { mqtt } = connect(t, { url });
  const stored = new Map();
  mqtt.subscribe(topicOf("+", "sync/batch"), async ({ payload }) => {
    const batch = decodeBatch(payload);
    for (const { seq, event } of batch.events) stored.set(`${batch.outbox} ${seq}`, event.n);
    await beforeAck(stored.size);
    await mqtt.publish(topicOf(batch.gateway, "sync/ack"), encodeAck(batch)).catch(() => {});
  });
  return () => [...stored.values()].sort((a, b) => a - b);
}

const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

test(
  "5,000 events outlast a missing hub, a gateway restart and kill -9 of Mosquitto",
  needs("mosquitto"),
  async (t) => {
    const broker = await mosquitto(t);
    const folder = scratch();
    const first = await gateway(t, broker.url, { folder });
    await first.append(0, 2500);
    await until("the missing hub to be noticed", () => /hub does not answer/.test(first.actor.fault));
    first.stop();

    const second = await gateway(t, broker.url, { folder });
    await second.append(2500, 5000);
    assert.equal(second.outbox.stats().waiting, 5000);
    let outage: Promise<void>;
    const stored = hub(t, broker.url, (count) => {
      if (count > 1500) outage ??= broker.kill().then(broker.start);
      return outage;
    });
    await second.emptied();
    assert.deepEqual(stored(), range(0, 5000));
    assert.ok(second.link.actor.counters.connects >= 2);
    assert.deepEqual([second.actor.counters.delivered, second.actor.gauges.backlog], [5000, 0]);
  },
);

test("a re-flashed gateway is not taken for a repeat, on MQTT 3.1.1", async (t) => {
  const { url } = await aedes(t);
  const stored = hub(t, url);
  for (const from of [0, 10]) {
    const { append, emptied, stop } = await gateway(t, url);
    await append(from, from + 10);
    await emptied();
    stop();
  }
  assert.deepEqual(stored(), range(0, 20));
});

test(
  "batches shrink to the broker's limit, and the one event past it is set aside",
  needs("mosquitto"),
  async (t) => {
    const { url } = await mosquitto(t, ["max_packet_size 1000"]);
    const stored = hub(t, url);
    const { actor, outbox, append, emptied } = await gateway(t, url);
    await append(0, 100, (n) => ({ noise: randomBytes(n === 50 ? 2000 : 50).toString("base64") }));
    await emptied();
    assert.deepEqual(stored(), [...range(0, 50), ...range(51, 100)]);
    assert.deepEqual([actor.counters.setAside, outbox.stats().setAside], [1, 1]);
  },
);

test("a full outbox counts each event that it drops, and delivers the newest", async (t) => {
  const { url } = await aedes(t);
  const { actor, append, emptied } = await gateway(t, url, { outboxLimit: 1000 });
  await append(0, 500);
  await until("the fault", () => /outbox is full/.test(actor.fault));
  const stored = hub(t, url);
  await emptied();
  assert.deepEqual(stored(), range(actor.counters.dropped, 500));
});

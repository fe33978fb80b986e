import assert from "node:assert/strict";
import { decodeAck, encodeBatch, packEvent } from "../../../actors/epcis/sync-format.ts";
import ingest from "../../../actors/hub/ingest/actor.ts";
import { MOST_WAITING } from "../../../actors/hub/ingest/backlog.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { testOnBoth as test } from "../../support/databases.ts";
import { until } from "../../support/wait.ts";
import { batchOf, item, openRepository, sighting } from "./support.ts";

/** The ingest actor over a real database. `gate` runs before each commit, to hold it up or fail it. */
async function start(t) {
  const repository = await openRepository(t);
  const listeners = {};
  const hears = (name, listener) => {
    listeners[name] = listener;
    return () => {};
  };
  const rig = {
    repository,
    acks: [],
    gate: () => {},
    receive: (payload, gateway = "dock-1") =>
      listeners["readpoint/+/sync/batch"]({ topic: `readpoint/${gateway}/sync/batch`, payload }),
    connect(connected) {
      mqtt.connected = connected;
      listeners.connection(connected);
    },
  };
  const mqtt = {
    connected: true,
    subscribe: hears,
    onConnection: (listener) => hears("connection", listener),
    async publish(topic, payload) {
      if (!mqtt.connected) throw new Error("offline");
      rig.acks.push({ topic, ...decodeAck(payload) });
    },
  };
  const call = async (_actor, { name }, args) => {
    await rig.gate();
    return repository[name](args);
  };
  const actor = harness(ingest, {}, { mqtt, host: { call } });
  t.after(() => actor.stop());
  /** PostgreSQL answers in real time, which the fake clock does not wait for. */
  async function advance(ms) {
    await actor.advance(ms);
    while (actor.state === "committing" || actor.state === "gathering") {
      await until("the commit", () => actor.state !== "committing");
      await actor.advance(10);
    }
  }
  return Object.assign(rig, { actor, advance });
}

const one = (seq, sender) => batchOf(seq, [sighting(item(seq))], sender);

test("the ack follows the commit, even across a request to stop", async (t) => {
  const hub = await start(t);
  let release: () => void;
  hub.gate = () => new Promise((resolve) => (release = resolve));
  hub.receive(one(1));
  await hub.actor.advance(100);
  const drained = hub.actor.drain();
  assert.deepEqual([hub.actor.state, hub.acks], ["committing", []]);
  release();
  await until("the ack", () => hub.acks.length);
  assert.equal(await drained, true);
  assert.deepEqual(hub.acks, [
    { topic: "readpoint/dock-1/sync/ack", outbox: "0a0b", first: 1, count: 1, refused: [] },
  ]);
  assert.equal((await hub.repository.all()).length, 1);
});

test("a failed commit is not acknowledged, and the resend is stored", async (t) => {
  const hub = await start(t);
  hub.gate = () => Promise.reject(new Error("disk is full"));
  hub.receive(one(1));
  await hub.advance(100);
  assert.deepEqual(hub.acks, []);
  assert.match(hub.actor.fault, /disk is full/);
  hub.gate = () => {};
  hub.receive(one(1));
  await hub.advance(1100);
  assert.deepEqual([hub.acks.length, hub.actor.counters.stored, hub.actor.fault], [1, 1, undefined]);
});

test("a batch whose ack was lost is acknowledged again and stored once", async (t) => {
  const hub = await start(t);
  hub.receive(one(1));
  hub.connect(false);
  await hub.advance(100);
  assert.deepEqual([hub.actor.state, hub.actor.counters.lostAcks], ["offline", 1]);
  hub.connect(true);
  hub.receive(one(1));
  await hub.advance(100);
  assert.deepEqual([hub.acks.length, hub.actor.counters.stored, hub.actor.counters.repeats], [1, 1, 1]);
});

test("bad events are refused in every ack, and the rest are stored", async (t) => {
  const hub = await start(t);
  const events = [sighting(item(1)), sighting("not a uri"), sighting(item(3))].map((it) => packEvent(it));
  const batch = encodeBatch({ gateway: "dock-1", outbox: "a", first: 1, events: [...events, Buffer.of(0)] });
  for (const attempt of [0, 1]) {
    hub.receive(batch);
    await hub.advance(100);
    const { refused } = hub.acks[attempt];
    assert.deepEqual(refused.map(({ seq }) => seq).sort(), [2, 4]);
    assert.match(refused.find(({ seq }) => seq === 2).reason, /epcList.0 is "not a uri"/);
  }
  const stored = (await hub.repository.all()).flatMap(({ epcList }) => epcList);
  assert.deepEqual(stored, [item(1), item(3)]);
});

test("malformed and foreign batches are counted, and spoil no neighbour", async (t) => {
  const hub = await start(t);
  for (const payload of [Buffer.alloc(0), Buffer.from("{}"), one(1).subarray(0, 20)]) hub.receive(payload);
  hub.receive(one(1, { gateway: "dock-2" }), "dock-1");
  hub.receive(one(2));
  await hub.advance(100);
  const { malformedBatches, foreignBatches, stored } = hub.actor.counters;
  assert.deepEqual([malformedBatches, foreignBatches, stored, hub.acks.length], [3, 1, 1, 1]);
  assert.equal(hub.actor.logs.length, 1);
});

test("batches that wait together share a commit", async (t) => {
  const hub = await start(t);
  for (let n = 0; n < 50; n++) hub.receive(one(1, { gateway: `dock-${n}` }), `dock-${n}`);
  await hub.advance(100);
  assert.deepEqual([hub.actor.counters.commits, hub.actor.counters.stored], [1, 50]);
  assert.equal(new Set(hub.acks.map(({ topic }) => topic)).size, 50);
});

test("a flood is dropped past the bounds, counted and not acknowledged", async (t) => {
  const hub = await start(t);
  const batch = one(1);
  hub.receive(Buffer.alloc(33 * 2 ** 20));
  for (let n = 0; n < MOST_WAITING + 5; n++) hub.receive(batch);
  assert.deepEqual([hub.actor.counters.droppedBatches, hub.actor.gauges.waiting], [6, MOST_WAITING]);
  await hub.advance(1000);
  assert.deepEqual([hub.acks.length, hub.actor.gauges.waiting], [MOST_WAITING, 0]);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import sync from "../../../actors/epcis/sync.ts";
import { decodeBatch, encodeAck, packEvent } from "../../../actors/epcis/sync-format.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { HUB_OUTBOX } from "../../../actors/kit/storage.ts";
import { ReadpointError } from "../../../drivers/errors.ts";

/** A sync actor on a link where the test decides what arrives. */
function gateway(settings = {}) {
  const heard = {};
  const sent = [];
  const mqtt = {
    connected: true,
    async publish(topic, payload) {
      assert.equal(topic, "readpoint/test/sync/batch");
      sent.push(decodeBatch(payload));
    },
    subscribe(filter, listener) {
      heard[filter] = listener;
      return () => {};
    },
    onConnection(listener) {
      heard.connection = listener;
      return () => {};
    },
  };
  const actor = harness(sync, { gather: "0ms", ...settings }, { mqtt });
  const outbox = actor.outbox(HUB_OUTBOX);
  const receive = (payload) => heard["readpoint/test/sync/ack"]({ payload });
  return {
    actor,
    outbox,
    mqtt,
    receive,
    ack: (batch) => receive(encodeAck(batch)),
    take: () => sent.splice(0),
    waiting: () => outbox.entries.map(({ seq }) => seq),
    async append(count = 1, event = {}) {
      for (let n = 0; n < count; n++) outbox.append(packEvent(event));
      await actor.advance(0);
    },
    connect(connected) {
      mqtt.connected = connected;
      heard.connection(connected);
    },
  };
}

const spans = (batches) => batches.map(({ first, count }) => [first, count]);

test("an event goes out at once, and an idle gateway sends nothing and keeps no timer", async () => {
  const { actor, append, take, ack, waiting } = gateway();
  await append();
  const [batch] = take();
  assert.deepEqual([batch.gateway, waiting(), actor.gauges.backlog], ["test", [1], 1]);
  assert.equal(actor.gauges.oldestQueuedAt, actor.clock.wall());
  ack(batch);
  await actor.advance(3_600_000);
  assert.deepEqual([take(), waiting(), actor.state, actor.clock.pending], [[], [], "online.idle", 0]);
  assert.deepEqual([actor.counters.delivered, actor.gauges.backlog, actor.writes], [1, 0, 0]);
});

test("events that follow a batch share the next one, and none waits longer than gather", async () => {
  const { actor, append, take, ack } = gateway({ gather: "300ms" });
  await append();
  take().forEach(ack);
  for (let n = 0; n < 2; n++) {
    await actor.advance(100);
    await append();
  }
  await actor.advance(99);
  assert.deepEqual([take(), actor.gauges.backlog], [[], 2]);
  await actor.advance(1);
  const batches = take();
  assert.deepEqual(spans(batches), [[2, 2]]);
  ack(batches[0]);
  await actor.advance(300);
  assert.equal(actor.clock.pending, 0);
  await append();
  assert.deepEqual(spans(take()), [[4, 1]]);
});

test("gathering holds up neither a full batch, a reconnect nor a drain", async () => {
  const { actor, append, take, connect } = gateway({ gather: "1s" });
  await append();
  await append(1005);
  assert.deepEqual(spans(take()), [
    [1, 1],
    [2, 1000],
  ]);
  [false, true].forEach(connect);
  assert.deepEqual(spans(take()), [
    [1, 1000],
    [1001, 6],
  ]);
  await append();
  void actor.drain();
  await actor.advance(0);
  assert.deepEqual(spans(take()), [[1007, 1]]);
});

test("no more than the window is on its way", async () => {
  const { append, take, ack } = gateway({ window: 2 });
  await append(3500);
  const batches = take();
  assert.deepEqual(spans(batches), [
    [1, 1000],
    [1001, 1000],
  ]);
  ack(batches[0]);
  assert.deepEqual(spans(take()), [[2001, 1000]]);
});

test("a later ack does not cover a lost batch, nor put off its timeout", async () => {
  const { actor, append, take, ack, waiting } = gateway();
  await append(3);
  await actor.advance(1500);
  await append(2);
  ack(take()[1]);
  assert.deepEqual(waiting(), [1, 2, 3, 4, 5]);
  await actor.advance(500);
  const probes = take();
  assert.deepEqual(spans(probes), [[1, 1]]);
  ack(probes[0]);
  assert.deepEqual([spans(take()), waiting()], [[[2, 4]], [2, 3, 4, 5]]);
});

test("stale, foreign and malformed acks are counted and remove nothing", async () => {
  const { actor, append, take, ack, receive, waiting } = gateway();
  await append();
  const [old] = take();
  ack(old);
  await append(2);
  const [batch] = take();
  for (const wrong of [old, { ...batch, outbox: "0123" }, { ...batch, count: 3 }]) ack(wrong);
  receive(Buffer.from("ok"));
  assert.deepEqual([waiting(), actor.counters.ignoredAcks, actor.counters.malformedAcks], [[2, 3], 3, 1]);
});

test("a silent hub is reported, and asked with one event at least every five seconds", async () => {
  const { actor, append, take, ack } = gateway();
  await append(100);
  take();
  await actor.advance(600_000);
  const probes = take();
  assert.ok(probes.length >= 120 && probes.length <= 165 && probes.every(({ count }) => count === 1));
  assert.match(actor.fault, /hub does not answer/);
  ack(probes.at(-1));
  assert.deepEqual([spans(take()), actor.fault], [[[2, 99]], undefined]);
});

test("an ack that comes after the timeout still counts", async () => {
  const { actor, append, take, ack, waiting } = gateway();
  await append(100);
  await actor.advance(20_000);
  ack(take()[0]);
  assert.deepEqual([waiting(), actor.state], [[], "online.idle"]);
});

test("nothing is sent while offline, and all that is open goes out on reconnect", async () => {
  const { actor, append, take, connect } = gateway();
  await append(2);
  take();
  connect(false);
  await append();
  await actor.advance(60_000);
  assert.deepEqual([take(), actor.gauges.backlog], [[], 3]);
  connect(true);
  assert.deepEqual(spans(take()), [[1, 3]]);
});

test("entries of an earlier run go out under that run", async () => {
  const { outbox, append, take, connect } = gateway();
  connect(false);
  for (const run of ["aa", "bb"]) {
    outbox.run = run;
    await append(2);
  }
  connect(true);
  assert.deepEqual(
    take().map(({ outbox, first }) => [outbox, first]),
    [
      ["aa", 1],
      ["bb", 3],
    ],
  );
});

test("events that are refused or too large are set aside, and the rest go on", async () => {
  const { actor, outbox, append, take, ack, connect, waiting } = gateway({ batchSize: "512KiB" });
  connect(false);
  await append(2);
  await append(1, { note: "x".repeat(300_000) });
  await append();
  connect(true);
  const batches = take();
  assert.deepEqual(spans(batches), [
    [1, 2],
    [4, 1],
  ]);
  ack({ ...batches[0], refused: [{ seq: 1, reason: "no eventTime" }] });
  ack(batches[1]);
  assert.deepEqual(
    outbox.refused.map(({ entry }) => entry.seq),
    [3, 1],
  );
  assert.equal(outbox.refused[1].reason, "no eventTime");
  assert.deepEqual([waiting(), actor.counters.setAside, actor.counters.delivered], [[], 2, 2]);
});

test("a broker's refusal to take batches is the reported fault", async () => {
  const { actor, mqtt, append } = gateway();
  mqtt.publish = () => Promise.reject(new ReadpointError("forbidden", "Check its ACL."));
  await append();
  await actor.advance(10_000);
  assert.equal(actor.fault, "Check its ACL.");
});

test("drops are announced once, and the fault lasts until the outbox is empty", async () => {
  const { actor, outbox, append, take, ack, connect } = gateway();
  connect(false);
  const stats = outbox.stats.bind(outbox);
  outbox.stats = () => ({ ...stats(), dropped: 7 });
  await append(2);
  assert.match(actor.fault, /outbox is full/);
  assert.match(actor.logs[0].message, /dropped 7 events/);
  connect(true);
  ack(take()[0]);
  assert.equal(actor.fault, undefined);
  actor.restart();
  assert.equal(actor.counters.dropped, 7);
});

test("a drain hands over the last events, but does not wait long for a silent hub", async () => {
  for (const answers of [true, false]) {
    const { actor, append, take, ack, waiting } = gateway();
    await append();
    const drained = actor.drain();
    await actor.advance(0);
    if (answers) ack(take()[0]);
    else await actor.advance(1000);
    assert.deepEqual([await drained, waiting()], [true, answers ? [] : [1]]);
  }
});

test("whatever is lost, repeated or reordered, an entry leaves only once the hub has it", async () => {
  const step = fc.constantFrom(
    "append",
    "arrive",
    "answer",
    "lose",
    "repeat",
    "wait",
    "reconnect",
    "restart",
  );
  const property = fc.asyncProperty(
    fc.array(fc.tuple(step, fc.nat(5)), { minLength: 60, maxLength: 60 }),
    fc.constantFrom("0ms", "300ms"),
    async (steps, gather) => {
      const { actor, append, take, ack, connect, waiting } = gateway({ batchSize: "7B", gather });
      const [batches, acks, stored] = [[], [], new Set()];
      let appended = 0;
      const store = (batch) => {
        for (const { seq } of batch.events) stored.add(seq);
        acks.push(batch);
      };
      const moves = {
        append(n) {
          appended += n;
          return append(n);
        },
        arrive: (n) => batches.splice(n % batches.length, 1).forEach(store),
        answer: (n) => acks.splice(n % acks.length, 1).forEach(ack),
        lose: (n) => [batches, acks][n % 2].shift(),
        repeat: () => acks.forEach(ack),
        wait: (n) => actor.advance(n * 1000),
        reconnect: () => [false, true].forEach(connect),
        restart: () => actor.restart(),
      };
      for (const [move, n] of steps) {
        await moves[move](n);
        batches.push(...take());
        assert.equal(new Set([...stored, ...waiting()]).size, appended);
      }
      for (let round = 0; round < 200 && waiting().length > 0; round++) {
        await actor.advance(1000);
        take().forEach(store);
        acks.splice(0).forEach(ack);
      }
      assert.deepEqual([waiting(), stored.size], [[], appended]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

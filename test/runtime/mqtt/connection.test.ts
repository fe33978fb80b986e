import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { aedes, connect } from "../../support/connect.ts";
import { mosquitto } from "../../support/mosquitto.ts";
import { needs } from "../../support/needs.ts";
import { freePort } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";

const real = needs("mosquitto");
const ACKED = { qos: 1 };

test("it starts with no broker, queues nothing, and subscribes again after each kill -9", real, async (t) => {
  const broker = await mosquitto(t);
  await broker.kill();
  const { mqtt, actor, online, collect } = connect(t, { url: broker.url });
  const [heard, changes] = [collect("a/+"), []];
  mqtt.onConnection((connected) => changes.push(connected));
  for (const round of [1, 2]) {
    await until("a fault", () => /ECONNREFUSED/.test(actor.fault));
    await assert.rejects(mqtt.publish("a/b", "offline", ACKED), { code: "unavailable" });
    await broker.start();
    await online();
    assert.equal(actor.fault, undefined);
    await until("MQTT 5 in the log", () => /\(p5,/.test(broker.log));
    await mqtt.publish("a/b", `round ${round}`, ACKED);
    await until("the message", () => heard.length === round);
    await broker.kill();
  }
  await until("the loss", () => !mqtt.connected);
  assert.deepEqual(
    [heard, changes],
    [
      ["round 1", "round 2"],
      [true, false, true, false],
    ],
  );
});

test("it falls back to MQTT 3.1.1 without a fault, and tries 5 again later", real, async (t) => {
  const modern = await mosquitto(t);
  await modern.kill();
  const old = await aedes(t, { port: modern.port });
  const { mqtt, actor, online, collect } = connect(t, { url: old.url });
  const [heard, unrelated] = [collect("a/#"), collect("b")];
  await online();
  await mqtt.publish("a/b", "hello", ACKED);
  await until("the message", () => heard.length === 1);
  assert.deepEqual([actor.counters, unrelated], [{ connects: 1 }, []]);
  await old.stop();
  await modern.start();
  await until("MQTT 5", () => /\(p5,/.test(modern.log));
});

test("status is online, then offline: lost after a crash, stopped after a drain", real, async (t) => {
  const { url } = await mosquitto(t);
  const monitor = connect(t, { url });
  const heard = monitor.collect("readpoint/dock-1/status");
  await monitor.online();
  const { actor } = connect(t, { url }, { presence: "dock-1" });
  await until("online", () => heard.length === 1);
  actor.stop();
  await until("the last will", () => heard.length === 2);
  actor.restart();
  await until("online again", () => heard.length === 3);
  assert.equal(await actor.drain(), true);
  const retained = connect(t, { url }).collect("readpoint/+/status");
  await until("the retained status", () => retained.length === 1 && heard.length === 4);
  const summary = (text) => JSON.parse(text).reason ?? JSON.parse(text).state;
  assert.deepEqual([...heard, ...retained].map(summary), ["online", "lost", "online", "stopped", "stopped"]);
});

test(
  "a filter lasts until its last listener leaves, and overlapping ones get one copy each",
  real,
  async (t) => {
    const broker = await mosquitto(t, ["log_type all"]);
    const { mqtt, online, collect } = connect(t, { url: broker.url });
    const [exact, wide, shared, end] = ["a/b", "a/#", "$share/hubs/a/+", "end"].map(collect);
    const listener = () => {};
    const leave = ["a/b", "c", "c"].map((filter) => mqtt.subscribe(filter, listener));
    await online();
    for (const cancel of [leave[0], leave[1], leave[1]]) cancel();
    await mqtt.publish("a/b", "x", ACKED);
    await mqtt.publish("end", "", ACKED);
    await until("the end", () => end.length === 1);
    assert.deepEqual([exact, wide, shared], [["x"], ["x"], ["x"]]);
    assert.doesNotMatch(broker.log, /UNSUBSCRIBE/);
    leave[2]();
    await until("the unsubscribe", () => /UNSUBSCRIBE/.test(broker.log));
  },
);

test("a bad topic or size is refused before it can cost the connection", real, async (t) => {
  const { url } = await mosquitto(t, ["max_packet_size 1000"]);
  const { mqtt, actor, online, collect } = connect(t, { url });
  const heard = collect("a");
  await online();
  await assert.rejects(mqtt.publish("a\tb", ""), { code: "invalid" });
  await assert.rejects(mqtt.publish("a", Buffer.alloc(1000)), { code: "too-large" });
  assert.throws(() => collect("a/#/b"), { code: "invalid" });
  await mqtt.publish("a", Buffer.alloc(989), ACKED);
  await until("the message", () => heard.length === 1);
  assert.deepEqual(actor.counters, { connects: 1 });
});

test("a burst past the broker's Receive Maximum arrives whole and in order", real, async (t) => {
  const { url } = await mosquitto(t);
  const { mqtt, online, collect } = connect(t, { url });
  const heard = collect("a");
  await online();
  const texts = Array.from({ length: 300 }, (_, n) => String(n));
  await Promise.all(texts.map((text) => mqtt.publish("a", text, ACKED)));
  await until("the burst", () => heard.length === texts.length);
  assert.deepEqual(heard, texts);
});

test("a frozen broker bounds what waits, and the keepalive then rejects it", real, async (t) => {
  const broker = await mosquitto(t);
  const { mqtt, actor, online } = connect(t, { url: broker.url, keepalive: "1s" });
  await online();
  broker.kill("SIGSTOP");
  const sends = Array.from({ length: 17 }, () => mqtt.publish("a", Buffer.alloc(2 ** 20), ACKED));
  const reasons = (await Promise.allSettled(sends)).map(({ reason }) => reason.message);
  assert.match(reasons.pop(), /cannot keep up/);
  assert.deepEqual(new Set(reasons), new Set(["The connection to the broker was lost."]));
  assert.match(actor.fault, /Keepalive/);
});

test("a subscription that the broker refuses is a fault, and the others work", async (t) => {
  const authorizeSubscribe = (_client, wanted, done) => done(null, wanted.topic === "secret" ? null : wanted);
  const { url } = await aedes(t, { authorizeSubscribe });
  const { mqtt, actor, online, collect } = connect(t, { url });
  const cancel = mqtt.subscribe("secret", () => {});
  const heard = collect("a");
  await online();
  assert.match(actor.fault, /refused the subscription to "secret"/);
  await mqtt.publish("a", "x");
  await until("the message", () => heard.length === 1);
  cancel();
  assert.equal(actor.fault, undefined);
});

test("a server that never answers is given up, and its socket closed", async (t) => {
  const port = await freePort();
  const server = createServer((socket) => socket.on("error", () => {}).resume()).listen(port, "127.0.0.1");
  t.after(() => server.close());
  const { actor } = connect(t, { url: `mqtt://127.0.0.1:${port}` }, { clock: new FakeClock() });
  const [socket] = await once(server, "connection");
  const closed = new Promise((resolve) => socket.on("close", resolve));
  await actor.advance(15_000);
  await closed;
  assert.match(actor.fault, /did not answer in time/);
  assert.deepEqual([await actor.drain(), actor.clock.pending], [true, 0]);
});

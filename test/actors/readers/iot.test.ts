import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { harness } from "../../../actors/kit/harness.ts";
import impinj from "../../../actors/readers/impinj-iot.ts";
import zebra from "../../../actors/readers/zebra-iot.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { startImpinjIotShim, startZebraIotShim } from "../../../firmware-shims/iot/shim.ts";
import { openHttp } from "../../../runtime/http/server.ts";
import { httpSettings } from "../../../runtime/http/settings.ts";
import { aedes, connect } from "../../support/connect.ts";
import { freePort } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";

const FIRST = "3074257BF7194E4000000005";
const SECOND = "3074257BF7194E4000000006";
const SECRET = "0123456789:abcdef";

const readsOf = (reader) => reader.emitted.flatMap(({ reads = [] }) => reads);
const newsOf = (reader) =>
  reader.emitted.filter(({ type }) => type === "misc").map(({ name, data }) => [name, data]);
const tagEvent = (epcHex) => JSON.stringify({ tagInventoryEvent: { epcHex } });

function start(t, definition, settings, options) {
  const reader = harness(definition, settings, { name: "door", ...options });
  t.after(() => reader.stop());
  return reader;
}

/** A connection whose every step the test decides. */
function scriptedMqtt(connected) {
  const listeners = new Map();
  const watchers = [];
  const mqtt = {
    connected,
    subscribe: (topic, listener) => listeners.set(topic, listener) && (() => {}),
    onConnection: (watcher) => watchers.push(watcher) && (() => {}),
    deliver: (topic, text, retained = false) =>
      listeners.get(topic)({ topic, payload: Buffer.from(text), retained }),
    set(state) {
      mqtt.connected = state;
      for (const watcher of watchers) watcher(state);
    },
  };
  return mqtt;
}

for (const [name, definition, startShim] of [
  ["impinj", impinj, startImpinjIotShim],
  ["zebra", zebra, startZebraIotShim],
]) {
  test(`${name}: an absent broker is a state that covers nothing, and reading resumes with it`, async (t) => {
    const broker = await aedes(t);
    const [gateway, device] = [connect(t, { url: broker.url }), connect(t, { url: broker.url })];
    const reader = start(t, definition, { topic: "door/+" }, { clock: systemClock, mqtt: gateway.mqtt });
    const publish = (payload) => device.mqtt.publish("door/tags", payload, { qos: 1 });
    const shim = startShim({ publish, tags: [{ hex: FIRST, antenna: 2, rssi: -61 }], everyMs: 20 });
    t.after(() => shim.close());
    const { readerTime, count = 1, ...read } = await until("a read", () => readsOf(reader)[0]);
    assert.deepEqual(read, {
      hex: FIRST,
      id: "urn:epc:id:sgtin:0614141.812345.5",
      reader: "door",
      antenna: 2,
      rssi: -61,
    });
    assert.ok(readerTime > 0 && count === 1);

    await broker.stop();
    assert.match(await until("the fault", () => reader.fault), /broker is not connected/);
    assert.equal(reader.covered, undefined);
    shim.setTags([SECOND]);
    await aedes(t, { port: broker.port });
    await until("the next tag", () => readsOf(reader).at(-1).hex === SECOND);
    assert.ok(reader.covered && !reader.fault);
  });

  test(`${name}: a webhook needs only its own secret, and answers after its reads are out`, async (t) => {
    const settings = v.parse(httpSettings, {
      listen: `127.0.0.1:${await freePort()}`,
      token: "operator-token-0123456789",
    });
    const http = await openHttp(settings, { log: console, resolve: (path) => path });
    t.after(() => http.close());
    // The clock stands still, so no batch goes out by its timer.
    const reader = start(t, definition, { secret: SECRET }, { host: { mount: http.mount } });
    const url = new URL("/hooks/door", http.url).href;
    const [shim, stranger] = [SECRET, "operator-token-0123456789"].map((secret) =>
      startShim({ url, secret }),
    );
    t.after(() => Promise.all([shim.close(), stranger.close()]));
    await assert.rejects(stranger.report([SECOND]), /401/);
    await shim.report([FIRST, SECOND]);
    assert.deepEqual(
      readsOf(reader).map(({ hex }) => hex),
      [FIRST, SECOND],
    );
    await shim.send("{ half");
    await shim.heartbeat();
    await shim.setInput(1, true);
    await shim.setAntenna(2, false);
    assert.deepEqual(newsOf(reader), [
      ["input", { pin: 1, high: true }],
      ["antenna", { connected: false, antenna: 2 }],
    ]);
    assert.equal(reader.counters.noise, 1);
    assert.ok(Number.isFinite(reader.covered.until), "after a heartbeat, silence proves nothing");
    await reader.drain();
    await assert.rejects(shim.report([FIRST]), /503/);
  });
}

test("a post is not answered before what followed from it is on disk", async (t) => {
  let commit: () => void;
  const committed = () => new Promise((resolve) => (commit = resolve));
  const reader = start(t, impinj, { secret: SECRET }, { host: { committed } });
  await reader.advance(0);
  const send = (init) =>
    reader.request(
      new Request("http://localhost/hooks/door", { headers: { authorization: `Bearer ${SECRET}` }, ...init }),
    );
  assert.equal((await send({})).status, 405);
  const answer = send({ method: "POST", body: tagEvent(FIRST) });
  await until("the wait for the commit", () => commit);
  assert.equal(await Promise.race([answer, "unanswered"]), "unanswered");
  commit();
  assert.equal((await answer).status, 200);
});

test("a message that comes between two links is read, and a retained one is not", async (t) => {
  const mqtt = scriptedMqtt(true);
  const reader = start(t, impinj, { topic: "tags" }, { mqtt });
  await reader.advance(0);
  mqtt.set(false);
  await reader.advance(0);
  assert.equal(reader.state, "waiting");
  mqtt.deliver("tags", tagEvent(SECOND), true);
  for (let count = 0; count < 10_001; count++) mqtt.deliver("tags", tagEvent(FIRST));
  mqtt.set(true);
  await reader.advance(300);
  assert.deepEqual(new Set(readsOf(reader).map(({ hex }) => hex)), new Set([FIRST]));
  assert.deepEqual([reader.counters.readsOut, reader.counters.messagesDropped], [10_000, 1]);
});

test("after its last will a reader covers nothing, until it is heard again", async (t) => {
  const mqtt = scriptedMqtt(true);
  const reader = start(t, impinj, { topic: "tags", willTopic: "will" }, { mqtt });
  for (const comeBack of [
    ["will", "connected"],
    ["tags", tagEvent(FIRST)],
  ]) {
    mqtt.deliver("will", "connection lost", true);
    await reader.advance(60_000);
    assert.match(reader.fault, /left the broker/);
    assert.equal(reader.covered, undefined);
    mqtt.deliver(...comeBack);
    await reader.advance(300);
    assert.equal(reader.state, "reading");
  }
  assert.equal(reader.counters.readsOut, 1);
});

test("a reader without a way in, or with two, is a problem before the start", () => {
  const problems = (settings, context = { hasMqtt: true, hasHttp: true }) =>
    zebra
      .check(v.parse(zebra.settings, settings), context)
      .map(({ message }) => message)
      .join();
  assert.match(problems({}), /either a topic/);
  assert.match(problems({ topic: "a", secret: SECRET }), /either a topic/);
  assert.match(problems({ topic: "a" }, {}), /needs a broker/);
  assert.match(problems({ secret: SECRET }, {}), /needs a server/);
  assert.equal(problems({ topic: ["a", "b/#"] }), "");
  assert.throws(() => problems({ secret: "short" }), /16 to 512/);
});

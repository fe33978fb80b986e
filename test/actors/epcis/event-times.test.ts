import assert from "node:assert/strict";
import { test } from "node:test";
import capture from "../../../actors/epcis/capture.ts";
import forward from "../../../actors/epcis/forward.ts";
import { unpackEvent } from "../../../actors/epcis/packed-event.ts";
import sync from "../../../actors/epcis/sync.ts";
import { decodeBatch } from "../../../actors/epcis/sync-format.ts";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { HUB_OUTBOX } from "../../../actors/kit/storage.ts";
import { openStore } from "../../../runtime/store/store.ts";
import { scratch } from "../../support/scratch.ts";
import { item } from "../../support/services.ts";
import { until } from "../../support/wait.ts";
import { receiver } from "../connectors/support.ts";

const DAY = 86_400_000;
const TRUE = Date.UTC(2027, 5, 1);
const STALE = TRUE - 30 * DAY;
const log = { debug() {}, info() {}, warn() {}, error() {} };

/** One run of a gateway on a real store. `synchronised` is what the time service says, if there is one. */
async function boot(t, { wall, synchronised, folder = scratch(), settings = {} }) {
  const clock = new FakeClock();
  clock.setWall(wall);
  const lastSynchronised = () => synchronised;
  const store = await openStore(folder, { clock, log, outboxLimit: 2 ** 20, lastSynchronised });
  store.watchClock();
  const actors = [];
  function start(definition, own, options) {
    const table = (name) => store.table(definition.description, name);
    const host = { outbox: () => store.outbox(HUB_OUTBOX), table, committed: store.committed };
    actors.push(harness(definition, own, { clock, host, ...options }));
    return actors.at(-1);
  }
  function stop() {
    for (const actor of actors) actor.stop();
    store.close();
  }
  t.after(stop);
  const capturing = start(capture, settings);
  return {
    ...{ clock, folder, store, start, stop },
    async see(...ids) {
      const arrived = (ids.length > 0 ? ids : [item(1).id]).map((id) => ({ id, hex: "", reader: "door" }));
      capturing.send({ type: "delta", arrived, departed: [] });
      await clock.advance(1000);
    },
    /** A time server answers: the run is now known to have begun at `TRUE`. */
    set() {
      clock.setWall(TRUE + clock.now());
      synchronised = clock.wall();
    },
    step: (by) => clock.setWall(clock.wall() + by),
    /** Starts sync towards a hub that never answers, and returns the list of what it sends. */
    connect() {
      const sent = [];
      const publish = async (_, payload) =>
        sent.push(...decodeBatch(payload).events.map(({ event }) => event));
      const mqtt = { connected: true, publish, subscribe: () => () => {}, onConnection: () => () => {} };
      start(sync, { ackTimeout: "1h" }, { mqtt });
      return sent;
    },
  };
}

const timesOf = (events) =>
  events.map((event) => [Date.parse(event.eventTime), event["readpoint:clock"]].filter(Boolean));

test("events wait for a clock that is set after the broker is there, and keep their eventID", async (t) => {
  const pi = await boot(t, { wall: STALE, synchronised: "never" });
  const sent = pi.connect();
  await pi.see();
  await pi.clock.advance(30_000);
  assert.deepEqual(sent, []);
  const recorded = unpackEvent(pi.store.outbox(HUB_OUTBOX).peek(0, 1, 1)[0].payload);
  pi.set();
  await pi.see();
  assert.deepEqual(timesOf(sent), [[TRUE], [TRUE + 31_000]]);
  assert.equal(sent[0].eventID, recorded.eventID);
});

test("a clock that stays unset holds events for a minute only, and a resend keeps the eventID", async (t) => {
  const pi = await boot(t, { wall: STALE, synchronised: "never" });
  const sent = pi.connect();
  await pi.see();
  await pi.clock.advance(59_000);
  await pi.see();
  assert.deepEqual(timesOf(sent), [
    [STALE, "unsure"],
    [STALE + 60_000, "unsure"],
  ]);
  pi.set();
  const again = pi.connect();
  assert.deepEqual(timesOf(again), [[TRUE], [TRUE + 60_000]]);
  assert.equal(again[0].eventID, sent[0].eventID);
});

test("a clock that proves right without a step releases its events unmarked", async (t) => {
  const pi = await boot(t, { wall: TRUE, synchronised: "never" });
  const sent = pi.connect();
  await pi.see();
  pi.set();
  await pi.clock.advance(1000);
  assert.deepEqual(timesOf(sent), [[TRUE]]);
});

test("a restart between the step and the sending loses no correction", async (t) => {
  const first = await boot(t, { wall: STALE, synchronised: "never" });
  await first.see();
  first.set();
  first.stop();
  const second = await boot(t, { wall: STALE, synchronised: "never", folder: first.folder });
  assert.deepEqual(timesOf(second.connect()), [[TRUE]]);
});

test("events of runs that ended unset stay marked, however many, and later ones are not", async (t) => {
  const folder = scratch();
  for (let n = 0; n < 20; n++) {
    const pi = await boot(t, { wall: STALE, synchronised: "never", folder });
    await pi.see();
    if (n < 10) pi.store.outbox(HUB_OUTBOX).acknowledge(n + 1);
    pi.stop();
  }
  const pi = await boot(t, { wall: TRUE, synchronised: TRUE, folder });
  await pi.see();
  assert.deepEqual(timesOf(pi.connect()), Array(4).fill([STALE, "unsure"]), "a window of four runs");
  pi.store.outbox(HUB_OUTBOX).acknowledge(19);
  assert.deepEqual(timesOf(pi.connect()), [[STALE, "unsure"], [TRUE]]);
  assert.ok(pi.store.table("_clock", "eras-1").entries().length < 20, "delivered runs are forgotten");
});

for (const by of [365 * DAY, -365 * DAY]) {
  test(`a right clock that is stepped by ${by / DAY} days spoils no event`, async (t) => {
    const pi = await boot(t, { wall: TRUE, synchronised: TRUE - DAY });
    await pi.see();
    pi.step(by);
    await pi.see();
    await pi.clock.advance(60_000);
    assert.deepEqual(timesOf(pi.connect()), [[TRUE], [TRUE + by + 1000, "unsure"]]);
    pi.set();
    assert.deepEqual(timesOf(pi.connect()), [[TRUE], [TRUE + 1000]]);
  });

  test(`where nothing tells, a step by ${by / DAY} days moves no time`, async (t) => {
    const box = await boot(t, { wall: TRUE });
    await box.see();
    box.step(by);
    await box.see();
    assert.deepEqual(timesOf(box.connect()), [[TRUE, "unsure"], [TRUE + by + 1000]]);
    box.step(-by);
    assert.deepEqual(timesOf(box.connect()), [[TRUE], [TRUE + by + 1000, "unsure"]]);
  });
}

test("where nothing tells, a sound clock costs no mark, wait or row", async (t) => {
  const box = await boot(t, { wall: TRUE });
  const sent = box.connect();
  await box.see();
  assert.deepEqual([timesOf(sent), box.store.tableNames("_clock")], [[[TRUE]], []]);
});

test("a date in 1970 is known to be unset on any machine", async (t) => {
  const box = await boot(t, { wall: 5000 });
  const sent = box.connect();
  await box.see();
  box.step(TRUE - 5000);
  await box.clock.advance(1000);
  assert.deepEqual(timesOf(sent), [[TRUE]]);
});

const PALLET = ["urn:epc:id:sscc:0614141.1234567890", item(1).id];
const settings = { aggregate: { window: "5s" } };

test("a pallet seen before the step and recorded after it is corrected too", async (t) => {
  const pi = await boot(t, { wall: STALE, synchronised: "never", settings });
  await pi.see(...PALLET);
  pi.set();
  await pi.clock.advance(5000);
  assert.deepEqual(timesOf(pi.connect()), [[TRUE], [TRUE]]);
});

test("a pallet seen in a run that ended unset is marked, though a sound run records it", async (t) => {
  const first = await boot(t, { wall: STALE, synchronised: "never", settings });
  await first.see(...PALLET);
  first.stop();
  const second = await boot(t, { wall: TRUE, synchronised: TRUE, settings, folder: first.folder });
  await second.clock.advance(6000);
  assert.deepEqual(timesOf(second.connect()), Array(2).fill([STALE, "unsure"]));
});

test("a forwarder repeats an event as it first posted it, and corrects the next", async (t) => {
  const posts = [];
  const server = await receiver(t, ({ body }) => {
    posts.push(JSON.parse(body).epcisBody.eventList);
    return posts.length === 1 ? 503 : 200;
  });
  const pi = await boot(t, { wall: STALE, synchronised: "never" });
  await pi.see();
  await pi.clock.advance(59_000);
  const own = { url: server.url, timeout: "1h" };
  const postsReach = (count) =>
    until(`${count} posts`, () => pi.clock.advance(25).then(() => posts.length >= count));
  const forwarder = pi.start(forward, own);
  await postsReach(1);
  forwarder.stop();
  const seenAt = pi.clock.now();
  await pi.see();
  pi.set();
  pi.start(forward, own);
  await postsReach(3);
  assert.deepEqual(posts[1], posts[0]);
  assert.deepEqual(timesOf(posts.slice(1).flat()), [[STALE, "unsure"], [TRUE + seenAt]]);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import smoothing from "../../../actors/filters/smoothing.ts";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { keepSeeing, see, serials, tag } from "./tags.ts";

const views = (actor) => actor.take().map(({ reads }) => serials(reads));

test("a tag is in view at once, and leaves exactly lostAfter after its last read", async () => {
  const actor = harness(smoothing, { lostAfter: "2s" });
  assert.deepEqual(views(actor), []);
  see(actor, tag(1));
  assert.deepEqual(views(actor), [[1]]);
  await actor.advance(1999);
  see(actor, tag(1));
  await actor.advance(1999);
  assert.deepEqual(views(actor), []);
  await actor.advance(10);
  assert.deepEqual(views(actor), [[]]);
  await actor.advance(10);
  assert.equal(actor.state, "empty");
  assert.equal(actor.clock.pending, 0);
});

test("a burst of arrivals is coalesced, with a longer gap for a large view", async () => {
  const actor = harness(smoothing);
  for (const serial of [1, 2, 3]) see(actor, tag(serial));
  await actor.advance(20);
  assert.deepEqual(views(actor), [[1], [1, 2, 3]]);
  see(actor, ...Array.from({ length: 20_000 }, (_, serial) => tag(serial)));
  see(actor, tag(20_000));
  await actor.advance(39);
  assert.equal(actor.take().length, 1);
  await actor.advance(1);
  assert.equal(actor.take()[0].reads.length, 20_001);
});

test("a tag that comes and goes between two views is still listed once", async () => {
  const actor = harness(smoothing, { cycles: 1 });
  for (const serial of [1, 2, 3]) see(actor, tag(serial));
  await actor.advance(100);
  assert.deepEqual(views(actor), [[1], [2, 3], [3]]);
});

test("by cycles, a tag leaves with the nth batch that lacks it, counting its own reader's only", async () => {
  const actor = harness(smoothing, { cycles: 3, lostAfter: "1m" });
  see(actor, tag(1), tag(2));
  await keepSeeing(actor, 200, tag(2));
  await keepSeeing(actor, 900, tag(2, { reader: "desk" }));
  assert.deepEqual(views(actor), [[1, 2]]);
  see(actor, tag(2));
  assert.deepEqual(views(actor), [[2]]);
});

test("strays never add up to minReads, and a read's count does", async () => {
  const actor = harness(smoothing, { minReads: 3, lostAfter: "1s" });
  for (let stray = 0; stray < 3; stray++) {
    see(actor, tag(1), tag(1));
    await actor.advance(1100);
  }
  assert.deepEqual([views(actor), actor.writes], [[], 0]);
  see(actor, tag(1), tag(1, { count: 2 }));
  assert.deepEqual(views(actor), [[1]]);
});

test("by lists a tag once, per reader or per antenna", () => {
  for (const [by, listed] of Object.entries({ tag: 1, reader: 2, antenna: 3 })) {
    const actor = harness(smoothing, { by });
    see(actor, tag(1), tag(1, { antenna: 2 }), tag(1, { reader: "desk" }));
    const [view] = actor.take();
    assert.deepEqual([view.reads.length, view.by ?? "tag"], [listed, by]);
  }
});

test("an offline reader's tags are held, and get a fresh lostAfter when it is back", async () => {
  const actor = harness(smoothing);
  see(actor, tag(1), tag(2), tag(3, { reader: "desk" }));
  actor.cover("door", undefined);
  await actor.advance(10_000);
  assert.deepEqual(views(actor).at(-1), [1, 2]);
  actor.cover("door", { since: actor.clock.now(), until: Infinity });
  await actor.advance(1500);
  await keepSeeing(actor, 400, tag(1));
  assert.deepEqual(views(actor), []);
  await actor.advance(100);
  assert.deepEqual(views(actor), [[1]]);
});

test("a link that died silently proves nothing past its last sign of life", async () => {
  const actor = harness(smoothing);
  see(actor, tag(1));
  actor.cover("door", { since: 0, until: 1999 });
  await actor.advance(10_000);
  assert.deepEqual(views(actor), [[1]]);
  actor.cover("door", { since: 0, until: 10_000 });
  await actor.advance(100);
  assert.deepEqual(views(actor), [[]]);
});

test("a stalled process reads its sockets before it gives tags up", async () => {
  const clock = new FakeClock();
  let stalled = 0;
  const now = clock.now.bind(clock);
  clock.now = () => now() + stalled;
  const actor = harness(smoothing, {}, { clock });
  see(actor, tag(1));
  await actor.advance(509);
  stalled = 5000;
  await actor.advance(20);
  await keepSeeing(actor, 3000, tag(1));
  assert.deepEqual(views(actor), [[1]]);
});

test("nothing is written while the same tags stay in view, strays at another reader included", async () => {
  const actor = harness(smoothing);
  see(actor, tag(1), tag(2));
  const { writes } = actor;
  see(actor, tag(1, { reader: "desk" }));
  await keepSeeing(actor, 5000, tag(1, { rssi: -50 }), tag(2, { antenna: 2 }));
  actor.restart();
  await keepSeeing(actor, 5000, tag(1), tag(2));
  assert.equal(actor.writes, writes);
});

test("a restart tells the same view again, and waits for the reader that last held each tag", async () => {
  const actor = harness(smoothing);
  see(actor, tag(1), tag(2));
  await keepSeeing(actor, 3000, tag(1), tag(2, { reader: "desk" }));
  actor.take();
  actor.cover("desk", undefined);
  actor.restart();
  await actor.advance(1999);
  assert.deepEqual(views(actor), [[1, 2]]);
  await actor.advance(10_000);
  assert.deepEqual(views(actor), [[2]]);
});

test("a restart tells an emptied view again, in case the departure was not passed on", async () => {
  const actor = harness(smoothing);
  see(actor, tag(1));
  await actor.advance(3000);
  actor.restart();
  assert.deepEqual(views(actor), [[1], [], []]);
});

test("a drain flushes the pending view", async () => {
  const actor = harness(smoothing);
  see(actor, tag(1));
  see(actor, tag(2));
  assert.equal(await actor.drain(), true);
  assert.deepEqual(views(actor), [[1], [1, 2]]);
});

test("a hot swap keeps ages and read counts, under other settings too", async () => {
  const old = harness(smoothing, { by: "antenna", minReads: 3, lostAfter: "10s" });
  see(old, tag(1, { count: 3 }), tag(1, { antenna: 2, count: 3 }));
  await old.advance(1500);
  see(old, tag(2, { count: 2 }));
  const actor = harness(smoothing, { minReads: 3, lostAfter: "2s" }, { saved: old.save() });
  await actor.advance(499);
  assert.deepEqual(views(actor), [[1]]);
  await actor.advance(21);
  see(actor, tag(2));
  assert.deepEqual(views(actor), [[], [2]]);
});

test("tags past maxTags are dropped, counted and announced, until there is room", async () => {
  const actor = harness(smoothing, { maxTags: 2 });
  see(actor, tag(1), tag(2), tag(3), tag(1));
  assert.deepEqual([views(actor), actor.counters.dropped], [[[1, 2]], 1]);
  assert.match(actor.fault, /Raise maxTags/);
  await actor.advance(2100);
  see(actor, tag(3));
  assert.deepEqual([views(actor), actor.fault], [[[], [3]], undefined]);
});

test("the view agrees with a plain model on any traffic", async () => {
  const sighting = fc.record({ serial: fc.nat(5), reader: fc.constantFrom("door", "desk") });
  const traffic = fc.array(fc.array(sighting, { maxLength: 3 }), { minLength: 10, maxLength: 40 });
  const property = fc.asyncProperty(traffic, async (steps) => {
    const actor = harness(smoothing, { lostAfter: "250ms" });
    const lastSeen = new Map();
    for (const step of steps) {
      for (const { serial, reader } of step) {
        see(actor, tag(serial, { reader }));
        lastSeen.set(serial, actor.clock.now());
      }
      await actor.advance(100);
      const expected = [...lastSeen]
        .filter(([, at]) => actor.clock.now() - at < 250)
        .map(([serial]) => serial);
      assert.deepEqual(serials(actor.emitted.at(-1)?.reads ?? []).sort(), expected.sort());
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

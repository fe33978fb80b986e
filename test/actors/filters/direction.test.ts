import assert from "node:assert/strict";
import { test } from "node:test";
import direction from "../../../actors/filters/direction.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { keepSeeing, problemsOf, see, tag } from "./tags.ts";
import { CONDITIONS, simulateDoorway } from "./traffic.ts";

const DOORWAY = { outside: ["door:1"], inside: ["door:2"] };
const outside = tag(1, { antenna: 1 });
const inside = tag(1, { antenna: 2 });

function crossings(actor) {
  return actor
    .take()
    .flatMap(({ arrived, departed }) => [
      ...arrived.map(({ props }) => `arrived ${props.direction}`),
      ...departed.map(({ props }) => `departed ${props.direction}`),
    ]);
}

async function walk(actor, ...stops) {
  for (const read of stops) await keepSeeing(actor, 1000, read);
}

test("in is an arrival and out a departure, even without RSSI, and a tag that turns back is neither", async () => {
  for (const [stops, expected] of [
    [[outside, inside], ["arrived in"]],
    [[inside, outside], ["departed out"]],
    [[outside, inside, outside], []],
    [[outside], []],
  ]) {
    const actor = harness(direction, DOORWAY);
    await walk(actor, ...stops);
    await actor.advance(3000);
    assert.deepEqual([crossings(actor), actor.state], [expected, "empty"]);
  }
});

test("a pallet parked within range is reported once, without waiting for it to go", async () => {
  const actor = harness(direction, DOORWAY);
  await walk(actor, outside, inside, inside, inside);
  assert.deepEqual(crossings(actor), ["arrived in"]);
  await walk(actor, inside, inside, inside, outside, outside, outside);
  assert.deepEqual(crossings(actor), ["departed out"]);
});

test("a reader going offline does not send its parked tags through the door", async () => {
  const actor = harness(direction, { outside: ["desk"], inside: ["door"] });
  const faint = tag(1, { reader: "desk", rssi: -70 });
  await keepSeeing(actor, 1000, tag(1, { rssi: -50 }), faint);
  actor.cover("door", undefined);
  await keepSeeing(actor, 10_000, faint);
  await actor.advance(5000);
  assert.deepEqual(crossings(actor), []);
});

test("a crossing under way survives a hot swap, and a drain reports it just once", async () => {
  const first = harness(direction, DOORWAY);
  await walk(first, outside);
  const second = harness(direction, DOORWAY, { saved: first.save() });
  await walk(second, inside);
  await second.drain();
  const third = harness(direction, DOORWAY, { saved: second.save() });
  await third.advance(5000);
  assert.deepEqual([crossings(second), crossings(third)], [["arrived in"], []]);
});

test("tags past maxTags, and reads in no zone, are counted", () => {
  const actor = harness(direction, { ...DOORWAY, maxTags: 1 });
  see(actor, tag(1), tag(2), tag(3, { antenna: 3 }));
  assert.deepEqual([actor.counters.dropped, actor.filtered[0].reason], [1, "in no zone"]);
});

test("an antenna on both sides is refused", () => {
  assert.deepEqual(problemsOf(direction, { outside: ["door:1"], inside: ["door:2", "door:1"] }), [
    { path: ["inside", 1], message: '"door:1" is also in "outside". Leave it in one zone.' },
  ]);
});

test("on simulated traffic with stray and missed reads, errors stay rare", async () => {
  const { missed, wrong, naive } = await simulateDoorway(CONDITIONS.poor, 7, 300);
  assert.ok(missed + wrong < 0.04 && naive > 0.1, JSON.stringify({ missed, wrong, naive }));
});

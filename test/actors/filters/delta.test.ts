import assert from "node:assert/strict";
import { test } from "node:test";
import delta from "../../../actors/filters/delta.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { serials, tag } from "./tags.ts";

function show(actor, reads, more = {}) {
  actor.send({ type: "view", source: "smooth", reads, ...more });
  return actor.take().flatMap(({ arrived, departed }) => [serials(arrived), serials(departed)]);
}

test("reports arrivals, departures or both, and nothing when nothing changed", () => {
  const expected = { both: [[3], [1]], arrivals: [[3], []], departures: [[], [1]] };
  for (const [report, change] of Object.entries(expected)) {
    const actor = harness(delta, { report });
    show(actor, [tag(1), tag(2)]);
    assert.deepEqual(show(actor, [tag(2), tag(3)]), change);
    const { writes } = actor;
    assert.deepEqual(show(actor, [tag(3, { rssi: -40 }), tag(2, { reader: "desk" })]), []);
    assert.equal(actor.writes, writes);
  }
});

test("a restart repeats no arrival and misses no departure", () => {
  const actor = harness(delta);
  show(actor, [tag(1), tag(2), tag(3)]);
  show(actor, [tag(1), tag(2)]);
  actor.restart();
  assert.deepEqual(show(actor, [tag(2)]), [[], [1]]);
});

test("one source's view does not make another's tags depart", () => {
  const actor = harness(delta);
  show(actor, [tag(1)]);
  assert.deepEqual(show(actor, [tag(2)], { source: "other" }), [[2], []]);
  actor.restart();
  assert.deepEqual(show(actor, [tag(1)]), []);
});

test("a tag listed twice arrives once and hides no departure", () => {
  const actor = harness(delta);
  assert.deepEqual(show(actor, [tag(1), tag(1), tag(2)]), [[1, 2], []]);
  assert.deepEqual(show(actor, [tag(1), tag(1)]), [[], [2]]);
});

test("a view by antenna reports a move, and a change of grouping reports nothing", () => {
  const actor = harness(delta);
  show(actor, [tag(1)]);
  assert.deepEqual(show(actor, [tag(1)], { by: "antenna" }), []);
  assert.deepEqual(show(actor, [tag(1, { antenna: 2 })], { by: "antenna" }), [[1], [1]]);
  actor.restart();
  assert.deepEqual(show(actor, [tag(1)]), []);
});

test("the view of a source that left the tree is forgotten", () => {
  let names = ["smooth"];
  const actor = harness(delta, {}, { host: { actors: () => names.map((name) => ({ name })) } });
  show(actor, [tag(1)]);
  names = ["renamed"];
  show(actor, [], { source: "renamed" });
  actor.restart();
  assert.deepEqual(show(actor, []), []);
});

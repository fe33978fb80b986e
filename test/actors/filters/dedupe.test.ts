import assert from "node:assert/strict";
import { test } from "node:test";
import dedupe from "../../../actors/filters/dedupe.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { keepSeeing, see, serials, tag } from "./tags.ts";

const passed = (actor) => actor.take().flatMap(({ reads }) => serials(reads));

test("a tag that stays passes once in each window", async () => {
  const actor = harness(dedupe, { window: "1s" });
  await keepSeeing(actor, 2000, tag(1), tag(1, { reader: "desk" }));
  assert.deepEqual([passed(actor), actor.filtered.length], [[1, 1], 38]);
});

test("by antenna, each antenna passes a tag", () => {
  const actor = harness(dedupe, { by: "antenna" });
  see(actor, tag(1), tag(1, { antenna: 2 }), tag(1));
  assert.deepEqual(passed(actor), [1, 1]);
});

test("a full table lets a repeat through rather than lose a new tag", () => {
  const actor = harness(dedupe, { maxTags: 2 });
  see(actor, tag(1), tag(2), tag(3), tag(2), tag(1));
  assert.deepEqual([passed(actor), actor.counters.forgotten], [[1, 2, 3, 1], 2]);
});

test("a hot swap carries each tag's window on", async () => {
  const old = harness(dedupe, { by: "reader" });
  await keepSeeing(old, 500, tag(1));
  const actor = harness(dedupe, { window: "800ms" }, { saved: old.save() });
  await keepSeeing(actor, 300, tag(1));
  assert.deepEqual(passed(actor), []);
  see(actor, tag(1));
  assert.deepEqual(passed(actor), [1]);
});

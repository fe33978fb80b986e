import assert from "node:assert/strict";
import { test } from "node:test";
import { harness, read } from "readpoint/testing";
import filter from "./NAME.ts";

const weak = read("3074257BF7194E4000000005", { antenna: 1, rssi: -70 });
const strong = read("3074257BF7194E4000000005", { antenna: 2, rssi: -48 });

test("only a tag's strongest read passes, when the window ends", async () => {
  const actor = harness(filter, { window: "2s" });
  actor.send({ type: "reads", reads: [weak, strong, weak] });

  await actor.advance(1999);
  assert.deepEqual(actor.takeReads(), []);
  await actor.advance(1);
  assert.deepEqual(actor.takeReads(), [strong]);
});

test("a stop in the middle of a window loses no tag", async () => {
  const actor = harness(filter);
  actor.send({ type: "reads", reads: [weak] });

  await actor.drain();
  assert.deepEqual(actor.takeReads(), [weak]);
});

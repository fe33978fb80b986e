import assert from "node:assert/strict";
import { test } from "node:test";
import { Shedder } from "../../../actors/readers/shedder.ts";
import { LARGE_CHUNK_BYTES } from "../../../drivers/link/link.ts";

const TAG = { hex: "3074257BF7194E4000000005", antenna: 1 };

/** A shedder that has heard a chunk every 25 ms until 1250, while the process rested for `restMs` of each. */
function after({ sizeOf = (_index) => LARGE_CHUNK_BYTES, restMs = 0 } = {}) {
  const seen = { counted: 0, warnings: 0 };
  let index = 0;
  const host = { count: () => seen.counted++, log: { warn: () => seen.warnings++ } };
  const shedder = new Shedder(host, () => index * restMs);
  for (; index <= 10; index++) shedder.heard(sizeOf(index), 1000 + 25 * index);
  const passes = (...sightings) => sightings.map((sighting) => !shedder.sheds(sighting));
  return { shedder, seen, passes };
}

test("large reports are no overload while the gateway catches up or rests between them", () => {
  const catchesUp = after({ sizeOf: (index) => (index === 5 ? 900 : LARGE_CHUNK_BYTES) });
  assert.deepEqual(catchesUp.passes(TAG, TAG), [true, true]);
  assert.deepEqual(after({ restMs: 10 }).passes(TAG, TAG), [true, true]);
});

test("a reader that is behind sheds and counts repeats, and nothing that is news", () => {
  const { passes, seen } = after();
  assert.deepEqual(passes(TAG, TAG, TAG), [true, false, false]);
  const news = [{ antenna: 2 }, { hex: "01" }, { tid: "E2" }, { props: { a: "b" } }, { id: "urn:x:1" }];
  assert.deepEqual(passes(...news.map((field) => ({ ...TAG, ...field }))), [true, true, true, true, true]);
  assert.deepEqual(seen, { counted: 2, warnings: 1 });
});

test("a tag whose repeats are shed still passes every 100 ms, and always once the flood is over", () => {
  const { shedder, passes } = after();
  passes(TAG);
  shedder.heard(100, 1350);
  assert.deepEqual(passes(TAG, TAG), [true, false]);
  shedder.heard(100, 3250);
  assert.deepEqual(passes(TAG, TAG), [true, true]);
});

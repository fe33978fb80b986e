import assert from "node:assert/strict";
import { test } from "node:test";
import { Shedder } from "../../../actors/readers/shedder.ts";
import { FULL_CHUNK_BYTES } from "../../../drivers/link/link.ts";

const TAG = { hex: "3074257BF7194E4000000005", antenna: 1 };

/** A shedder that has heard a chunk of each size at each time. */
function after(...chunks) {
  const seen = { counted: 0, warnings: 0 };
  const shedder = new Shedder({ count: () => seen.counted++, log: { warn: () => seen.warnings++ } });
  for (const [bytes, at] of chunks) shedder.heard(bytes, at);
  const passes = (...sightings) => sightings.map((sighting) => !shedder.sheds(sighting));
  return { shedder, seen, passes };
}
const behind = () => after([FULL_CHUNK_BYTES, 1000], [FULL_CHUNK_BYTES, 1250]);

test("large reports with pauses between them are no overload", () => {
  const { passes } = after(
    [FULL_CHUNK_BYTES, 1000],
    [900, 1001],
    [FULL_CHUNK_BYTES, 3000],
    [FULL_CHUNK_BYTES, 3100],
  );
  assert.deepEqual(passes(TAG, TAG), [true, true]);
});

test("a reader that is behind sheds and counts repeats, and nothing that is news", () => {
  const { passes, seen } = behind();
  assert.deepEqual(passes(TAG, TAG, TAG), [true, false, false]);
  const news = [{ antenna: 2 }, { hex: "01" }, { tid: "E2" }, { props: { a: "b" } }, { id: "urn:x:1" }];
  assert.deepEqual(passes(...news.map((field) => ({ ...TAG, ...field }))), [true, true, true, true, true]);
  assert.deepEqual(seen, { counted: 2, warnings: 1 });
});

test("a tag whose repeats are shed still passes every 100 ms, and always once the flood is over", () => {
  const { shedder, passes } = behind();
  passes(TAG);
  shedder.heard(100, 1350);
  assert.deepEqual(passes(TAG, TAG), [true, false]);
  shedder.heard(100, 3250);
  assert.deepEqual(passes(TAG, TAG), [true, true]);
});

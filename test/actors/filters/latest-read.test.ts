import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { LatestRead } from "../../../actors/filters/latest-read.ts";

const anyRead = fc.record(
  {
    hex: fc.constantFrom("AA", "BB"),
    id: fc.constant("one"),
    reader: fc.constant("door"),
    antenna: fc.integer({ min: 1, max: 2 }),
    rssi: fc.constantFrom(-50, -61.5, undefined),
    readerTime: fc.integer({ min: 1e12, max: 2e12 }),
    props: fc.constantFrom({ order: 1 }, { order: 2 }),
  },
  { requiredKeys: ["hex", "id", "reader"], noNullPrototype: true },
);

test("no field of an earlier read lingers, and no read that others hold is changed", () => {
  const steps = fc.array(fc.tuple(anyRead, fc.boolean()), { maxLength: 30 });
  const property = fc.property(anyRead, steps, (first, later) => {
    const latest = new LatestRead(Object.freeze(first));
    for (const [read, isAsked] of later) {
      latest.set(Object.freeze(read));
      if (isAsked) assert.deepEqual(Object.freeze(latest.get()), read);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

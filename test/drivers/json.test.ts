import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { hasTooManyValues, MOST_JSON_VALUES } from "../../drivers/json.ts";

const count = (value) =>
  Object.values(typeof value === "object" ? (value ?? {}) : {}).reduce((sum, it) => sum + count(it), 1);

test("values are counted exactly, whatever the strings hold and however they are laid out", () => {
  const awkward = { 'a",[': ["\\", '\\",{', [], {}, [[]]] };
  for (const value of [awkward, ...fc.sample(fc.jsonValue(), { seed: 1, numRuns: 8 })]) {
    const text = JSON.stringify(value, undefined, 1).replaceAll("[]", "[ ]");
    const padded = (total) => `[${text}${",0".repeat(total - 1 - count(value))}]`;
    assert.equal(hasTooManyValues(padded(MOST_JSON_VALUES)), false, text);
    assert.equal(hasTooManyValues(padded(MOST_JSON_VALUES + 1)), true, text);
  }
});

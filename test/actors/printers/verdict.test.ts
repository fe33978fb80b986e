import assert from "node:assert/strict";
import { test } from "node:test";
import { judge } from "../../../actors/printers/verdict.ts";

const good = { success: true, voided: 0 };
const bad = { success: false, voided: 1 };

test("only the right read-back makes a printed label, and only a sure void allows another try", () => {
  for (const [readBack, result, whenIdle, whenCutOff] of [
    ["AAAA", good, "printed", "printed"],
    ["AAAA", undefined, "printed", "unknown"],
    ["AAAA", bad, "unknown", "unknown"],
    ["BBBB", good, "mismatch", "mismatch"],
    ["BBBB", bad, "voided", "voided"],
    ["", bad, "voided", "voided"],
    [undefined, bad, "voided", "voided"],
    ["", good, "unreadable", "unknown"],
    ["", undefined, "unreadable", "unknown"],
  ]) {
    const outcomes = [undefined, "The link broke."]
      .map((interruption) => judge({ hex: "AAAA", readBack, result }, interruption))
      .map(({ state, reason }) => reason ?? state);
    assert.deepEqual(outcomes, [whenIdle, whenCutOff], JSON.stringify({ readBack, result }));
  }
  assert.equal(judge({ hex: "AAAA", result: good }, "Time is up.").state, "unknown");
});

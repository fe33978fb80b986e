import assert from "node:assert/strict";
import { test } from "node:test";
import { epc96Text } from "../../../drivers/llrp/epc-text.ts";

test("tags that share a slot are never taken for each other, whichever word they differ in", () => {
  const bytes = Buffer.alloc(13);
  for (const at of [1, 5, 9]) {
    // More tags than there are slots.
    for (let n = 0; n < 40_000; n++) {
      bytes.writeInt32BE(Math.imul(n % 20_000, 0x01000193), at);
      assert.equal(epc96Text(bytes, 1), bytes.toString("hex", 1).toUpperCase());
    }
  }
});

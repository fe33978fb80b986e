import assert from "node:assert/strict";
import { test } from "node:test";
import { needs } from "../support/needs.ts";
import { openDoors, tryInput } from "./limits.ts";
import { FILES, OVERSIZED } from "./oversized.ts";

// Each file costs a process, so `npm run chaos -- limits` has those.
const served = Object.entries(OVERSIZED).filter(([door]) => !(door in FILES));

test("with a capped heap, gateway and hub refuse what is too large", needs("mosquitto"), async (t) => {
  const doors = await openDoors(t);
  for (const [door, inputs] of served) {
    for (const [what, make, refusal] of inputs) {
      await t.test(`${door}: ${what}`, async () => {
        assert.equal((await tryInput(doors[door], make, refusal)).problem, undefined);
      });
    }
  }
});

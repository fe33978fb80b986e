import assert from "node:assert/strict";
import { test } from "node:test";
import { needs } from "../support/needs.ts";
import { bear, FLOOD } from "./overload.ts";

test("a flooded gateway sheds, counts every read and goes on answering", needs("mosquitto"), async (t) => {
  const { shed, uncounted, restarts } = await bear(
    t,
    { ...FLOOD, readers: 2 },
    (sofar) => sofar.shed > 0 || sofar.seconds > 60,
  );
  assert.ok(shed > 0);
  assert.deepEqual({ uncounted, restarts }, { uncounted: 0, restarts: 0 });
});

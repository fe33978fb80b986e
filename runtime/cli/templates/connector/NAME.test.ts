import assert from "node:assert/strict";
import { test } from "node:test";
import { harness, read } from "readpoint/testing";
import connector from "./NAME.ts";

const first = read("3074257BF7194E4000000001");
const second = read("3074257BF7194E4000000002");

test("arrivals wait while the receiver is down, then go out in order", async (t) => {
  const received: unknown[] = [];
  let status = 503;
  t.mock.method(globalThis, "fetch", async (_url: string, { body }: RequestInit) => {
    if (status === 200) received.push(body);
    return new Response(null, { status });
  });
  const actor = harness(connector, { url: "http://127.0.0.1:9000/arrivals", retryAfter: "5s" });

  actor.send({ type: "delta", arrived: [first], departed: [] });
  actor.send({ type: "delta", arrived: [second], departed: [first] });
  await actor.advance(1000);
  assert.match(actor.fault ?? "", /answered 503/);

  status = 200;
  await actor.advance(5000);
  assert.deepEqual(received, [`${first.id}\n`, `${second.id}\n`]);
  assert.equal(actor.fault, undefined);
});

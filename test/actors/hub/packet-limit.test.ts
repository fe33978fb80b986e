import assert from "node:assert/strict";
import { test } from "node:test";
import { packetLimit } from "../../../actors/hub/broker/packet-limit.ts";

const ping = Buffer.of(0xc0, 0);
const publishOf200 = Buffer.concat([Buffer.of(0x30, 0xc8, 0x01), Buffer.alloc(200, 0xff)]);

test("only a packet over the limit is caught, wherever the stream is cut", () => {
  const stream = Buffer.concat([ping, publishOf200, ping, publishOf200]);
  for (let cut = 0; cut <= stream.length; cut++) {
    const within = packetLimit(200);
    assert.ok(within(stream.subarray(0, cut)) && within(stream.subarray(cut)));
    assert.equal(within(Buffer.of(0x30, 0xc9, 0x01)), false);
  }
});

test("the first packet, a stranger's, has a limit of its own", () => {
  assert.equal(packetLimit(200, 199)(publishOf200), false);
  assert.ok(packetLimit(200, 199)(Buffer.concat([ping, publishOf200])));
});

test("a length that never ends is caught", () => {
  assert.equal(packetLimit(200)(Buffer.of(0x30, 0x80, 0x80, 0x80, 0x80, 0x80)), false);
});

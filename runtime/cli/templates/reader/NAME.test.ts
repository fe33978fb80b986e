import assert from "node:assert/strict";
import { test } from "node:test";
import { FakeDevice, harness, read } from "readpoint/testing";
import reader from "./NAME.ts";

async function connect() {
  const device = new FakeDevice();
  const settings = { at: "tcp://127.0.0.1", power: 27 };
  const actor = harness(reader, settings, { name: "door", openLink: device.openLink });
  await actor.advance(0);
  return { device, actor };
}

test("a tag is read even when its line comes in pieces, after noise", async () => {
  const { device, actor } = await connect();
  device.send("READY\r\n3074257BF719");
  device.send("4E4000000005,2\r\n");

  await actor.advance(100);
  assert.deepEqual(actor.takeReads(), [read("3074257BF7194E4000000005", { antenna: 2 })]);
  assert.equal(actor.counters.noise, 1);
});

test("a device that hangs up is started again", async () => {
  const { device, actor } = await connect();
  assert.equal(device.take().toString(), "START 27\r\n");

  device.hangUp();
  await actor.advance(1000);
  assert.equal(device.take().toString(), "START 27\r\n");
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { never, scripted, story } from "./scripted.ts";

test("a sighting becomes a read with its identity, and without what the device left out", async () => {
  const { reader, device } = await scripted();
  const hex = "3074257BF7194E4000000005";
  const id = "urn:epc:id:sgtin:0614141.812345.5";
  const details = { antenna: 2, rssi: -55, count: 3, tid: "E280", readerTime: 0 };
  reader.take();
  device.sink.sighting({ hex });
  await reader.advance(4);
  device.sink.sighting({ hex, pc: 0x3000, ...details });
  assert.deepEqual(reader.take(), []);
  await reader.advance(1);
  const read = { hex, id, reader: "door" };
  assert.deepEqual(
    reader.take().map(({ reads }) => reads),
    [[read, { ...read, ...details }]],
  );
});

test("a reader that never pauses sends a batch every 20 ms, and after a pause within 5", async () => {
  const { reader, device } = await scripted();
  reader.take();
  for (let ms = 0; ms < 65; ms++) {
    device.see("AA");
    await reader.advance(1);
  }
  const sizes = () => reader.take().map(({ reads }) => reads.length);
  assert.deepEqual(sizes(), [5, 20, 20, 20]);
  await reader.advance(15);
  device.see("BB");
  await reader.advance(5);
  assert.deepEqual(sizes(), [1]);
});

test("a flood is cut into bounded batches, with none lost or out of order", async () => {
  const { reader, device } = await scripted();
  const tags = Array.from({ length: 1201 }, (_, index) => String(index).padStart(4, "0"));
  reader.take();
  device.see(...tags);
  assert.equal(reader.emitted.length, 2);
  await reader.advance(20);
  assert.deepEqual(
    reader.emitted.map(({ reads }) => reads.length),
    [500, 500, 201],
  );
  assert.equal(story(reader).join(), tags.join());
  assert.equal(reader.counters.readsOut, 1201);
});

test("reads come out before the notice or the loss that followed them", async () => {
  const { reader, device } = await scripted();
  device.see("AA");
  device.sink.notice("antenna", { connected: false });
  device.see("BB");
  device.hangUp("Gone.");
  assert.deepEqual(story(reader), ["online", "AA", "antenna", "BB", "offline"]);
});

test("a reader is deaf from its very start", async () => {
  const { reader } = await scripted({ open: never });
  reader.covered = { since: 0, until: Infinity };
  reader.restart();
  assert.equal(reader.covered, undefined);
});

test("without heartbeats a reader covers up to now, and afresh after a reconnect", async () => {
  const { reader, device } = await scripted({ settings: { retryMin: "1ms" } });
  await reader.advance(60_000);
  device.see("AA");
  await reader.advance(5);
  assert.deepEqual(reader.covered, { since: 0, until: Infinity });
  device.beat();
  device.hangUp("Gone.");
  assert.equal(reader.covered, undefined);
  await reader.advance(1);
  assert.deepEqual(reader.covered, { since: 60_006, until: Infinity });
});

test("with heartbeats it covers up to the last sign of life, and never ahead of its reads", async () => {
  const { reader, device } = await scripted();
  await reader.advance(1000);
  device.beat();
  await reader.advance(2000);
  device.see("AA");
  assert.deepEqual(reader.covered, { since: 0, until: 1000 });
  await reader.advance(5);
  assert.deepEqual([reader.covered, story(reader)], [{ since: 0, until: 3000 }, ["online", "AA"]]);
});

test("steady heartbeats over an empty field keep the span, and a stall starts a new one", async () => {
  const { reader, device } = await scripted();
  for (const gap of [5000, 5100, 4900, 5000]) {
    await reader.advance(gap);
    device.beat();
  }
  await reader.advance(5);
  assert.deepEqual(reader.covered, { since: 0, until: 20_000 });
  await reader.advance(10_995);
  device.beat();
  device.beat();
  await reader.advance(5000);
  device.beat();
  await reader.advance(5);
  assert.deepEqual(reader.covered, { since: 31_000, until: 36_000 });
});

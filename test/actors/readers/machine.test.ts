import assert from "node:assert/strict";
import { test } from "node:test";
import { never, scripted, story } from "./scripted.ts";

test("an absent device is retried for ever, ever more slowly, and announced once", async () => {
  let cause = "Unplugged.";
  const { reader, device } = await scripted({ open: async () => cause && Promise.reject(new Error(cause)) });
  await reader.advance(600_000);
  assert.ok(device.opens.length > 60 && device.opens.length < 90, `${device.opens.length} attempts`);
  assert.deepEqual([reader.state, reader.fault, story(reader)], ["waiting", "Unplugged.", ["offline"]]);

  cause = "Refused.";
  await reader.advance(60_000);
  assert.deepEqual([reader.fault, story(reader)], ["Refused.", ["offline"]]);

  cause = "";
  await reader.advance(10_000);
  assert.deepEqual([reader.state, reader.fault], ["reading", undefined]);
  assert.deepEqual(
    reader.take().map(({ detail }) => detail),
    ["Reading from Acme R1 at device.test:1."],
  );
});

for (const [wait, options, state, cause] of [
  ["connecting", { open: never }, "connecting", /could not be opened within 15000 ms/],
  ["the greeting", { greet: never }, "configuring", /did not start reading/],
  ["starting", { script: { start: never } }, "configuring", /did not start reading/],
]) {
  test(`${wait} has a deadline`, async () => {
    const { reader, device } = await scripted(options);
    await reader.advance(14_999);
    assert.equal(reader.state, state);
    await reader.advance(1);
    assert.equal(reader.state, "waiting");
    assert.match(reader.fault, cause);
    assert.ok(device.opens[0].aborted);
  });

  test(`a drain does not wait for ${wait}`, async () => {
    const { reader, device } = await scripted(options);
    assert.equal(await reader.drain(), true);
    assert.ok(device.opens[0].aborted);
  });
}

test("a device that is to dial in is waited for past the deadline", async () => {
  const { reader, device } = await scripted({ settings: { at: "listen://127.0.0.1" }, open: never });
  await reader.advance(60_000);
  assert.deepEqual([reader.state, device.opens.length], ["connecting", 1]);
  assert.match(reader.fault, /No device has dialled in/);
});

test("a device that keeps hanging up is backed off from, until it has brought a read", async () => {
  const { reader, device } = await scripted();
  const reconnects = async () => {
    device.hangUp("Gone.");
    await reader.advance(250);
    const quickly = reader.state === "reading";
    while (reader.state !== "reading") await reader.advance(100);
    return quickly;
  };
  assert.deepEqual([await reconnects(), await reconnects(), await reconnects()], [true, false, false]);
  device.see("AA");
  assert.equal(await reconnects(), true);
});

test("a silent device is probed, a talking one is not, and one that does not answer is dropped", async () => {
  const answers = [async () => {}, never];
  const { reader, device } = await scripted({ script: { probe: () => answers.shift()() } });
  await reader.advance(14_000);
  device.bytes();
  await reader.advance(14_999);
  assert.equal(answers.length, 2);
  await reader.advance(1);
  assert.deepEqual([answers.length, reader.state], [1, "reading"]);
  await reader.advance(15_000);
  assert.equal(reader.state, "probing");
  await reader.advance(15_000);
  assert.match(reader.fault, /did not answer a probe/);
  assert.deepEqual([device.closed, story(reader)], [1, ["online", "offline"]]);
});

test("a device that cannot be probed is shown as silent until it speaks", async () => {
  const { reader, device } = await scripted();
  await reader.advance(15_000);
  assert.equal(reader.state, "silent");
  device.see("AA");
  await reader.advance(5);
  assert.deepEqual([reader.state, story(reader)], ["reading", ["online", "AA"]]);
});

test("nothing but noise is a fault, which the next read clears", async () => {
  const { reader, device } = await scripted();
  for (let line = 0; line < 4; line++) device.sink.noise("junk");
  assert.equal(reader.fault, undefined);
  device.sink.noise("junk");
  assert.match(reader.fault, /sends only noise \(junk\)/);
  device.see("AA");
  assert.deepEqual([reader.fault, reader.counters.noise], [undefined, 5]);
});

test("a lost session's timers end, and its late words are ignored", async () => {
  const { reader, device } = await scripted();
  const { sink, clock, signal } = device;
  clock.after(1000, () => assert.fail("the timer outlived its link"));
  sink.fail(new Error("Rebooted."));
  await reader.advance(2000);
  sink.sighting({ hex: "AA" });
  sink.fail(new Error("Again."));
  await reader.advance(10);
  assert.deepEqual([signal.aborted, story(reader)], [true, ["online", "offline", "online"]]);
});

test("a drain stops the device, takes leave and keeps the reads that came meanwhile", async () => {
  const { reader, device } = await scripted({ script: { stop: async () => device.see("BB") } });
  device.see("AA");
  assert.equal(await reader.drain(), true);
  assert.deepEqual(story(reader), ["online", "AA", "BB", "offline"]);
  assert.deepEqual([device.calls, device.closed, reader.clock.pending], [["start", "leave"], 1, 0]);
});

test("a device that ignores the stop does not hold up a drain", async () => {
  const { reader } = await scripted({ script: { stop: never } });
  const drained = reader.drain();
  await reader.advance(3000);
  assert.equal(await drained, true);
});

test("a throw in a driver crashes the reader, after the reads before it, and frees the link", async () => {
  const { reader, device } = await scripted();
  device.see("AA");
  device.bytes(() => assert.fail("a bug"));
  assert.deepEqual([reader.exit.reason, story(reader)], ["crash", ["online", "AA"]]);
  assert.deepEqual([device.closed, reader.clock.pending], [1, 0]);
});

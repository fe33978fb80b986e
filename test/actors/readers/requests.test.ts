import assert from "node:assert/strict";
import { test } from "node:test";
import { readerCalls as calls } from "../../../actors/readers/calls.ts";
import { ReadpointError } from "../../../drivers/errors.ts";
import { TagError } from "../../../drivers/tag-access.ts";
import { never, scripted, story } from "./scripted.ts";

const tag = "3074257BF7194E4000000005";
const toRead = { tag, bank: "user", words: 1 };
const toWrite = { tag, bank: "user", data: "BEEF" };

/** Each tag operation waits in `pending` until the test settles it. */
async function busy({ script, ...options } = {}) {
  const pending = [];
  const held = (...args) => new Promise((resolve, reject) => pending.push({ args, resolve, reject }));
  const access = { read: held, write: held, lock: held, kill: held };
  const can = ["read", "write", "lock", "kill", "inputs", "outputs"];
  const { reader, device } = await scripted({
    can,
    script: { access, setOutput: held, ...script },
    ...options,
  });
  /** Makes a call, and gives back where its result or error will appear. */
  async function ask(call, args) {
    const outcome = {};
    reader.call(call, args).then(
      (result) => Object.assign(outcome, { result, done: true }),
      (error) => Object.assign(outcome, { error, kind: `${error.code} ${error.failure}` }),
    );
    await reader.advance(0);
    return outcome;
  }
  return { reader, device, pending, ask };
}

const hexes = (list) => list.tags.map(({ hex }) => hex);

test("operations run one at a time, in one pause that covers nothing", async () => {
  const { reader, device, pending, ask } = await busy();
  const first = await ask(calls.readMemory, { ...toRead, accessPassword: "FFFFFFFE" });
  const second = await ask(calls.writeMemory, toWrite);
  assert.deepEqual([reader.state, reader.covered, pending.length], ["operating", undefined, 1]);
  assert.deepEqual(pending[0].args, [{ hex: tag, accessPassword: 0xfffffffe }, "user", 0, 1]);
  pending[0].resolve(Buffer.from("abcd", "hex"));
  await reader.advance(700);
  pending[1].resolve();
  await reader.advance(0);
  assert.deepEqual([first.result, second.done], [{ data: "ABCD" }, true]);
  assert.deepEqual([reader.state, device.calls], ["reading", ["start", "stop", "start"]]);
  assert.equal(reader.covered.since, reader.clock.now());
  assert.deepEqual(story(reader), ["online"]);
});

test("a read that comes while inventory winds down for an operation is kept", async () => {
  const { reader, device, ask } = await busy();
  await ask(calls.readMemory, toRead);
  device.see("AA");
  await reader.advance(5);
  assert.deepEqual(story(reader), ["online", "AA"]);
});

test("setting an output does not blind the reader", async () => {
  const { reader, device, pending, ask } = await busy();
  const { since } = reader.covered;
  await reader.advance(100);
  const outcome = await ask(calls.setOutput, { pin: 2, high: true });
  pending[0].resolve();
  await reader.advance(0);
  assert.deepEqual([outcome.done, pending[0].args, device.calls], [true, [2, true], ["start"]]);
  assert.equal(reader.covered.since, since);
});

test("a tag's refusal keeps the link, and a device's silence does not", async () => {
  const { reader, device, pending, ask } = await busy();
  const refused = await ask(calls.writeMemory, toWrite);
  pending[0].reject(new TagError("locked", { hex: tag }));
  const unanswered = await ask(calls.writeMemory, toWrite);
  assert.deepEqual([refused.kind, device.closed], ["device locked", 0]);
  pending[1].reject(new ReadpointError("timeout", "No reply."));
  await reader.advance(0);
  assert.deepEqual([unanswered.error.failure, reader.state], ["unknown", "waiting"]);
});

test("a link lost midway leaves a write unknown, and what waited is never run", async () => {
  const { reader, device, pending, ask } = await busy();
  const running = await ask(calls.writeMemory, toWrite);
  const waiting = await ask(calls.writeMemory, toWrite);
  device.hangUp("Unplugged.");
  const late = await ask(calls.writeMemory, toWrite);
  assert.deepEqual(
    [running.kind, waiting.kind, late.kind],
    ["unavailable unknown", "unavailable not-started", "unavailable not-started"],
  );
  assert.match(running.error.message, /outcome is unknown.*Unplugged/);
  await reader.advance(1000);
  assert.deepEqual([reader.state, pending.length], ["reading", 1]);
});

test("an operation has a deadline for its turn and one for itself, and the queue a bound", async () => {
  const { reader, pending, ask } = await busy();
  await ask(calls.readMemory, toRead);
  const outcomes = [];
  for (let n = 0; n < 33; n++) outcomes.push(await ask(calls.readMemory, toRead));
  assert.deepEqual([outcomes[31].kind, outcomes[32].kind], [undefined, "unavailable not-started"]);
  await reader.advance(10_000);
  pending[0].resolve(Buffer.alloc(2));
  await reader.advance(5000);
  assert.deepEqual([outcomes[0].kind, outcomes[1].kind], [undefined, "timeout not-started"]);
  await reader.advance(10_000);
  assert.deepEqual([outcomes[0].kind, reader.state], ["timeout interrupted", "waiting"]);
});

test("a device that does not stop is dropped before any tag is touched", async () => {
  const { reader, pending, ask } = await busy({ script: { stop: never } });
  const outcome = await ask(calls.writeMemory, toWrite);
  await reader.advance(15_000);
  assert.deepEqual([outcome.error.failure, pending.length, reader.state], ["not-started", 0, "waiting"]);
});

test("a drain lets a running write finish, but not for ever", async () => {
  for (const finishes of [true, false]) {
    const { reader, pending, ask } = await busy();
    const running = await ask(calls.writeMemory, toWrite);
    const waiting = await ask(calls.writeMemory, toWrite);
    const drained = reader.drain();
    await reader.advance(1000);
    if (finishes) pending[0].resolve();
    await reader.advance(500);
    assert.equal(await drained, true);
    assert.equal(running.kind, finishes ? undefined : "unavailable unknown");
    assert.deepEqual([waiting.error.failure, pending.length], ["not-started", 1]);
  }
});

test("a vague target, a missing confirmation or bad data never reaches the device", async () => {
  const { device, ask } = await busy();
  for (const [call, args, message] of [
    [calls.writeMemory, { ...toWrite, tag: "" }, /no digits/],
    [calls.writeMemory, { ...toWrite, tag: "307425" }, /6 hex digits/],
    [calls.writeMemory, { ...toWrite, tag: "urn:epc:id:sgtin:0614141.812345.5" }, /exactly one/],
    [calls.writeMemory, { ...toWrite, data: "5EC2E7" }, /^(?!.*5EC2E7).*words/],
    [calls.writeMemory, { ...toWrite, accessPassword: "hunter2" }, /^(?!.*hunter2).*password/],
    [calls.writeEpc, { tag, epc: "AB".repeat(64) }, /1 to 31 words/],
    [calls.writeEpc, { tag, epc: tag, filter: 1 }, /as it is/],
    [calls.lock, { tag, locks: {} }, /no part/],
    [calls.lock, { tag, locks: { epc: "lock", user: "permalock" } }, /cannot be undone/],
    [calls.lock, { tag, locks: { user: "permaunlock" }, confirm: "no" }, /cannot be undone/],
    [calls.kill, { tag, killPassword: "0000BEEF" }, /cannot be undone/],
    [calls.kill, { tag, killPassword: "00000000", confirm: true }, /zero/],
  ]) {
    const { error } = await ask(call, args);
    assert.equal(error?.code, "invalid", JSON.stringify(args));
    assert.match(error.message, message);
  }
  assert.deepEqual(device.calls, ["start"]);
});

test("what the driver or this device cannot do is refused by name", async () => {
  const { ask } = await busy();
  assert.deepEqual((await ask(calls.status)).result.can, ["read", "write", "lock", "kill", "outputs"]);
  assert.match((await ask(calls.readInputs)).error.message, /door cannot read inputs/);
  const { reader } = await scripted();
  await assert.rejects(reader.call(calls.writeEpc, { tag, epc: tag }), { code: "unsupported" });
});

test("a stopped reader stays stopped across a reconnect, even if its device talks on", async () => {
  const { reader, device, ask } = await busy();
  assert.equal((await ask(calls.stop)).done, true);
  device.hangUp("Gone.");
  await reader.advance(250);
  device.see("AA");
  await reader.advance(5);
  assert.deepEqual([reader.state, reader.covered, device.calls], ["idle", undefined, ["start", "stop"]]);
  assert.deepEqual([reader.counters.readsOut, reader.counters.readsIgnored], [undefined, 1]);
  await ask(calls.start);
  device.see("BB");
  await reader.advance(5);
  assert.deepEqual([reader.state, story(reader).at(-1)], ["reading", "BB"]);
});

test("an idle reader still finds a dead link", async () => {
  const { reader } = await busy({ settings: { autoRead: false }, script: { probe: never } });
  await reader.advance(30_000);
  assert.match(reader.fault, /did not answer a probe/);
});

test("a silent device says for how long", async () => {
  const { reader, ask } = await busy();
  await reader.advance(40_000);
  const { connected, silentMs } = (await ask(calls.status)).result;
  assert.deepEqual([reader.state, connected, silentMs], ["silent", true, 40_000]);
});

test("a scan turns on a reader that reads on request, and lists each tag once", async () => {
  const { reader, device, ask } = await busy({ settings: { autoRead: false } });
  assert.deepEqual([reader.state, device.calls], ["idle", []]);
  const scan = await ask(calls.scan, { periodMs: 500 });
  device.sink.sighting({ hex: "AA", antenna: 1, rssi: -70, tid: "E2" });
  device.sink.sighting({ hex: "AA", antenna: 2, rssi: -50, count: 3 });
  await reader.advance(499);
  device.see("BB");
  await reader.advance(1);
  const { antenna, rssi, count, tid } = scan.result.tags[0];
  assert.deepEqual([hexes(scan.result), antenna, rssi, count, tid], [["AA", "BB"], 2, -50, 4, "E2"]);
  assert.deepEqual([reader.state, device.calls], ["idle", ["start", "stop"]]);
});

test("a pause does not use up a scan's period, and a lost link is not an empty field", async () => {
  const { reader, device, pending, ask } = await busy();
  const scan = await ask(calls.scan, { periodMs: 500 });
  await reader.advance(100);
  await ask(calls.writeMemory, toWrite);
  await reader.advance(2000);
  pending[0].resolve();
  await reader.advance(399);
  assert.equal(scan.done, undefined);
  await reader.advance(1);
  assert.equal(scan.done, true);

  const cut = await ask(calls.scan, { periodMs: 500 });
  device.hangUp("Gone.");
  await reader.advance(0);
  assert.equal(cut.kind, "unavailable interrupted");
});

test("the last list outlasts a quiet field, and is taken once", async () => {
  const { reader, device, ask } = await busy();
  for (const [hex, wait] of [
    ["AA", 2000],
    ["BB", 500],
    ["CC", 9000],
  ]) {
    device.see(hex);
    await reader.advance(wait);
  }
  for (const take of [false, true])
    assert.deepEqual(hexes(await reader.call(calls.lastList, { take })), ["BB", "CC"]);
  assert.equal(await reader.call(calls.lastList, {}), null);
  const woken = await ask(calls.awaitList, { waitMs: 1000 });
  assert.equal(woken.done, undefined);
  device.see("DD");
  await reader.advance(5);
  assert.equal(woken.done, true);
});

test("a flood is cut to a list's bound, and the list says so", async () => {
  const { reader, device, ask } = await busy();
  const scan = await ask(calls.scan, { periodMs: 100 });
  device.see(...Array.from({ length: 11_000 }, (_, n) => n.toString(16).padStart(8, "0")));
  await reader.advance(100);
  const last = await reader.call(calls.lastList, {});
  assert.deepEqual([scan.result.tags.length, scan.result.truncated], [10_000, true]);
  assert.deepEqual([last.tags.length, last.truncated, reader.counters.readsOut], [5000, true, 11_000]);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { harness } from "../../../actors/kit/harness.ts";
import llrp from "../../../actors/readers/llrp.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { openLink } from "../../../drivers/link/open.ts";
import { capture, shimFor, TAG } from "../../drivers/llrp/rig.ts";
import { needs } from "../../support/needs.ts";
import { freePort } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";

function readerOn(t, { at }, settings = {}) {
  const options = { name: "door", clock: systemClock, openLink };
  const reader = harness(llrp, { at, retryMin: "10ms", retryMax: "20ms", ...settings }, options);
  t.after(() => reader.stop());
  return reader;
}

const readsOf = (reader) => reader.emitted.flatMap((event) => event.reads ?? []);

test("settings default to port 5084, and refuse values out of range", () => {
  const parse = (settings) => v.parse(llrp.settings, { at: "tcp://127.0.0.1", ...settings });
  assert.equal(parse({}).at.port, 5084);
  assert.deepEqual(parse({ power: { 2: 27.5 } }).power, { 2: 27.5 });
  for (const power of [2700, "high", [20, 30], { left: 20 }, { 1: 99 }])
    assert.throws(() => parse({ power }));
  for (const antennas of [[], [0], [1.5]]) assert.throws(() => parse({ antennas }));
  assert.throws(() => parse({ keepalive: "1ms" }), /"1ms" is out of range/);
});

test("the 45-report capture becomes 45 reads", needs("vectors"), async (t) => {
  const shim = await shimFor(t);
  const reader = readerOn(t, shim);
  await shim.whenReading();
  shim.send(capture("sllurp-45-reports"));
  await until("45 reads", () => readsOf(reader).length === 45);
  const [{ hex, reader: name, antenna, rssi }] = readsOf(reader);
  assert.deepEqual([hex, name, antenna, rssi], ["3005FB63AC1F3841EC880467", "door", 1, -50]);
});

test("a busy reader is a named state, and is retried until it is free", async (t) => {
  const shim = await shimFor(t, { faults: { busy: true } });
  const reader = readerOn(t, shim);
  await until("the cause", () => /already has a client/.test(reader.fault));
  shim.faults.busy = false;
  await until("reading", () => reader.state === "reading");
  assert.equal(reader.fault, undefined);
});

test("a tag that passes while the link is down still arrives, and a drain leaves the reader idle", async (t) => {
  const shim = await shimFor(t);
  const reader = readerOn(t, shim, { power: 20 });
  await until("reading", () => reader.state === "reading");
  shim.drop();
  shim.report([TAG]);
  await until("a second connection", () => reader.counters.connects === 2);
  await reader.drain();
  assert.deepEqual(
    readsOf(reader).map(({ id }) => id),
    ["urn:epc:id:sgtin:0614141.812345.5"],
  );
  assert.equal(shim.rospec, undefined);
});

test("a reader dials in, and again after it was unplugged", async (t) => {
  const shim = await shimFor(t, { dial: true, port: await freePort(), clock: systemClock });
  const reader = readerOn(t, shim);
  for (const count of [1, 2]) {
    await shim.plugIn();
    await shim.whenReading();
    shim.report([TAG]);
    await until("a read", () => readsOf(reader).length === count);
    await shim.unplug();
  }
  assert.match(shim.at, /^listen:/);
});

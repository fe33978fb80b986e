import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { harness } from "../../../actors/kit/harness.ts";
import { printerCalls } from "../../../actors/printers/calls.ts";
import ledgerActor from "../../../actors/printers/ledger.ts";
import { hexOf, parseRange } from "../../../actors/printers/serial-range.ts";
import { countSerials, takeSerial } from "../../../actors/printers/serial-source.ts";
import { decodeEpc } from "../../../drivers/epc/index.ts";
import { item } from "../../support/services.ts";
import { range, rig } from "./rig.ts";

const templates = { case: { zpl: "^XA^FD{{lot}} {{size}}^FS^XZ" } };

test("the same job submitted again, even at once or after a restart, prints once", async (t) => {
  const { actor, shim, submit, ended } = await rig(t, {
    settings: { templates, serials: { one: range("5-5") } },
  });
  const request = { id: "a", data: { lot: "L", size: 3 } };
  await Promise.all([submit(request), submit(request)]);
  await ended("a");
  actor.restart();
  assert.equal((await submit({ id: "a", data: { size: "3", lot: "L" } })).state, "printed");
  await assert.rejects(submit({ id: "a", data: { lot: "M", size: 3 } }), { code: "conflict" });
  assert.deepEqual(
    shim.labels.map(({ fields }) => fields),
    [["L 3"]],
  );
});

test("a job that could not print is refused at once, with the remedy", async (t) => {
  const { actor, submit } = await rig(t, { settings: { templates } });
  const data = { lot: "L", size: 1 };
  for (const [request, message] of [
    [{ data: { lot: "L" } }, /needs a value for "size". Give exactly: lot, size/],
    [{ data: { ...data, "epc.id": "x" } }, /no place for "epc.id"/],
    [{ data: { ...data, lot: "x".repeat(3100) } }, /a printer takes 3072/],
    [{ data: { ...data, lot: "箱".repeat(2000) } }, /at most 4096 bytes/],
    [{ data: { ...data, lot: null } }, /data.lot: give text or a number/],
    [{ data, template: "constructor" }, /no template "constructor". Name one of: case/],
    [{ data, serials: "gadgets" }, /Name one of: widgets/],
    [{ data, epc: "30742" }, /has 5 hex digits/],
    [{ data, epc: "urn:epc:id:sgtin:1" }, /cannot be encoded/],
    [{ data, epc: item(1).hex, serials: "widgets" }, /Leave one out/],
    [{ data, id: ".." }, /not only dots/],
  ]) {
    await assert.rejects(submit(request), message);
  }
  assert.deepEqual(await actor.call(printerCalls.jobs, {}), []);
});

test("the queue and the history are bounded, and keep their order across a restart", async (t) => {
  const { actor, shim, submit, job, ended } = await rig(t, { settings: { maxQueued: 3, keepJobs: 2 } });
  shim.set({ paused: true });
  for (const id of ["z", "y", "x"]) await submit({ id });
  await assert.rejects(submit(), { code: "unavailable", message: /maxQueued/ });
  actor.restart();
  shim.set({ paused: false });
  assert.equal((await ended("x")).hex, item(3).hex);
  actor.restart();
  assert.deepEqual(
    (await actor.call(printerCalls.jobs, {})).map(({ id }) => id),
    ["x", "y"],
  );
  await assert.rejects(job("z"), { code: "not-found" });
});

test("only a queued job can be cancelled, and whoever waits for it is told", async (t) => {
  const { actor, shim, submit, ended, loaded } = await rig(t);
  await Promise.all([submit({ id: "a" }), submit({ id: "b" })]);
  await loaded();
  const waiting = actor.call(printerCalls.job, { id: "b", waitMs: 60_000 });
  await assert.rejects(actor.call(printerCalls.cancel, { id: "a" }), { code: "conflict" });
  await actor.call(printerCalls.cancel, { id: "b" });
  assert.equal((await waiting).reason, "cancelled");
  await ended("a");
  assert.equal(shim.labels.length + shim.queued, 1);
});

test("an exhausted range refuses jobs, and fails one whose number went to a void", async (t) => {
  const { shim, submit, ended } = await rig(t, { settings: { serials: { few: range("1-2") } } });
  shim.spoil("void");
  await Promise.all([submit({ id: "a" }), submit({ id: "b" })]);
  await assert.rejects(submit(), { code: "conflict", message: /"few" is used up by the waiting jobs/ });
  const { reason, detail } = await ended("b");
  assert.equal(reason, "refused");
  assert.match(detail, /"few" is used up. Widen it/);
  await assert.rejects(submit(), /is used up\./);
});

test("another printer, range, name or filter value repeats no serial, nor one that a caller chose", async (t) => {
  const first = await rig(t, { settings: { serials: { a: range("2-9") } } });
  await first.print();
  await first.print({ epc: item(3).id });
  const second = await rig(t, { ledger: first.ledger, settings: { serials: { b: range("1-9", 1) } } });
  assert.equal((await second.print()).epc, item(1).id);
  assert.equal((await second.print()).epc, item(4).id);
  assert.deepEqual((await second.actor.call(printerCalls.info)).serials, { b: "5" });
});

test("whatever ranges are asked of it, the ledger gives the lowest number never given", async () => {
  const spans = fc.array(fc.tuple(fc.nat(30), fc.nat(6)), { maxLength: 60, size: "max" });
  const property = fc.asyncProperty(spans, async (asked) => {
    const ledger = harness(ledgerActor);
    const given = new Set();
    for (const [first, more] of asked) {
      const span = { product: "p", first: String(first), last: String(first + more) };
      const free = Array.from({ length: more + 1 }, (_, n) => String(first + n)).filter((n) => !given.has(n));
      assert.equal(await ledger.call(countSerials, span), String(free.length));
      assert.equal(await ledger.call(takeSerial, span), free[0]);
      given.add(free[0]);
      if (more === 0) ledger.restart();
    }
    ledger.stop();
  });
  await fc.assert(property, { seed: 4, numRuns: 60 });
});

test("a range is checked at both ends, and keeps the digits of an SSCC", () => {
  const pallets = parseRange("urn:epc:pat:sscc-96:2.0614141.[0000000001-0000009999]");
  assert.equal(decodeEpc(hexOf(pallets, "42")).id, "urn:epc:id:sscc:0614141.0000000042");
  assert.throws(() => parseRange(range("1-274877906944")), /cannot be encoded/);
  assert.throws(() => parseRange(range("9-1")), /runs backwards/);
  assert.throws(() => parseRange("urn:epc:pat:sgtin-96:3.0614141.*.[1-9]"), /is not a range/);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { defineCall } from "../../../actors/kit/call.ts";
import { fail, rig } from "./rig.ts";

const read = (hex) => ({ hex, id: `urn:epc:raw:8.x${hex}`, reader: "door" });
const reads = (hex) => ({ type: "reads", reads: [read(hex)] });
const delta = (hex) => ({ type: "delta", arrived: [read(hex)], departed: [] });
const hexes = (events) => events.map((event) => (event.reads ?? event.arrived)[0].hex);

test("events reach those who name the sender or its group, stamped and only once", async (t) => {
  const r = await rig(t);
  r.start([
    r.puppet("door", { groups: ["Dock"] }),
    r.puppet("both", { from: ["door", "Dock"] }),
    r.puppet("other", { from: ["both"] }),
  ]);
  r.hosts.door.emit(reads("01"));
  await r.clock.advance(0);
  assert.deepEqual(r.received.both, [{ ...reads("01"), source: "door", time: "2026-01-01T00:00:00.000Z" }]);
  assert.deepEqual(r.received.other, []);
});

test("what a filter does not consume passes it, in order", async (t) => {
  const r = await rig(t);
  const onEvent = (event, host) => host.emit(event);
  r.start([
    r.puppet("door"),
    r.puppet("filter", { kind: "filter", from: ["door"], consumes: ["reads"], onEvent }),
    r.puppet("log", { from: ["filter"] }),
  ]);
  for (const event of [reads("01"), delta("02"), reads("03")]) r.hosts.door.emit(event);
  await r.clock.advance(0);
  assert.deepEqual(hexes(r.received.filter), ["01", "03"]);
  assert.deepEqual(hexes(r.received.log), ["01", "02", "03"]);
});

test("the event that crashed an actor is set aside, and the rest wait for its restart", async (t) => {
  const r = await rig(t);
  const onEvent = (event) => event.arrived[0].hex === "02" && fail("poison");
  r.start([r.puppet("door"), r.puppet("log", { from: ["door"], onEvent })]);
  for (const hex of ["01", "02", "03"]) r.hosts.door.emit(delta(hex));
  await r.clock.advance(1);
  r.hosts.door.emit(delta("04"));
  await r.clock.advance(100);
  assert.deepEqual(hexes(r.received.log), ["01", "03", "04"]);
  assert.equal(r.status("log").counters.eventsSetAside, 1);
  assert.deepEqual(
    hexes(
      r.store
        .table("log", "_set-aside")
        .entries()
        .map(([, event]) => event),
    ),
    ["02"],
  );
});

test("a full mailbox sheds reads before arrivals, and counts them", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("door"), r.puppet("log", { from: ["door"], mailbox: 3 })]);
  r.tell("log", "throw");
  for (const event of [delta("01"), reads("02"), reads("03"), delta("04"), reads("05")])
    r.hosts.door.emit(event);
  await r.clock.advance(100);
  assert.deepEqual(hexes(r.received.log), ["01", "04", "05"]);
  assert.equal(r.status("log").counters.eventsDropped, 2);
});

test("a mailbox of huge events is bounded by their reads", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("door"), r.puppet("log", { from: ["door"] })]);
  r.tell("log", "throw");
  const view = { type: "view", reads: Array(40_000).fill(read("01")) };
  for (let sent = 0; sent < 10; sent++) r.hosts.door.emit(view);
  await r.clock.advance(1);
  assert.equal(r.status("log").mailbox, 2);
});

test("arrivals that wait for a crashed actor outlive the process, once", async (t) => {
  let data: string | undefined;
  const run = async (act) => {
    const r = await rig(t, { data });
    data = r.data;
    r.start([r.puppet("door"), r.puppet("log", { from: ["door"] })]);
    act?.(r);
    await r.clock.advance(1);
    r.store.close();
    return hexes(r.received.log);
  };
  const crashThenEmit = (r) => {
    r.tell("log", "throw");
    for (const hex of ["01", "02"]) r.hosts.door.emit(delta(hex));
  };
  assert.deepEqual(await run(crashThenEmit), []);
  assert.deepEqual(await run(), ["01", "02"]);
  assert.deepEqual(await run(), []);
});

test("an incarnation that has ended cannot emit", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("door"), r.puppet("log", { from: ["door"] })]);
  const ghost = r.hosts.door;
  r.tell("door", "throw");
  await r.clock.advance(100);
  ghost.emit(reads("01"));
  await r.clock.advance(0);
  assert.deepEqual(r.received.log, []);
});

test("a reader covers nothing while it or a filter on the way is down", async (t) => {
  const r = await rig(t);
  r.start([
    r.puppet("door"),
    r.puppet("desk"),
    r.puppet("ours", { from: ["door"] }),
    r.puppet("smooth", { from: ["ours", "desk"] }),
  ]);
  const covered = () => ["door", "desk"].filter((reader) => r.hosts.smooth.coverage(reader));
  assert.deepEqual(covered(), ["door", "desk"]);
  r.tell("ours", "throw");
  assert.deepEqual(covered(), ["desk"]);
  r.tell("desk", "throw");
  assert.deepEqual(covered(), []);
  await r.clock.advance(100);
  assert.deepEqual(covered(), ["door", "desk"]);
});

test("a call fails when its answerer throws, is down or stops, and crashes nobody", async (t) => {
  const r = await rig(t);
  const double = defineCall("double");
  const onStart = (host) =>
    host.answer(double, (n) => (n > 0 ? n * 2 : n === 0 ? new Promise(() => {}) : fail("negative")));
  r.start([r.puppet("a"), r.puppet("b", { onStart })]);
  assert.equal(await r.hosts.a.call("b", double, 2), 4);
  await assert.rejects(r.hosts.a.call("b", double, -1), /negative/);
  await assert.rejects(r.hosts.a.call("a", double, 1), { code: "unsupported" });
  await assert.rejects(r.hosts.a.call("nobody", double, 1), { code: "not-found" });
  assert.equal(r.status("b").state, "running");

  const waiting = r.hosts.a.call("b", double, 0);
  r.tell("b", "throw");
  await assert.rejects(waiting, /stopped before it answered/);
  await assert.rejects(r.hosts.a.call("b", double, 1), /is restarting/);
});

test("behind a remote actor that is busy, a reader covers the time up to the event in flight", async (t) => {
  const r = await rig(t);
  const module = r.puppet("module", { from: ["door"] });
  module.definition.remote = true;
  r.start([r.puppet("door"), module, r.puppet("smooth", { from: ["module"] })]);
  await r.clock.advance(40);
  r.hosts.door.emit(reads("01"));
  await r.clock.advance(60);
  assert.deepEqual(r.hosts.smooth.coverage("door"), { since: 0, until: 40 });
});

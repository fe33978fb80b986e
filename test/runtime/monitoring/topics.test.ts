import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { createMachine } from "xstate";
import { actorReport, crashReport, healthReport } from "../../../actors/kit/reports.ts";
import { secret } from "../../../actors/kit/settings.ts";
import { ReadpointError } from "../../../drivers/errors.ts";
import { parseTree } from "../../../runtime/definitions/tree.ts";
import { scratch } from "../../support/scratch.ts";
import { fail } from "../supervision/rig.ts";
import { monitored, reads } from "./support.ts";

const MINUTE = 60_000;
/** Two PINGREQs a minute, which the real connection adds. */
const KEEPALIVE_BYTES = 4;
const bytesOf = (messages) => messages.reduce((all, { bytes }) => all + bytes, 0);

const DOCK = `version: 1
id: dock-1
actors:
  readers:
    type: supervisor
    children:
      door: { type: reader.llrp, at: "tcp://127.0.0.1:5084", groups: [Dock Door 1, Receiving] }
      desk: { type: reader.line, at: "serial:///dev/ttyUSB0?baud=9600", format: hex }
  ours: { type: filter.epc, from: [door, desk], include: ["urn:epc:idpat:sgtin:0614141.*.*"] }
  smooth: { type: filter.smoothing, from: [ours], lostAfter: 2s }
  changes: { type: filter.delta, from: [smooth] }
  log: { type: connector.file, from: [changes], path: changes.jsonl, format: json }
  received: { type: epcis.capture, from: [changes], bizStep: receiving, readPoint: "urn:epc:id:sgln:0614141.00777.0" }
`;

test("an idle gateway sends under 2 kB in every minute while its absent readers are retried", async (t) => {
  const { runtime, clock, broker, start, report, data } = await monitored(t);
  const attempts = { tcp: 0, serial: 0 };
  // One is unplugged. The other's address swallows packets, so each attempt lasts until its timeout.
  runtime.world.openLink = async ({ kind }) => {
    attempts[kind]++;
    if (kind === "serial") throw new ReadpointError("unavailable", "/dev/ttyUSB0 does not exist.");
    return new Promise(() => {});
  };
  start((await parseTree(DOCK, "tree.yaml", data)).root.children);
  await clock.advance(30_000);
  assert.ok(report("door").fault && report("desk").fault);
  broker.take();

  for (let minute = 1; minute <= 8; minute++) {
    await clock.advance(MINUTE);
    const bytes = bytesOf(broker.take()) + KEEPALIVE_BYTES;
    assert.ok(bytes > 200 && bytes < 2000, `${bytes} bytes in minute ${minute}`);
  }
  assert.ok(attempts.tcp > 8 && attempts.serial > 8);
});

function blinker(puppet, states) {
  const spec = puppet("blinker");
  const hook = {};
  const logic = createMachine({
    entry: ({ self }) => Object.assign(hook, { send: (type) => self.send({ type }) }),
    initial: "on",
    on: { rest: ".resting", hold: ".held" },
    states: { ...states, resting: {}, held: {} },
  });
  return { hook, spec: { ...spec, definition: { ...spec.definition, logic } } };
}

test("a state that flickers a hundred times a second costs next to nothing, and its end is told", async (t) => {
  const { clock, broker, start, report, puppet } = await monitored(t);
  const { spec, hook } = blinker(puppet, { on: { after: { 9: "off" } }, off: { after: { 12: "on" } } });
  start([spec]);
  await clock.advance(2 * MINUTE);
  assert.ok(broker.take("/blinker").length <= 8);

  hook.send("rest");
  await clock.advance(1000);
  assert.equal(v.parse(actorReport, report("blinker")).state, "resting");
});

test("a slow cycle dies out", async (t) => {
  const { clock, broker, start, puppet } = await monitored(t);
  start([blinker(puppet, { on: { after: { 5000: "off" } }, off: { after: { 3000: "on" } } }).spec]);
  await clock.advance(3 * MINUTE);
  broker.take();
  await clock.advance(10 * MINUTE);
  assert.deepEqual(broker.take("/blinker"), []);
});

test("a fault is told at once; one whose text keeps changing is rationed, and its end is not lost", async (t) => {
  const { clock, broker, start, report, puppet, hosts } = await monitored(t);
  start([puppet("a")]);
  await clock.advance(1000);
  hosts.a.fault("jammed");
  await clock.advance(500);
  assert.equal(report("a").fault, "jammed");

  for (let step = 0; step < 240; step++) {
    if (step === 120) broker.take();
    hosts.a.fault(`jammed ${step} times`);
    await clock.advance(500);
  }
  assert.ok(broker.take("/a").length <= 7);
  hosts.a.fault(undefined);
  await clock.advance(10_500);
  assert.equal(report("a").fault, undefined);
});

test("an actor removed while offline is cleared, whatever its name, and a cleared one comes back", async (t) => {
  const { clock, broker, start, report, puppet, hosts } = await monitored(t);
  start([puppet("a")]);
  const { definition } = puppet("child");
  hosts.a.spawn({ name: "a.x/+#%\n", type: "puppet", definition, settings: {} });
  await clock.advance(1000);
  assert.equal(report("a.x%2F%2B%23%25%0A").name, "a.x/+#%\n");

  broker.setConnected(false);
  await hosts.a.despawn("a.x/+#%\n");
  await clock.advance(1000);
  broker.setConnected(true);
  await clock.advance(1000);
  assert.equal(report("a.x%2F%2B%23%25%0A"), undefined);

  await broker.publish("readpoint/test/actors/a", "", { retain: true });
  await clock.advance(1000);
  assert.equal(report("a").state, "running");
});

test("the last 100 crashes wait out an outage and a restart, and each is published once", async (t) => {
  const data = scratch();
  const first = await monitored(t, { data });
  first.broker.connected = false;
  first.start([first.puppet("a")]);
  for (let crash = 0; crash < 105; crash++) {
    first.tell("a", "throw");
    await first.clock.advance(11_000);
  }
  await first.runtime.stop();
  first.store.close();

  const { start, clock, broker, get } = await monitored(t, { data });
  start([]);
  await clock.advance(1000);
  broker.setConnected(false);
  broker.setConnected(true);
  await clock.advance(MINUTE);
  const crashes = broker.take("/crashes").map(({ text }) => v.parse(crashReport, JSON.parse(text)));
  assert.deepEqual(
    crashes.map(({ seq }) => seq),
    Array.from({ length: 100 }, (_, index) => index + 6),
  );
  assert.equal(crashes[0].reason, "in an action");
  assert.deepEqual(await (await get("/api/crashes")).json(), crashes.toReversed());
});

test("a secret that an actor quotes in a fault or a crash is published nowhere", async (t) => {
  const { clock, broker, start, puppet, hosts, get, status } = await monitored(t);
  const settings = { login: { pin: "s3cret-1" }, apiToken: "s3cret-2" };
  const leak = `${JSON.stringify(settings)} at https://me:s3cret-3@example.org`;
  const spec = puppet("a", { settings });
  spec.definition.settings = v.object({ login: v.optional(v.object({ pin: v.pipe(secret, v.trim()) })) });
  start([spec]);
  hosts.a.fault(leak);
  await clock.advance(1000);
  hosts.a.guard(() => fail(leak))();
  await clock.advance(1000);

  const said = JSON.stringify([broker.take(), status("a"), await (await get("/api/crashes")).text()]);
  assert.match(said, /example\.org/);
  assert.doesNotMatch(said, /s3cret/);
});

test("health has rates, drops, depths and the clock's step", async (t) => {
  const { clock, broker, start, puppet, hosts, tell } = await monitored(t);
  start([
    puppet("door", { kind: "reader" }),
    puppet("dead", { from: ["door"], mailbox: 3, restart: "temporary" }),
  ]);
  tell("dead", "throw");
  hosts.door.outbox("_hub").append(Buffer.from("event"));
  clock.setWall(clock.wall() + 3_600_000);
  for (let step = 0; step < 105; step++) {
    hosts.door.emit(reads(1, 2));
    await clock.advance(100);
  }
  const health = v.parse(healthReport, broker.retained.get("readpoint/test/health"));
  assert.deepEqual(health.reads, { total: 210, rate: 20 });
  assert.deepEqual(health.drops, { events: 102, reads: 204, setAside: 0 });
  assert.deepEqual(health.actors, { door: { out: 20 }, dead: { mailbox: 3, dropped: 102 } });
  assert.deepEqual([health.outbox.waiting, health.outbox.oldest], [1, "2026-01-01T00:00:00.000Z"]);
  assert.deepEqual([health.clock.steps, health.clock.lastStep.by], [1, 3600]);
});

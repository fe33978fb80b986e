import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import * as v from "valibot";
import { setup } from "xstate";
import { defineActor } from "../../../actors/kit/define-actor.ts";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { attendSystemd } from "../../../runtime/appliance/watchdog.ts";
import { logOf } from "../../../runtime/log.ts";
import { ROOT, supervisor, worker } from "../../../runtime/supervision/spec.ts";
import { cycle } from "../../../runtime/supervision/swap.ts";
import { startSystem } from "../../../runtime/system.ts";
import { needs } from "../../support/needs.ts";
import { start } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";
import { gateway } from "../../support/services.ts";
import { until } from "../../support/wait.ts";

async function attended(t, { children = [], freeBytes = () => 2 ** 30 } = {}) {
  const clock = new FakeClock();
  const folder = scratch();
  const root = supervisor({ name: ROOT, children, intensity: 0, period: 3_600_000 });
  const system = await startSystem({ id: "dock-1", folder, data: folder, root, clock, log: logOf(() => {}) });
  const told = [];
  const notify = async (message) => told.push(message);
  t.after(attendSystemd(system, { env: { WATCHDOG_USEC: "60000000" }, notify, freeBytes }));
  t.after(() => system.store.close());
  assert.deepEqual(told.splice(0), ["READY=1"]);
  await clock.advance(1000);
  async function feedsInAMinute() {
    told.length = 0;
    await clock.advance(60_000);
    return told.length;
  }
  return { ...system, clock, feedsInAMinute };
}

function failCommits(store) {
  store.committed = () => new Promise(() => {});
  store.fault = () => "Cannot write";
}

test("a root that cools down, or is paused, does not starve the watchdog", async (t) => {
  const crash = () => assert.fail("crash");
  const logic = setup({}).createMachine({ after: { 10: { actions: crash } } });
  const definition = defineActor({ version: 1, settings: v.object({}), consumes: [], logic });
  const system = await attended(t, {
    children: [worker({ name: "bad", type: "bad", definition, settings: {} })],
  });
  assert.equal(system.actors()[0].state, "coolingDown");
  assert.equal(await system.feedsInAMinute(), 3);
  await cycle(system.runtime, ROOT, { paused: true });
  assert.equal(await system.feedsInAMinute(), 3);
});

test("a store that does not commit starves it", async (t) => {
  const system = await attended(t);
  assert.equal(await system.feedsInAMinute(), 3);
  failCommits(system.store);
  assert.equal(await system.feedsInAMinute(), 0);
});

test("a full disk does not, since a restart would lose what waits in memory", async (t) => {
  const system = await attended(t, { freeBytes: () => 0 });
  failCommits(system.store);
  assert.equal(await system.feedsInAMinute(), 3);
});

test("a slow change to the tree is waited for, and one that hangs starves it", async (t) => {
  const system = await attended(t);
  system.runtime.inTurn(() => new Promise(() => {}));
  assert.equal(await system.feedsInAMinute(), 3);
  await system.clock.advance(15 * 60_000);
  assert.equal(await system.feedsInAMinute(), 0);
});

test("a root that has ended starves it", async (t) => {
  const system = await attended(t);
  await system.runtime.drain(system.runtime.wiring.cells.get(ROOT));
  assert.equal(await system.feedsInAMinute(), 0);
});

test(
  "a gateway whose reader is absent reports to systemd's socket",
  needs("socat", "systemd-notify"),
  async (t) => {
    const socket = join(scratch(), "notify");
    const systemd = start(t, "socat", ["-d", "-d", "-u", `UNIX-RECV:${socket}`, "-"]);
    await until("the socket", () => systemd.stderr.includes("starting data transfer"));
    const env = { ...process.env, NOTIFY_SOCKET: socket, WATCHDOG_USEC: "900000" };
    const dock = await gateway(
      t,
      `actors: { desk: { type: reader.line, at: "serial://${socket}.absent" } }`,
      { env },
    );
    await until(
      "readiness and two feeds",
      () => systemd.stdout.includes("READY=1") && /(WATCHDOG=1.*){2}/s.test(systemd.stdout),
    );
    assert.equal(await dock.kill("SIGTERM"), 0);
  },
);

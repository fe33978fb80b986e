import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { test } from "node:test";
import * as v from "valibot";
import llrp from "../../../actors/readers/llrp.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { startLlrpShim } from "../../../firmware-shims/llrp/shim.ts";
import { worker } from "../../../runtime/supervision/spec.ts";
import { until } from "../../support/wait.ts";
import { fail, rig } from "./rig.ts";

const descriptors = () => readdirSync("/proc/self/fd").length;
const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length;
const onLinux = { skip: !existsSync("/proc/self/fd") && "it counts descriptors in /proc" };

test("1,000 crashes of a reader leak no descriptor or timer", onLinux, async (t) => {
  const r = await rig(t, { clock: systemClock });
  const timersBefore = timers();
  const shim = await startLlrpShim({ tags: ["3074257BF7194E4000000005"] });
  t.after(() => shim.close());
  const descriptorsBefore = descriptors();

  const settings = v.parse(llrp.settings, { at: shim.at, retryMin: "1ms" });
  const door = worker({ name: "door", type: "reader.llrp", definition: llrp, settings });
  r.start([door], { intensity: 10_000, backoff: { min: 0, max: 0 } });
  const cell = r.runtime.wiring.cells.get("door");
  const states = ["connecting", "configuring", "reading"];
  for (let crash = 0; crash < 1000; crash++) {
    // Each stage holds something else: a socket half open, a request's deadline, a keepalive watch.
    const stage = states.slice(crash % states.length);
    while (!stage.includes(cell.life?.state)) await new Promise(setImmediate);
    cell.life.guard(() => fail("on purpose"))();
  }
  await until("the reader to be back", () => r.status("door").state === "reading");
  assert.equal(r.status("door").restarts, 1000);

  // The stop only ends the last incarnation: what an earlier one leaked would still be there.
  await r.runtime.stop();
  await until("descriptors to close", () => descriptors() <= descriptorsBefore);
  // It has timers of its own, until it notices the last hang-up.
  await shim.close();
  // A whole turn of the event loop, as sockets report their closing in its last phase.
  await new Promise(setImmediate);
  await new Promise(setImmediate);
  assert.equal(timers(), timersBefore);
});

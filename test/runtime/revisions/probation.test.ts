import assert from "node:assert/strict";
import { test } from "node:test";
import { Probation } from "../../../runtime/revisions/probation.ts";
import { supervisor } from "../../../runtime/supervision/spec.ts";
import { rig } from "../supervision/rig.ts";

const changes = { added: [], removed: [], changed: ["new"], rewired: [] };

test("a bystander's crash is not the revision's fault, until its supervisor gives up", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("new"), supervisor({ name: "others", intensity: 1, children: [r.puppet("bystander")] })]);
  const probation = new Probation(r.runtime, changes);
  const blamed = [];
  r.runtime.crashes.listen((report) => blamed.push(probation.blame(report)));
  for (const _ of [1, 2]) {
    r.tell("bystander", "throw");
    await r.clock.advance(200);
  }
  assert.deepEqual(blamed.slice(0, 2), [undefined, undefined]);
  assert.match(blamed[2], /^The supervisor others gave up/);
});

test("a broker that is away is a doubt only if the gateway had it before", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("new")]);
  r.runtime.world.mqtt = { connected: true };
  const probation = new Probation(r.runtime, changes);
  r.runtime.world.mqtt.connected = false;
  assert.match(probation.doubt().reason, /lost its broker/);
  assert.equal(new Probation(r.runtime, changes).doubt(), undefined);
});

import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import * as v from "valibot";
import { and, createMachine, not } from "xstate";
import { catalog } from "../../../actors/catalog.ts";
import { stateName } from "../../../actors/kit/incarnation.ts";
import { diskOf, isSynchronised, temperature } from "../../../runtime/monitoring/machine-facts.ts";
import { monitoringOperations } from "../../../runtime/monitoring/operations.ts";
import { activeIn, chartOf } from "../../../runtime/monitoring/statechart.ts";
import { scratch } from "../../support/scratch.ts";
import { monitored } from "./support.ts";

test("what a machine lacks is absent, not zero", () => {
  const root = scratch();
  assert.deepEqual(
    [temperature(root), isSynchronised(root), diskOf(join(root, "gone"))],
    Array(3).fill(undefined),
  );

  for (const folder of ["sys/class/thermal/thermal_zone0", "run/systemd/timesync"]) {
    mkdirSync(join(root, folder), { recursive: true });
  }
  writeFileSync(join(root, "sys/class/thermal/thermal_zone0/temp"), "-4862\n");
  assert.deepEqual([temperature(root), isSynchronised(root)], [-4.9, false]);
  writeFileSync(join(root, "run/systemd/timesync/synchronized"), "");
  assert.equal(isSynchronised(root), true);
});

test("an actor's own text stays inside a metric's label", async (t) => {
  const { start, puppet, hosts, get } = await monitored(t);
  start([puppet("a")]);
  hosts.a.count('x"} 1\nforged{y="\\', 3);
  hosts.a.gauge("wait", Infinity);
  const lines = (await (await get("/metrics")).text()).split("\n");

  assert.ok(lines.includes('readpoint_actor_counter_total{actor="a",name="x\\"} 1\\nforged{y=\\"\\\\"} 3'));
  assert.ok(lines.includes('readpoint_actor_gauge{actor="a",name="wait"} +Inf'));
  assert.ok(lines.includes('readpoint_actor_state{actor="a",state="running"} 1'));
  assert.ok(lines.includes("# TYPE readpoint_actor_reads_dropped_total counter"));
});

test("a statechart names its nesting, events, delays and guards", () => {
  const { states, transitions } = chartOf(
    createMachine({
      initial: "open",
      states: {
        open: {
          type: "parallel",
          invoke: { src: "dial", onError: "shut" },
          after: { patience: { guard: and(["late", not("busy")]), target: "shut", actions: "moan" } },
          states: {
            lamp: { initial: "on", states: { on: { after: { 20: "off" } }, off: { on: { poke: "on" } } } },
            horn: {
              initial: "off",
              states: { off: { always: { guard: { type: "loud" }, target: "on" } }, on: {} },
            },
          },
        },
        shut: { type: "final" },
      },
    }),
  );
  assert.deepEqual(JSON.parse(JSON.stringify(transitions)), [
    { from: "open", to: ["shut"], event: "error: dial", actions: [] },
    { from: "open", to: ["shut"], delay: "patience", guard: "and(late, not(busy))", actions: ["moan"] },
    { from: "open.lamp.on", to: ["open.lamp.off"], delay: 20, actions: [] },
    { from: "open.lamp.off", to: ["open.lamp.on"], event: "poke", actions: [] },
    { from: "open.horn.off", to: ["open.horn.on"], guard: "loud", actions: [] },
  ]);
  assert.equal(states.find(({ id }) => id === "open.lamp").initial, "open.lamp.on");
  assert.deepEqual(activeIn(stateName({ open: { lamp: "on", horn: "off" } }), states), [
    ...["open", "open.lamp", "open.lamp.on"],
    ...["open.horn", "open.horn.off"],
  ]);
});

test("every built-in machine can be drawn", async () => {
  for (const [type, load] of Object.entries(catalog)) {
    // A statechart actor has no machine until it has settings.
    if (typeof (await load()).default.logic === "function") continue;
    const chart = chartOf((await load()).default.logic);
    v.parse(monitoringOperations.getStatechart.output, { actor: type, active: [], ...chart });
    const ids = chart.states.map(({ id }) => id);
    for (const id of chart.transitions.flatMap(({ from, to }) => [from, ...to]))
      assert.ok(ids.includes(id), type);
  }
});

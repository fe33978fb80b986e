import assert from "node:assert/strict";
import { test } from "node:test";
import { RESTARTS, STRATEGIES, supervisor } from "../../../runtime/supervision/spec.ts";
import { fail, rig } from "./rig.ts";

const EXITS = {
  "reaches a final state": { crash: false, cause: (r) => r.tell("b", "finish") },
  "is shut down": { crash: false, cause: (r) => r.runtime.wiring.cells.get("b").life.kill() },
  "throws in an action": { crash: true, cause: (r) => r.tell("b", "throw") },
  "throws in a timer": { crash: true, cause: (r) => r.hosts.b.clock.after(1, () => fail("in a timer")) },
  "throws in a listener": { crash: true, cause: (r) => r.hosts.b.guard(() => fail("in a listener"))() },
  "throws in an async listener": { crash: true, cause: (r) => r.hosts.b.guard(async () => fail("later"))() },
  "rejects an invoked promise": { crash: true, cause: (r) => r.tell("b", "reject") },
  "loops without events": { crash: true, cause: (r) => r.tell("b", "spin") },
};

const RESTARTED = {
  one_for_one: "-b +b",
  one_for_all: "-b -d -c -a +a +b +c +d",
  rest_for_one: "-b -d -c +b +c +d",
};

for (const strategy of STRATEGIES) {
  for (const restart of RESTARTS) {
    for (const [exit, { crash, cause }] of Object.entries(EXITS)) {
      test(`${strategy}: a ${restart} child ${exit}`, async (t) => {
        const r = await rig(t);
        r.start([r.puppet("a"), r.puppet("b", { restart }), r.puppet("c"), r.puppet("d")], { strategy });
        assert.equal(r.history(), "+a +b +c +d");

        cause(r);
        await r.clock.advance(1000);

        const comesBack = restart === "permanent" || (restart === "transient" && crash);
        assert.equal(r.history(), comesBack ? RESTARTED[strategy] : "-b");
        assert.equal(r.status("b").state, comesBack ? "running" : "stopped");
        assert.equal(r.status("b").restarts, comesBack ? 1 : 0);
        assert.equal(r.status("b").lastCrash !== undefined, crash);
        assert.equal(r.status("_root").state, "running");
      });
    }
  }
}

test("a temporary bystander stays down after a sibling's crash", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("a", { restart: "temporary" }), r.puppet("b")], { strategy: "one_for_all" });
  r.tell("b", "throw");
  await r.clock.advance(1000);
  assert.equal(r.history(), "+a +b -b -a +b");
  assert.equal(r.status("a").state, "stopped");
});

test("a transient bystander that was stopped for a sibling comes back, and says so meanwhile", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("a", { restart: "transient" }), r.puppet("b")], { strategy: "one_for_all" });
  r.tell("b", "throw");
  await r.clock.advance(1);
  assert.equal(r.status("a").state, "restarting");
  await r.clock.advance(1000);
  assert.equal(r.history(), "+a +b -b -a +a +b");
});

test("a child that fails to start holds back those after it under rest_for_one", async (t) => {
  const r = await rig(t);
  let failures = 2;
  const onStart = () => failures-- > 0 && fail("not yet");
  r.start([r.puppet("a"), r.puppet("b", { onStart }), r.puppet("c")], { strategy: "rest_for_one" });
  await r.clock.advance(1000);
  assert.equal(r.history(), "+a +b -b +b -b +b +c");
});

test("restarts back off, and one child's wait does not delay another's", async (t) => {
  const r = await rig(t);
  const starts = [];
  const onStart = () => {
    starts.push(r.clock.now());
    fail("always");
  };
  r.start([r.puppet("a", { onStart }), r.puppet("b")], { intensity: 100, backoff: { min: 100, max: 800 } });
  await r.clock.advance(2400);
  for (const [index, ceiling] of [100, 200, 400, 800, 800].entries()) {
    const gap = starts[index + 1] - starts[index];
    assert.ok(gap >= ceiling * 0.75 && gap <= ceiling, `wait ${index} was ${gap} ms`);
  }
  r.tell("b", "throw");
  await r.clock.advance(100);
  assert.equal(r.status("b").state, "running");
});

test("back-off starts afresh after a child has run for a period", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("a")], { period: 1000, backoff: { min: 100, max: 10_000 } });
  for (let round = 0; round < 5; round++) {
    r.tell("a", "throw");
    await r.clock.advance(100);
    assert.equal(r.status("a").state, "running");
    await r.clock.advance(1001);
  }
});

for (const strategy of STRATEGIES) {
  test(`${strategy}: one restart more than the intensity escalates`, async (t) => {
    const r = await rig(t);
    const children = [r.puppet("a"), r.puppet("b")];
    r.start([supervisor({ name: "inner", strategy, intensity: 2, children }), r.puppet("c")]);
    for (const name of ["a", "b"]) {
      r.tell(name, "throw");
      await r.clock.advance(500);
    }
    assert.equal(r.status("inner").restarts, 0);

    r.history();
    r.tell("a", "throw");
    await r.clock.advance(500);
    assert.equal(r.history(), "-a -b +a +b");
    assert.equal(r.status("inner").restarts, 1);
    assert.match(r.status("inner").lastCrash.reason, /More than 2 restarts/);
  });
}

test("restarts older than the period do not count", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("a")], { intensity: 1, period: 1000 });
  for (let round = 0; round < 5; round++) {
    r.tell("a", "throw");
    await r.clock.advance(1001);
  }
  assert.equal(r.status("_root").lastCrash, undefined);
});

test("a transient supervisor that gave up stays down, with its children", async (t) => {
  const r = await rig(t);
  r.start([supervisor({ name: "inner", restart: "transient", intensity: 0, children: [r.puppet("a")] })]);
  r.tell("a", "throw");
  await r.clock.advance(60_000);
  assert.deepEqual([r.status("inner").state, r.status("a").state], ["stopped", "stopped"]);
});

test("a root that spent its budget cools down and tries again", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("a"), r.puppet("b")], { intensity: 0, period: 5000 });
  r.tell("a", "throw");
  await r.clock.advance(4999);
  assert.equal(r.status("_root").state, "coolingDown");
  assert.equal(r.history(), "+a +b -a -b");
  await r.clock.advance(1);
  assert.equal(r.history(), "+a +b");
});

test("a stop drains the readers, then the rest in reverse, each to its deadline", async (t) => {
  const r = await rig(t);
  const children = [r.puppet("b", { drain: 100 }), r.puppet("stuck", { drain: 1e6, shutdown: 300 })];
  r.start([
    r.puppet("door", { kind: "reader" }),
    r.puppet("a"),
    supervisor({ name: "s", children }),
    r.puppet("c"),
  ]);
  r.history();

  const stopped = r.runtime.stop();
  await r.clock.advance(299);
  assert.equal(r.history(), "-door -c");
  await r.clock.advance(100);
  assert.equal(r.history(), "-stuck");
  await r.clock.advance(1);
  await stopped;
  assert.equal(r.history(), "-b -a");
  assert.ok(r.logs.some(({ actor, message }) => actor === "stuck" && /not drained/.test(message)));
  assert.equal(r.clock.pending, 0);
});

test("a stop in the middle of a group restart starts nobody", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("a"), r.puppet("b", { drain: 500 }), r.puppet("c")], { strategy: "one_for_all" });
  r.tell("c", "throw");
  await r.clock.advance(100);
  const stopped = r.runtime.stop();
  await r.clock.advance(1000);
  await stopped;
  assert.equal(r.history(), "+a +b +c -c -b -a");
});

test("a second crash during a group restart is not counted again", async (t) => {
  const r = await rig(t);
  const children = [r.puppet("a"), r.puppet("b", { drain: 500 }), r.puppet("c")];
  r.start(children, { strategy: "one_for_all", intensity: 1 });
  r.tell("c", "throw");
  await r.clock.advance(100);
  r.tell("a", "throw");
  await r.clock.advance(1000);
  assert.equal(r.history(), "+a +b +c -c -a -b +a +b +c");
});

test("a spawned actor that is slow to drain holds up no sibling", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("p")]);
  r.hosts.p.spawn(r.puppet("p.slow", { drain: 3000 }));
  const gone = r.hosts.p.despawn("p.slow");
  r.hosts.p.spawn(r.puppet("p.quick"));
  await r.hosts.p.despawn("p.quick");
  assert.equal(r.history(), "+p +p.slow +p.quick -p.quick");
  await r.clock.advance(3000);
  await gone;
  assert.equal(r.history(), "-p.slow");
});

test("spawned actors are restarted one for one, and end with their parent", async (t) => {
  const r = await rig(t);
  r.start([r.puppet("p")]);
  for (const name of ["p.x", "p.y"]) r.hosts.p.spawn(r.puppet(name));
  assert.throws(() => r.hosts.p.spawn(r.puppet("p.x")), /already named "p.x"/);
  r.tell("p.x", "throw");
  await r.clock.advance(100);
  assert.equal(r.history(), "+p +p.x +p.y -p.x +p.x");
  assert.equal(r.status("p.x").parent, "p");

  r.hosts["p.x"].table("notes").set("key", 1);
  await r.hosts.p.despawn("p.x");
  r.hosts.p.spawn(r.puppet("p.x"));
  await r.clock.advance(1);
  assert.equal(r.hosts["p.x"].table("notes").get("key"), undefined);
  assert.equal(r.history(), "-p.x +p.x");

  r.tell("p", "throw");
  await r.clock.advance(100);
  assert.equal(r.history(), "-p -p.x -p.y +p");
  assert.equal(r.status("p.y"), undefined);
});

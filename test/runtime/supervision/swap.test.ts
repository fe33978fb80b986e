import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { assign, createMachine } from "xstate";
import { defineActor } from "../../../actors/kit/define-actor.ts";
import { ROOT, supervisor, worker } from "../../../runtime/supervision/spec.ts";
import { cycle, swap } from "../../../runtime/supervision/swap.ts";
import { fail, rig } from "./rig.ts";

const numbered = (n) => ({ type: "reads", reads: [{ hex: "00", id: String(n), reader: "door" }] });
const tree = (...children) => supervisor({ name: ROOT, children });

/** A filter that marks each read with how many it has seen, and takes `drain` ms to stop. */
function counter({ name = "count", from = ["door"], version = 1, failAt, migrate, drain = 0 } = {}) {
  const logic = createMachine({
    context: ({ input }) => ({ host: input.host, seen: input.saved?.seen ?? 0 }),
    initial: "counting",
    states: {
      counting: {
        on: {
          reads: {
            actions: [
              ({ context, event }) => {
                if (context.seen + 1 === failAt) fail("one too many");
                context.host.emit({ ...event, reads: [{ ...event.reads[0], count: context.seen + 1 }] });
              },
              assign({ seen: ({ context }) => context.seen + 1 }),
            ],
          },
          drain: "draining",
        },
      },
      draining: { after: { [drain]: "done" } },
      done: { type: "final" },
    },
  });
  const common = { kind: "filter", description: "", settings: v.object({}), consumes: ["reads"] };
  const definition = defineActor({ ...common, version, logic, migrate, save: ({ seen }) => ({ seen }) });
  return worker({ name, type: "counter", definition, settings: {}, from });
}

async function dock(t, middle = counter({ drain: 10 })) {
  const r = await rig(t);
  const door = r.puppet("door");
  const log = r.puppet("log", { from: ["count"] });
  r.start([door, middle, log]);
  r.history();
  let sent = 0;
  /** Sends a read each millisecond for `ms`. */
  async function stream(ms) {
    for (let step = 0; step < ms; step++) {
      r.hosts.door.emit(numbered(++sent));
      await r.clock.advance(1);
    }
  }
  return {
    ...r,
    ...{ door, log, middle, stream },
    async swapWhileReading(next, options) {
      const done = swap(r.runtime, next, options);
      await stream(20);
      return done;
    },
    all: () => Array.from({ length: sent }, (_, index) => index + 1),
    logged: (field) => r.received.log.map((event) => Number(event.reads[0][field])),
  };
}

test("a changed actor hands over its state, and no read is lost, repeated or reordered", async (t) => {
  const r = await dock(t);
  for (let round = 0; round < 3; round++) {
    await r.stream(5);
    const { changed } = await r.swapWhileReading(tree(r.door, counter({ drain: 10 }), r.log));
    assert.deepEqual(changed, ["count"]);
  }
  assert.deepEqual(r.logged("id"), r.all());
  assert.deepEqual(r.logged("count"), r.all());
  assert.equal(r.history(), "");
  assert.deepEqual(new Set(r.runtime.actors().map(({ restarts }) => restarts)), new Set([0]));
});

test("an actor that moves to another supervisor runs on, and is supervised there", async (t) => {
  const r = await dock(t);
  const inner = supervisor({ name: "inner", strategy: "one_for_all", children: [r.door, r.log] });
  const changes = await swap(r.runtime, tree(r.middle, inner));
  assert.deepEqual([changes.added, changes.rewired, r.history()], [["inner"], ["door", "log"], ""]);
  assert.equal(r.status("door").parent, "inner");

  r.tell("log", "throw");
  await r.clock.advance(100);
  assert.equal(r.history(), "-log -door +door +log");
});

test("reads that waited for a removed actor reach those who take its place", async (t) => {
  const r = await dock(t);
  await r.stream(5);
  await r.swapWhileReading(
    tree(r.door, counter({ name: "other", drain: 10 }), { ...r.log, from: ["other"] }),
  );
  await r.swapWhileReading(tree(r.door, { ...r.log, from: ["door"] }));
  assert.deepEqual(r.logged("id"), r.all());
  assert.equal(r.status("count"), undefined);
});

test("a new version gets its state through migrate", async (t) => {
  const r = await dock(t);
  await r.stream(5);
  const migrate = ({ seen }, version) => ({ seen: seen * 100 + version });
  await r.swapWhileReading(tree(r.door, counter({ version: 2, migrate }), r.log));
  const counts = r.logged("count");
  const jump = counts.findIndex((count) => count > 100);
  assert.equal(counts[jump], jump * 100 + 1 + 1);
});

for (const [fault, bad, reason] of [
  ["has no migrate", { version: 2 }, /version 1 cannot be migrated to version 2/],
  ["fails to migrate", { version: 2, migrate: () => fail("no way") }, /migrated to version 2: no way/],
  ["throws on a later event", { failAt: 12 }, /one too many/],
]) {
  test(`a definition on probation that ${fault} can be rolled back without loss`, async (t) => {
    const r = await dock(t);
    const reports = [];
    r.runtime.crashes.listen((report) => reports.push(report));
    await r.stream(5);
    const { handovers } = await r.swapWhileReading(tree(r.door, counter(bad), r.log), { probation: true });
    assert.match(reports[0].reason, reason);
    assert.equal(reports[0].onProbation, true);

    const before = r.received.log.length;
    await r.swapWhileReading(tree(r.door, r.middle, r.log), { restore: handovers });
    assert.deepEqual(r.logged("id"), r.all());
    assert.equal(r.logged("count")[before], handovers.get("count").saved.seen + 1);
    assert.equal(r.history(), "");
  });
}

test("when the step between the trees fails, the old one goes on with its state", async (t) => {
  const r = await dock(t);
  const refused = swap(r.runtime, tree(r.door), { between: () => fail("disk full") });
  const verdict = assert.rejects(refused, /disk full/);
  await r.stream(20);
  await verdict;
  assert.deepEqual(r.logged("count"), r.all());
});

test("a paused actor keeps its mail and state through a swap, until it is resumed", async (t) => {
  const r = await dock(t);
  await r.stream(5);
  await Promise.all([cycle(r.runtime, "count", { paused: true }), r.stream(20)]);
  await r.swapWhileReading(tree(r.door, counter(), r.log));
  assert.equal(r.status("count").state, "paused");
  assert.ok(r.status("count").mailbox > 30);

  await cycle(r.runtime, "count", { paused: false });
  await r.stream(1);
  assert.deepEqual(r.logged("count"), r.all());
});

test("a swap starts neither a temporary actor that had ended, nor anything after a stop", async (t) => {
  const r = await rig(t);
  const once = r.puppet("once", { restart: "temporary" });
  r.start([once]);
  r.tell("once", "finish");
  await swap(r.runtime, tree(once, r.puppet("new")));
  await r.runtime.stop();
  await assert.rejects(swap(r.runtime, tree(r.puppet("late"))), /is stopping/);
  assert.equal(r.history(), "+once -once +new -new");
});

test("a remote actor gets one event at a time, and one that it dies over is not skipped on probation", async (t) => {
  const r = await dock(t);
  const inFlight = [];
  const logic = createMachine({
    context: ({ input }) => input,
    on: { reads: { actions: ({ context, event }) => inFlight.push({ ...context, event }) } },
  });
  const remote = {
    ...r.middle,
    definition: { ...r.middle.definition, logic, remote: true, save: undefined },
  };
  await r.swapWhileReading(tree(r.door, remote, r.log), { probation: true });
  assert.equal(inFlight.length, 1);
  const [{ host, event, handled }] = inFlight;
  host.emit(event);
  handled();
  await r.stream(1);
  assert.equal(inFlight.length, 2);

  host.guard(() => fail("hung"))();
  await r.swapWhileReading(tree(r.door, r.middle, r.log));
  assert.deepEqual(r.logged("id"), r.all());
});

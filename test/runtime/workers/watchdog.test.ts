import assert from "node:assert/strict";
import { test } from "node:test";
import { ownThreadId } from "../../../runtime/workers/cpu-time.ts";
import { MIB, PATIENCE, SLOT } from "../../../runtime/workers/protocol.ts";
import { watch } from "../../../runtime/workers/watchdog.ts";

/** A watched worker with a heap of 64 MiB. `tick` moves the world by the given amounts, and the watchdog looks. */
function watched(t, threadId = 0) {
  const world = { ms: 0, idle: 0, mib: 100 };
  t.mock.timers.enable({ apis: ["setInterval"] });
  t.mock.method(performance, "now", () => world.ms);
  t.mock.method(process.memoryUsage, "rss", () => world.mib * MIB);
  const slots = new Int32Array(8);
  slots[SLOT.beats] = 1;
  slots[SLOT.threadId] = threadId;
  slots[SLOT.patience] = PATIENCE.running;
  const worker = { performance: { eventLoopUtilization: () => world } };
  let verdict = "";
  watch(worker, slots, 64 * MIB, (error) => {
    verdict ||= error.message;
  });
  return (times, { ms = 50, idle = 0, mib = 0, excused = 0 } = {}) => {
    for (let tick = 0; tick < times; tick++) {
      Object.assign(world, { ms: world.ms + ms, idle: world.idle + idle, mib: world.mib + mib });
      slots[SLOT.excused] += excused;
      t.mock.timers.tick(50);
    }
    return verdict;
  };
}

test("a worker is stuck after two seconds, and no sooner", (t) => {
  const tick = watched(t);
  assert.equal(tick(39), "");
  assert.match(tick(1), /did not yield for 2 s/);
});

test("neither a stall of the machine nor a wait for the main thread is held against a worker", (t) => {
  const tick = watched(t);
  assert.equal(tick(3, { ms: 60_000 }), "");
  assert.equal(tick(100, { excused: 50 }), "");
});

test("fast growth is blamed on a busy worker at once, and never on an idle one", (t) => {
  const tick = watched(t);
  assert.equal(tick(3, { mib: 200, idle: 50 }), "");
  assert.equal(tick(3, { mib: 50 }), "");
  assert.match(tick(1, { mib: 50 }), /out of memory/);
});

test("a stuck worker that has outgrown its heap is said to be out of memory", (t) => {
  assert.match(watched(t)(40, { mib: 2 }), /out of memory/);
});

test("a worker that gets no processor time is given ten times as long", { skip: !ownThreadId() }, (t) => {
  // This thread stands in for it, and uses next to none while the made-up seconds pass.
  const tick = watched(t, ownThreadId());
  assert.equal(tick(200), "");
  assert.match(tick(200), /did not yield/);
});

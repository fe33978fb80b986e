import type { Worker } from "node:worker_threads";
import type { Cancel } from "../../drivers/clock.ts";
import { cpuTimeOf } from "./cpu-time.ts";
import { BEAT_MS, MIB, outOfMemory, SLOT } from "./protocol.ts";

/** A loop can take hundreds of MiB a second. */
const TICK_MS = 50;
/** Time off the processor counts for less: the worker may be blocked for good, but the machine may only be busy. */
const WEIGHT_OF_WAITING = 0.1;
/** What the rest of the process may grow by while a worker is busy, without the worker being blamed. */
const OTHERS_GROWTH = 32 * MIB;

/**
 * Finds a worker that has stopped yielding, and so cannot check itself. Time counts only as far as this thread
 * saw it pass: a stall of the main thread or the whole machine counts as one beat. It runs on real time, as the
 * worker does.
 */
export function watch(
  worker: Worker,
  slots: Int32Array,
  heap: number,
  onStuck: (error: Error) => void,
): Cancel {
  const look = () => ({
    at: performance.now(),
    beats: Atomics.load(slots, SLOT.beats),
    excused: Atomics.load(slots, SLOT.excused),
    idle: worker.performance.eventLoopUtilization().idle,
    cpu: cpuTimeOf(Atomics.load(slots, SLOT.threadId)),
    rss: process.memoryUsage.rss(),
  });
  let now = look();
  let stuckFor = 0;
  let rssWhenFree = now.rss;

  function convict(error: Error): void {
    clearInterval(timer);
    onStuck(error);
  }

  const timer = setInterval(() => {
    const before = now;
    now = look();
    const hasBeaten = now.beats !== before.beats;
    const excused = (now.excused - before.excused) | 0;
    const passed = Math.min(Math.max(now.at - before.at - excused, 0), BEAT_MS);
    const used = now.cpu === undefined || before.cpu === undefined ? passed : now.cpu - before.cpu;
    stuckFor = hasBeaten ? 0 : stuckFor + Math.min(Math.max(used, passed * WEIGHT_OF_WAITING), BEAT_MS);
    if (hasBeaten || now.beats === 0 || now.idle > before.idle) rssWhenFree = now.rss;

    const patience = Atomics.load(slots, SLOT.patience);
    const isStuck = stuckFor >= patience;
    // Until it counts as stuck, leave room for its garbage.
    if (now.rss - rssWhenFree > (isStuck ? heap : 2 * heap + OTHERS_GROWTH)) {
      convict(outOfMemory("heap or Buffers", heap));
    } else if (isStuck) {
      convict(new Error(`It did not yield for ${patience / 1000} s. Look for an endless loop.`));
    }
  }, TICK_MS).unref();
  return () => clearInterval(timer);
}

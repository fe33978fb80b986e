import type { Cancel } from "../../drivers/clock.ts";
import { BEAT_MS, MIB, outOfMemory, SLOT } from "./protocol.ts";

/** What the rest of the process may grow by while a worker is busy, without the worker being blamed. */
const OTHERS_GROWTH = 64 * MIB;

/**
 * Finds a worker that has stopped yielding. Time counts only as far as this thread saw it pass, so a stall of
 * the main thread or the whole machine counts as one tick. It runs on real time, as the worker does.
 */
export function watch(slots: Int32Array, heap: number, onStuck: (error: Error) => void): Cancel {
  const look = () => ({
    at: performance.now(),
    beats: Atomics.load(slots, SLOT.beats),
    excused: Atomics.load(slots, SLOT.excused),
  });
  let last = look();
  let stuckFor = 0;
  let rssWhenStuck: number | undefined;

  const timer = setInterval(() => {
    const before = last;
    last = look();
    if (last.beats !== before.beats) {
      stuckFor = 0;
      rssWhenStuck = undefined;
      return;
    }
    const excused = (last.excused - before.excused) | 0;
    stuckFor += Math.min(Math.max(last.at - before.at - excused, 0), BEAT_MS);
    const patience = Atomics.load(slots, SLOT.patience);
    // A loop that fills typed arrays never reaches the worker's own check, and would not leave us the time.
    const rss = process.memoryUsage.rss();
    rssWhenStuck ??= rss;
    if (last.beats > 0 && rss - rssWhenStuck > 2 * heap + OTHERS_GROWTH) {
      onStuck(outOfMemory("Buffers", heap));
    } else if (stuckFor >= patience) {
      onStuck(new Error(`It did not yield for ${patience / 1000} s. Look for an endless loop.`));
    }
  }, BEAT_MS).unref();
  return () => clearInterval(timer);
}

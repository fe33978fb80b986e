// Preloaded into the gateway's process. It moves the wall clock, and leaves the monotonic clock alone.
// It also prints a tick whenever a 10 ms timer fires, which shows when the process was able to run.
import { readFileSync, writeSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

const TICK_MS = 10;
const readOffset = () => Number(readFileSync(process.env.CHAOS_CLOCK_FILE, "utf8"));
let offset = readOffset();

const trueNow = Date.now;
Date.now = () => trueNow() + offset;
globalThis.Date = new Proxy(Date, {
  construct: (target, args, heir) => Reflect.construct(target, args.length > 0 ? args : [Date.now()], heir),
});
setInterval(() => {
  offset = readOffset();
}, 10 * TICK_MS).unref();

function tick() {
  try {
    writeSync(1, `${Number(process.hrtime.bigint()) / 1e6}\n`);
  } catch {
    // A full pipe must not end the gateway.
  }
}
if (isMainThread) setInterval(tick, TICK_MS).unref();

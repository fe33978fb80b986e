// One contender under a steady load.
import assert from "node:assert/strict";
import { setTimeout as pause } from "node:timers/promises";
import { until } from "../../support/wait.ts";
import { startLoad } from "./load.ts";
import { cpuMicros, peakMiB, watchWrites } from "./meter.ts";
import { scoped } from "./scope.ts";

/** V8 takes about this long to compile the hot code and to tidy its heap after the start. */
const WARM_UP_MS = 20_000;
const LOST_AFTER_MS = 2000;

/** Sets up the readers and the contender, without starting it. */
export async function prepare(t, contender, shape, options) {
  const readers = await Promise.all(Array.from({ length: shape.readers }, () => contender.reader(t)));
  // A tag must not be lost while it waits for its turn.
  const lostAfter = Math.max(LOST_AFTER_MS, (3 * shape.tags * shape.burstMs) / shape.perBurst);
  return { readers, ...(await contender.prepare(t, { readers, lostAfter, ...options })) };
}

/** Starts it, and the load once all its readers are connected. Returns when it is warm. */
export async function warmUp(t, subject, shape) {
  const { pid } = subject.start();
  await until("the readers to be called", () => subject.readers.every(({ reading }) => reading), 120_000);
  const load = startLoad(t, subject.readers, shape);
  await pause(WARM_UP_MS);
  await subject.tally();
  return { pid, load };
}

async function expectInHub(hub, tags) {
  const stored = async () => new Set((await hub.events()).flatMap(({ epcList }) => epcList)).size;
  await until(`the hub to hold ${tags} tags`, async () => (await stored()) === tags);
}

/** Fails unless every read that was sent was processed, and every tag is in view and, with a hub, stored. */
export function steadyCost(contender, shape, seconds) {
  return scoped(async (t) => {
    const subject = await prepare(t, contender, shape);
    const tags = shape.readers * shape.tags;
    const { pid, load } = await warmUp(t, subject, shape);
    if (subject.hub) await expectInHub(subject.hub, tags);

    const writes = subject.data && watchWrites(pid, subject.data);
    const before = { cpu: cpuMicros(pid), sent: load.sent };
    await pause(seconds * 1000);
    const written = writes?.();
    assert.equal((await subject.tally()).tags, tags, `the tags in view of ${contender.name}`);
    load.stop();
    await until(
      `${contender.name} to process all ${load.sent} reads`,
      async () => {
        // A shim hangs up on a gateway that stalls for seconds, as on an overloaded machine, and reads are then lost.
        assert.equal((await subject.tally()).reads, load.sent);
        return true;
      },
      60_000,
    );
    const cpu = (cpuMicros(pid) - before.cpu) / (load.sent - before.sent);
    return { cpu, rss: peakMiB(pid), written, reads: load.sent };
  });
}

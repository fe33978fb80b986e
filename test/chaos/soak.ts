// Runs a gateway on ever new EPCs, and judges whether its memory and descriptors stay flat.
import { readdirSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import { startLineShim } from "../../firmware-shims/line/shim.ts";
import { startLlrpShim } from "../../firmware-shims/llrp/shim.ts";
import { gateway, hub, item } from "../support/services.ts";
import { until } from "../support/wait.ts";
import { judgeFlatness, WINDOWS } from "./flatness.ts";

const ROUND_MS = 20;
/** With each tag read in four rounds, that is 2,000 reads and 500 new EPCs a second. */
const NEW_PER_ROUND = 10;
const READS_PER_TAG = 4;
const REPLUG_SECONDS = 20;
const HEAP_PROBE = new URL("heap-probe.mjs", import.meta.url).href;
const MIB = 2 ** 20;

const tree = (door, desk, broker) => `
mqtt: { url: "${broker}" }
actors:
  door: { type: reader.llrp, at: "${door.at}" }
  desk: { type: reader.line, at: "${desk.at}", format: hex, digits: [24] }
  ours: { type: filter.epc, from: [door, desk], include: ["urn:epc:idpat:sgtin:0614141.*.*"] }
  once: { type: filter.dedupe, from: [ours], window: 1s }
  smooth: { type: filter.smoothing, from: [ours], lostAfter: 2s }
  changes: { type: filter.delta, from: [smooth] }
  received: { type: epcis.capture, from: [changes], bizStep: receiving }
`;

/** Late rounds are made up for, so the rate holds on a busy machine. */
function parade(t, door, desk) {
  const began = performance.now();
  const load = { rounds: 0 };
  const timer = setInterval(() => {
    for (; load.rounds < (performance.now() - began) / ROUND_MS; load.rounds++) {
      const first = load.rounds * NEW_PER_ROUND;
      const tags = Array.from({ length: NEW_PER_ROUND * READS_PER_TAG }, (_, n) => item(first + n).hex);
      door.report(tags.slice(1));
      desk.report(tags.slice(0, 1));
    }
  }, ROUND_MS);
  t.after(() => clearInterval(timer));
  return load;
}

export async function soak(t, { minutes }) {
  const [door, desk, store] = await Promise.all([startLlrpShim(), startLineShim({ on: "pty" }), hub(t)]);
  t.after(() => Promise.all([door.close(), desk.close()]));
  const env = { ...process.env, NODE_OPTIONS: `--expose-gc --import=${HEAP_PROBE}` };
  const box = await gateway(t, tree(door, desk, store.broker), { env });
  await box.reaches("door", "reading");
  const load = parade(t, door, desk);

  const samples = [];
  const began = performance.now();
  for (let second = 1; performance.now() - began < minutes * 60_000; second++) {
    await pause(1000);
    const { memory, reads, outbox } = await until("the gateway's health", () => box.get("/api/health"));
    const descriptors = readdirSync(`/proc/${box.run.child.pid}/fd`).length;
    const heap = Number(box.run.stdout.split("\n").at(-2));
    const sample = { rss: memory.rss / MIB, heap: heap / MIB, descriptors };
    samples.push(sample);
    if (second % 60 === 0) console.error(JSON.stringify({ second, ...sample, ...reads, ...outbox }));
    // Descriptors leak when links end, not while they last.
    if (second % REPLUG_SECONDS > 0) continue;
    door.drop();
    await desk.unplug();
    await desk.plugIn();
  }

  const { reads, outbox } = await box.get("/api/health");
  const { rows, problems } = judgeFlatness(samples);
  const sent = load.rounds * NEW_PER_ROUND * READS_PER_TAG;
  if (reads.total < sent * 0.9) problems.push(`Only ${reads.total} of ${sent} reads were taken in.`);
  if (outbox.waiting > 5000) problems.push(`${outbox.waiting} events have not reached the hub.`);
  console.log(`${minutes} minutes, ${reads.total} reads, ${load.rounds * NEW_PER_ROUND} EPCs shown`);
  console.log(`Each row is one of ${WINDOWS} equal spans. Memory is in MiB.`);
  console.table(rows);
  return problems;
}

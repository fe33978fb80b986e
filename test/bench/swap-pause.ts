// How long a settings swap holds reads up, at 10,000 a second through a gateway process. Needs Mosquitto and a build.
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { setTimeout as pause } from "node:timers/promises";
import { encodeRevision } from "../../runtime/revisions/revision.ts";
import { site } from "../runtime/revisions/site.ts";

const SWAPS = 30;
const cleanups = [];
const t = { after: (cleanup) => cleanups.push(cleanup) };

let last = 0;
let longest = 0;
const sink = createServer((socket) =>
  createInterface({ input: socket }).on("line", () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  }),
);
await once(sink.listen(0, "127.0.0.1"), "listening");

const tree = (at, round) => `actors:
  door: { type: reader.line, at: "${at}" }
  once: { type: filter.dedupe, from: [door], window: ${100 + round}ms }
  out: { type: connector.socket, from: [once], at: "tcp://127.0.0.1:${sink.address().port}" }
`;

/** The longest silence at the sink while `work` runs. */
async function silenceDuring(work) {
  longest = 0;
  await work();
  await pause(50);
  return longest;
}

function describe(times) {
  const sorted = times.toSorted((a, b) => a - b);
  return `median ${sorted[sorted.length >> 1].toFixed(1)} ms, worst ${sorted.at(-1).toFixed(1)} ms`;
}

try {
  const s = await site(t, (at) => tree(at, 0));
  s.door.stream(10_000);
  await pause(2000);
  const [swapping, steady] = [[], []];
  for (let round = 1; round <= SWAPS; round++) {
    const revision = encodeRevision({ text: tree(s.door.at, round), modules: new Map(), files: new Map() });
    const began = performance.now();
    swapping.push(await silenceDuring(() => s.ask("push", { revision, probation: 0 })));
    const took = performance.now() - began;
    steady.push(await silenceDuring(() => pause(took - 50)));
  }
  const pauses = [...s.dock.run.stderr.matchAll(/"pauseMs":([\d.]+)/g)].map(([, ms]) => Number(ms));
  if (pauses.length !== SWAPS) throw new Error(`The gateway logged ${pauses.length} of ${SWAPS} swaps.`);
  console.log(`From the old actor's last event to the new one's start: ${describe(pauses)}`);
  console.log(`Longest gap between events during each of ${SWAPS} pushes: ${describe(swapping)}`);
  console.log(`The same over equal times without a push: ${describe(steady)}`);
} finally {
  for (const cleanup of cleanups.reverse()) await cleanup();
  sink.close();
}

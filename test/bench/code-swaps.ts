// The process's memory over many swaps of a module's code, with reads flowing. Takes the number of swaps.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { createMachine } from "xstate";
import { systemClock } from "../../drivers/clock.ts";
import { bundleModule } from "../../runtime/definitions/bundle.ts";
import { loadBundle } from "../../runtime/definitions/load-bundle.ts";
import { logOf } from "../../runtime/log.ts";
import { openStore } from "../../runtime/store/store.ts";
import { Runtime } from "../../runtime/supervision/runtime.ts";
import { ROOT, supervisor, worker } from "../../runtime/supervision/spec.ts";
import { swap } from "../../runtime/supervision/swap.ts";
import { DEFAULT_HEAP, MIB } from "../../runtime/workers/protocol.ts";

const SWAPS = Number(process.argv[2] ?? 1000);
const MODULE = `import { defineActor, setup, v } from "readpoint";
export default defineActor({
  kind: "filter", version: 1, description: "EDITION", settings: v.strictObject({}), consumes: ["reads"],
  save: ({ tally }) => tally,
  logic: setup({}).createMachine({
    context: ({ input }) => ({ host: input.host, tally: input.saved ?? { seen: 0 } }),
    on: { reads: { actions: ({ context: { host, tally }, event }) =>
      host.emit({ ...event, reads: event.reads.map((read) => ({ ...read, count: ++tally.seen })) }) } },
  }),
});`;

/** A gateway runs built, and tsx would add a compiler to each worker. */
async function rerunBuilt() {
  const { build } = await import("esbuild");
  await build({
    entryPoints: { "code-swaps": "test/bench/code-swaps.ts", worker: "runtime/workers/inside/worker.ts" },
    ...{ outdir: "dist/bench", bundle: true, splitting: true, packages: "external" },
    ...{ format: "esm", platform: "node" },
  });
  execFileSync(process.execPath, ["dist/bench/code-swaps.js", String(SWAPS)], { stdio: "inherit" });
}

function builtIn(name, logic, from = []) {
  const definition = { kind: "service", version: 1, consumes: ["reads"], logic: createMachine(logic) };
  return worker({ name, type: name, definition, settings: {}, from });
}

async function measure(folder) {
  const log = logOf((level, message) => level === "debug" || level === "info" || console.error(message));
  const store = await openStore(folder, { clock: systemClock, log, outboxLimit: MIB });
  const runtime = new Runtime({ id: "bench", folder, dataFolder: folder, clock: systemClock, log, store });
  const door = {};
  let [sent, received, wrong] = [0, 0, 0];
  function take({ event }) {
    for (const { id, count } of event.reads) if (count !== ++received || id !== String(count)) wrong++;
  }
  const ends = [
    builtIn("door", { context: ({ input }) => Object.assign(door, input) }),
    builtIn("log", { on: { reads: { actions: take } } }, ["mine"]),
  ];
  writeFileSync(join(folder, "mine.ts"), MODULE);
  const bundle = await bundleModule(join(folder, "mine.ts"));
  runtime.start([supervisor({ name: ROOT, children: ends })]);

  const pauses = [];
  const load = (edition) => loadBundle(bundle.replace("EDITION", String(edition)));
  let next = load(1);
  for (let edition = 1; edition <= SWAPS; edition++) {
    const definition = await next;
    if (edition < SWAPS) next = load(edition + 1);
    const settings = { code: definition.code, input: {}, heap: DEFAULT_HEAP };
    const mine = worker({ name: "mine", type: "./mine.ts", definition, settings, from: ["door"] });
    const began = performance.now();
    await swap(runtime, supervisor({ name: ROOT, children: [...ends, mine] }));
    door.host.emit({ type: "reads", reads: Array.from({ length: 100 }, () => ({ id: String(++sent) })) });
    while (received < sent) await pause(2);
    pauses.push(performance.now() - began);
    if (edition % Math.ceil(SWAPS / 10) !== 0) continue;
    const { rss, heapUsed } = process.memoryUsage();
    console.log(
      `${edition} swaps: RSS ${(rss / MIB).toFixed(1)} MiB, heap ${(heapUsed / MIB).toFixed(1)} MiB`,
    );
  }
  const median = pauses.sort((a, b) => a - b)[SWAPS >> 1];
  console.log(`${wrong} of ${sent} reads wrong; median pause ${median.toFixed(0)} ms`);
  await runtime.stop();
  store.close();
}

if (import.meta.url.endsWith(".ts")) {
  await rerunBuilt();
} else {
  const folder = mkdtempSync(join(tmpdir(), "readpoint-bench-"));
  await measure(folder).finally(() => rmSync(folder, { recursive: true }));
}

// The hub's targets, on both databases. docs/scaling.md gives the method. Exits 1 on a miss.
// Usage: npm run bench -- hub [--quick] [--only sqlite|postgres]
import assert from "node:assert/strict";
import { parseArgs } from "node:util";
import { startCluster } from "../support/postgres.ts";
import { bytesOf, insertBare, insertRecorder, newStore, startHubs } from "./hub/rig.ts";
import { backlogsOf, EVENTS_PER_ITEM, eventsOf, itemOf } from "./hub/workload.ts";
import { scoped } from "./rig/scope.ts";
import { whole } from "./rig/table.ts";

const { quick, only } = parseArgs({
  options: { quick: { type: "boolean" }, only: { type: "string" } },
}).values;
const SIZES = quick
  ? { small: 10_000, large: 30_000, requests: 200, gateways: 50 }
  : { small: 100_000, large: 1_000_000, requests: 1000, gateways: 500 };
const ROUNDS = 5;
const STEADY = { gateways: 10, perBatch: 200 };
const BACKLOG = { events: 200, perBatch: 50 };
const SINGLES = 40;

function judge(met, text) {
  console.log(`  ${met ? "met   " : "MISSED"} ${text}`);
  if (!met) process.exitCode = 1;
}

async function secondsOf(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** The two take turns, so that whatever else the machine does weighs on both. */
async function ingest(t, hub, bare) {
  const insertsFor = await insertRecorder(t);
  const count = SIZES.small / ROUNDS;
  const seconds = { hub: 0, bare: 0, cpu: -hub.cpuSeconds() };
  for (let round = 0; round < ROUNDS; round++) {
    const events = eventsOf(round * count, count, SIZES.small);
    const [commits, backlogs] = [await insertsFor(events), backlogsOf(events, STEADY)];
    seconds.bare += await secondsOf(() => insertBare(bare, commits));
    seconds.hub += await secondsOf(() => hub.deliver(backlogs));
  }
  const [rate, bareRate] = [SIZES.small / seconds.hub, SIZES.small / seconds.bare];
  const cpu = ((seconds.cpu + hub.cpuSeconds()) / SIZES.small) * 1e6;
  judge(
    rate >= bareRate / 3,
    `ingest: ${whole(rate)} events/s, ${(rate / bareRate).toFixed(2)} of a bare insert's ${whole(bareRate)} (at least 0.33); ${whole(cpu)} µs of the hub's CPU each`,
  );
}

async function fill(hub, store) {
  const count = SIZES.small / ROUNDS;
  let seconds = 0;
  for (let from = SIZES.small; from < SIZES.large; from += count) {
    const backlogs = backlogsOf(eventsOf(from, count, SIZES.small), STEADY);
    seconds += await secondsOf(() => hub.deliver(backlogs));
  }
  const [rate, bytes] = [(SIZES.large - SIZES.small) / seconds, (await bytesOf(store)) / SIZES.large];
  console.log(
    `         filling to ${whole(SIZES.large)}: ${whole(rate)} events/s, ${whole(bytes)} bytes each on disk, ${whole(hub.peakMiB())} MiB at the hub's peak`,
  );
}

async function history(small, large) {
  const sides = [
    { url: small.url, items: SIZES.small / EVENTS_PER_ITEM, times: [] },
    { url: large.url, items: SIZES.large / EVENTS_PER_ITEM, times: [] },
  ];
  const warmUp = SIZES.requests / 10;
  for (let n = 0; n < warmUp + SIZES.requests; n++) {
    for (const { url, items, times } of sides) {
      // A prime stride reaches all over the log, and no item twice.
      const item = encodeURIComponent(itemOf((n * 7919) % items));
      const start = performance.now();
      const { results } = await (await fetch(`${url}/api/items/${item}/history`)).json();
      if (n >= warmUp) times.push(performance.now() - start);
      assert.equal(results.length, EVENTS_PER_ITEM);
    }
  }
  const [few, many] = sides.map(
    ({ times }) => times.sort((a, b) => a - b)[Math.ceil(times.length * 0.95) - 1],
  );
  judge(
    many < 20 && many <= 2 * few,
    `history at p95: ${few.toFixed(1)} ms with ${whole(SIZES.small)} events, ${many.toFixed(1)} ms with ${whole(SIZES.large)} (under 20, and at most twice)`,
  );
}

async function reconnection(t, cluster) {
  const store = await newStore(t, cluster);
  const hubs = await startHubs(t, store, 2);
  const { gateways } = SIZES;
  const events = eventsOf(0, gateways * BACKLOG.events, SIZES.small);
  const [backlogs, tally] = [backlogsOf(events, { gateways, ...BACKLOG }), { acks: 0, resends: 0 }];
  const seconds = await secondsOf(() => hubs.deliver(backlogs, tally));
  const stored = await store.database.query("SELECT event_id FROM events");
  const ids = new Set(stored.map(({ event_id }) => event_id));
  const lost = events.filter(({ eventID }) => !ids.has(eventID)).length;
  judge(
    lost === 0 && stored.length === events.length,
    `${gateways} gateways at once, ${hubs.count} hub(s): ${whole(events.length)} events in ${seconds.toFixed(1)} s, ${tally.resends} batches resent, ${lost} events lost, ${stored.length - ids.size} stored twice`,
  );

  // A fleet that is keeping up sends each event by itself.
  const singles = eventsOf(events.length, gateways * SINGLES, SIZES.small);
  const trickle = backlogsOf(singles, { gateways, perBatch: 1 });
  const cpuBefore = hubs.cpuSeconds();
  const rate = singles.length / (await secondsOf(() => hubs.deliver(trickle)));
  const cpu = ((hubs.cpuSeconds() - cpuBefore) / singles.length) * 1e6;
  console.log(
    `         one event to a batch, from ${gateways} gateways: ${whole(rate)} events/s; ${whole(cpu)} µs of the hubs' CPU each`,
  );
}

async function measure(name, cluster) {
  console.log(`Hub on ${name}, with simulated gateways${quick ? ", at small sizes" : ""}`);
  await scoped((t) => reconnection(t, cluster));
  await scoped(async (t) => {
    const [store, bare] = [await newStore(t, cluster), await newStore(t, cluster)];
    const hub = await startHubs(t, store);
    await ingest(t, hub, bare);
    await fill(hub, store);
    // The bare insert has left a database of the small size, so both sizes can be asked in turn.
    await history(await startHubs(t, bare), hub);
  });
}

if (only !== "postgres") await measure("SQLite");
// With PostgreSQL's own defaults, so every commit is synced.
if (only !== "sqlite") await measure("PostgreSQL", await startCluster([]));

import { setTimeout as pause } from "node:timers/promises";
import fc from "fast-check";
import { until } from "../support/wait.ts";
import { FAULTS } from "./faults.ts";
import { judge, tallyTimes } from "./judge.ts";
import { PATIENCE, READERS, startSite } from "./site.ts";

const MOST_AT_ONCE = 4;

/** Deals from shuffled decks, the first with one card of each kind, so that a short run has them all. */
export function plan(seed, count) {
  const numbers = fc.sample(fc.noBias(fc.nat(1_000_000)), { seed, numRuns: 4 * count + 100 });
  const below = (limit) => numbers.pop() % limit;
  let deck = [...FAULTS];
  return Array.from({ length: count }, () => {
    if (deck.length === 0) deck = FAULTS.flatMap((fault) => Array(fault.weight).fill(fault));
    const [fault] = deck.splice(below(deck.length), 1);
    const target = fault.targets?.[below(fault.targets.length)];
    return { fault, target, ms: 200 + below(1300), gap: below(1000) };
  });
}

async function inflict(site, steps, report) {
  const running = new Map();
  for (const [index, step] of steps.entries()) {
    const held = step.fault.holds ?? step.target;
    await Promise.race([
      pause(step.gap),
      ...[...running.values()].map((each) => each.then(() => pause(step.gap))),
    ]);
    while (running.has(held) || running.size >= MOST_AT_ONCE) await Promise.race(running.values());
    report(`${index + 1}. round ${site.ledger.round}: ${step.fault.name} ${step.target ?? ""}`);
    const done = step.fault.run(site, step).then(() => running.delete(held));
    // A failure stays in the map, and is thrown where that is next awaited.
    done.catch(() => {});
    running.set(held, done);
  }
  await Promise.all(running.values());
}

/** Inflicts the faults, lets all settle, and returns what the judge needs. */
export async function endure(t, { seed, faults }, report = (_line) => {}) {
  const site = await startSite(t);
  const { ledger, box, store } = site;
  await Promise.all(READERS.map((reader) => box.reaches(reader, "reading")));
  const stopLoad = site.startLoad();
  await inflict(site, plan(seed, faults), report);

  // A last tag from each reader must get all the way, which also flushes what is before it.
  site.setClock(0);
  await Promise.all(READERS.map((reader) => site.reading(reader)));
  stopLoad();
  for (const reader of READERS) {
    const [hex] = ledger.next(reader, 1);
    site.shims[reader].report([hex]);
    const query = `MATCH_epc=urn:epc:id:sgtin:0614141.812345.${ledger.tags.length - 1}`;
    await until(`the last tag of ${reader}`, async () => (await store.events(query)).length > 0, PATIENCE);
  }
  await until(
    "the outbox to empty",
    async () => (await box.get("/api/health")).outbox.waiting === 0,
    PATIENCE,
  );
  const crashes = await box.get("/api/crashes");
  const outbox = await site.endGateway("SIGTERM");
  return { ledger, events: await store.events(), outbox, crashes };
}

export async function chaos(t, options) {
  console.log(`${options.faults} faults from seed ${options.seed}`);
  const began = performance.now();
  const { ledger, events, outbox, crashes } = await endure(t, options, console.error);
  const { problems, tally, oldestInWindowMs } = judge(ledger, events, outbox);
  console.table({
    seconds: Math.round((performance.now() - began) / 1000),
    "ends of the gateway": ledger.deaths.length,
    "events committed": outbox.lastSeq,
    "events dropped or set aside": outbox.dropped + outbox.setAside,
    "events in the hub": events.length,
    ...tallyTimes(ledger, events),
    "tags shown": ledger.tags.length,
    ...tally,
    "oldest tag lost to a kill, ms": oldestInWindowMs,
  });
  return [...problems, ...crashes.map(({ actor, reason }) => `${actor} crashed: ${reason}`)];
}

// The information server's answers among many events, on SQLite, without HTTP.
// Usage: node --import tsx test/bench/information.ts [EVENTS]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { tracking } from "../../actors/hub/information/tracking/part.ts";
import { createRepository } from "../../actors/hub/store/repository.ts";
import { openSqlite } from "../../actors/hub/store/sqlite.ts";
import { systemClock } from "../../drivers/clock.ts";

const CASES = 20;
const EVENTS_PER_PALLET = CASES * 4 + 2;
const pallets = Math.ceil(Number(process.argv[2] ?? 1_000_000) / EVENTS_PER_PALLET);
const pallet = (number) => `urn:epc:id:sscc:0614141.${String(number).padStart(10, "0")}`;
const caseOn = (number, index) => `urn:epc:id:sgtin:0614141.812345.${number * CASES + index}`;
const door = (number) => `urn:epc:id:sgln:0614141.00777.${number % 20}`;

/** Each case arrives at two doors and leaves them; then the cases are packed, and the pallet is seen. */
function lifeOf(number) {
  let time = Date.UTC(2020, 0) + number * 1000;
  const stamp = () => ({ eventTime: new Date(time++).toISOString(), eventTimeZoneOffset: "+00:00" });
  const seen = (epc, id, bizStep) => ({
    type: "ObjectEvent",
    ...stamp(),
    action: "OBSERVE",
    bizStep,
    epcList: [epc],
    readPoint: { id },
  });
  const childEPCs = Array.from({ length: CASES }, (_, index) => caseOn(number, index));
  const passes = (epc, id) => [seen(epc, id, "arriving"), seen(epc, id, "departing")];
  const bizTransactionList = [{ bizTransaction: `urn:order:${number}` }];
  return [
    ...childEPCs.flatMap((epc) => [...passes(epc, door(number)), ...passes(epc, door(number + 1))]),
    {
      type: "AggregationEvent",
      ...stamp(),
      action: "ADD",
      parentID: pallet(number),
      childEPCs,
      bizTransactionList,
    },
    seen(pallet(number), door(number), "shipping"),
  ];
}

/** Processor time, which other programs on the machine disturb less than they do the clock. */
async function cpuMs(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

const folder = mkdtempSync(join(tmpdir(), "readpoint-bench-"));
const database = await openSqlite(folder);
const repository = createRepository(database, systemClock);
try {
  let deriving = 0;
  const { derive } = tracking;
  tracking.derive = async (sql, events) => {
    deriving += await cpuMs(() => derive(sql, events));
  };
  const storing = await cpuMs(async () => {
    for (let first = 0, seq = 0; first < pallets; first += 50) {
      const events = Array.from({ length: Math.min(50, pallets - first) }, (_, index) =>
        lifeOf(first + index),
      ).flat();
      await repository.deliver([
        { gateway: "g", outbox: "a", entries: events.map((event) => ({ seq: ++seq, event })) },
      ]);
    }
  });
  const share = Math.round((100 * deriving) / storing);
  console.log(`${pallets * EVENTS_PER_PALLET} events; deriving took ${share}% of the time to store them`);

  const page = { limit: 100 };
  const walk = { recursive: true, limit: 1000 };
  for (const [name, ask] of Object.entries({
    history: (n) => repository.itemHistory({ item: caseOn(n, 3), ...page }),
    whereabouts: (n) => repository.locateItem({ item: caseOn(n, 3) }),
    parents: (n) => repository.walkContainment({ item: caseOn(n, 3), toward: "parent", ...walk }),
    children: (n) => repository.walkContainment({ item: pallet(n), toward: "child", ...walk }),
    "in view": (n) => repository.tagsInView({ sensor: door(n), ...page }),
    observations: (n) => repository.findObservations({ item: caseOn(n, 3), sensor: door(n), ...page }),
    transaction: (n) => repository.getTransaction(`urn:order:${n}`),
    pack: (n) => repository.pack({ parent: pallet(n), items: [caseOn(n, 3)] }),
  })) {
    const times = [];
    for (let index = 0; index < 200; index++) times.push(await cpuMs(() => ask((index * 7919) % pallets)));
    console.log(`${name}: ${times.sort((a, b) => a - b)[189].toFixed(1)} ms at p95`);
  }
} finally {
  await database.close();
  rmSync(folder, { recursive: true });
}

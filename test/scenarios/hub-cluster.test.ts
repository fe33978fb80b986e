import assert from "node:assert/strict";
import { test } from "node:test";
import { item, sighting } from "../actors/hub/support.ts";
import { held, hubOn, send } from "../runtime/hub/rig.ts";
import { aedes } from "../support/connect.ts";
import { backlogOf, drain } from "../support/fleet.ts";
import { mosquitto } from "../support/mosquitto.ts";
import { needs } from "../support/needs.ts";
import { newDatabase, PASSWORD, startCluster } from "../support/postgres.ts";
import { freePort } from "../support/scratch.ts";
import { hub } from "../support/services.ts";
import { until } from "../support/wait.ts";

const serials = (from, count) => Array.from({ length: count }, (_, index) => from + index);
const epcsOf = async (store) => (await store.events()).flatMap(({ epcList }) => epcList).sort();

function fleetOf(t, url, { gateways, events }) {
  const fleet = {
    acks: 0,
    resends: 0,
    epcs: serials(0, gateways * events)
      .map(item)
      .sort(),
  };
  const options = { ackTimeout: 500, signal: t.signal, tally: fleet };
  const drains = serials(0, gateways).map((n) => {
    const sightings = serials(n * events, events).map((serial) => sighting(item(serial)));
    return drain(url, backlogOf(`dock-${n}`, sightings, 5), options);
  });
  return Object.assign(fleet, { drained: Promise.all(drains) });
}

test(
  "two hubs divide the work, and killing one loses and repeats nothing",
  needs("mosquitto", "postgres"),
  async (t) => {
    const [broker, db] = await Promise.all([mosquitto(t), newDatabase()]);
    const hubs = await Promise.all([0, 1].map(() => hub(t, ["--mqtt", broker.url, "--db", db])));
    for (const each of hubs) await each.reaches("ingest", "idle");
    for (const serial of [1, 2, 3, 4]) await send(broker.url, 1000 + serial, [-serial]);
    for (const each of hubs) assert.equal((await each.actor("ingest")).counters.batches, 2);

    const [victim, survivor] = hubs;
    const fleet = fleetOf(t, broker.url, { gateways: 4, events: 500 });
    await until("the drain to be under way", () => fleet.acks > 0);
    // Frozen first, so that it is sure to die with batches that were handed to it.
    victim.run.child.kill("SIGSTOP");
    const before = fleet.resends;
    await until("batches to go unanswered", () => fleet.resends > before);
    await victim.kill();
    await fleet.drained;
    assert.deepEqual(await epcsOf(survivor), [...fleet.epcs, ...[-1, -2, -3, -4].map(item)].sort());
  },
);

test("a broker without shared subscriptions gets a plain one", needs("postgres"), async (t) => {
  const [broker, db] = await Promise.all([aedes(t), newDatabase()]);
  const hubs = await Promise.all([0, 1].map(() => hubOn(t, { mqtt: broker.url, db })));
  for (const each of hubs) await until("the hub to subscribe", () => each.actor("ingest").state === "idle");
  await send(broker.url, 1, [1, 2]);
  for (const each of hubs) await until("both to have it", () => each.actor("ingest").counters.batches === 1);
  assert.deepEqual(await held(hubs[0].url), [item(1), item(2)]);
});

test(
  "a database that is absent at the start, and crashes later, is waited for",
  needs("postgres"),
  async (t) => {
    const cluster = await startCluster();
    t.after(() => cluster.remove());
    await cluster.crash();
    const broker = `127.0.0.1:${await freePort()}`;
    const store = await hub(t, ["--broker", broker, "--db", cluster.url]);
    await store.reaches("repository", "absent");
    await store.reaches("ingest", "idle");
    assert.equal((await store.get("/healthz")).status, "degraded");
    const fleet = fleetOf(t, `mqtt://${broker}`, { gateways: 2, events: 1000 });

    await cluster.start();
    await until("the drain to be under way", () => fleet.acks > 0);
    await cluster.crash();
    await store.reaches("repository", "absent");
    assert.match((await store.actor("repository")).fault, /does not answer/);
    assert.ok((await fetch(`${store.url}/epcis/events`)).status >= 500);
    await cluster.start();
    await fleet.drained;

    await store.reaches("repository", "serving");
    assert.deepEqual(await epcsOf(store), fleet.epcs);
    const actors = await store.get("/api/actors");
    assert.deepEqual(
      actors.filter(({ restarts }) => restarts > 0),
      [],
    );
    assert.ok(!(store.run.stderr + JSON.stringify(actors)).includes(PASSWORD));
    assert.equal(await store.kill("SIGTERM"), 0);
  },
);

import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { test } from "node:test";
import { claimantFor } from "../../../../actors/hub/queries/lease.ts";
import { FakeClock } from "../../../../actors/kit/fake-clock.ts";
import { testOnBoth } from "../../../support/databases.ts";
import { assertValidDocument } from "../../../support/epcis-schema.ts";
import { needs } from "../../../support/needs.ts";
import { hub as hubProcess } from "../../../support/services.ts";
import { until } from "../../../support/wait.ts";
import { receiver } from "../../connectors/support.ts";
import { eventsIn } from "../rest.ts";
import { item, openRepository } from "../support.ts";
import { openHub, serialsAt, serialsIn, usersOf } from "./support.ts";

const gets = (server, serial) => until(`item ${serial}`, () => serialsAt(server).includes(serial));

testOnBoth(
  "a stream is signed, filtered, starts where it was told, and waits for no other",
  needs("vectors"),
  async (t) => {
    const [hub, fresh, early, mute] = [
      await openHub(t),
      await receiver(t),
      await receiver(t),
      await receiver(t, () => {}),
    ];
    await hub.see(1);
    await hub.see(2);
    const initialRecordTime = (await hub.events())[1].recordTime;
    await hub.define("some", { MATCH_epc: [1, 2, 4, 5].map(item) });
    await hub.subscribe("some", { dest: mute.url, stream: true, initialRecordTime });
    await hub.subscribe("some", { dest: early.url, stream: true, initialRecordTime });
    const path = await hub.subscribe("some", { dest: fresh.url, stream: true, signatureToken: "key" });
    await gets(mute, 2);
    await hub.see(3, 4);
    await Promise.all([gets(fresh, 4), gets(early, 4)]);
    assert.deepEqual([fresh, early, mute].map(serialsAt), [[4], [2, 4], [2]]);

    const [{ headers, body }] = fresh.requests;
    assert.equal(headers["gs1-signature"], createHmac("sha256", "key").update(body).digest("hex"));
    const shown = await until(
      "the cursor",
      async () => (await hub.get(path)).body.lastNotifiedAt && (await hub.get(path)).body,
    );
    assert.equal(JSON.parse(body).epcisBody.queryResults.subscriptionID, shown.subscriptionID);
    assert.ok(shown.minRecordTime > eventsIn(JSON.parse(body))[0].recordTime);

    await hub.request(path, { method: "DELETE" });
    await hub.see(5);
    await gets(early, 5);
    assert.deepEqual(serialsAt(fresh), [4]);
    assertValidDocument(JSON.parse(body));
  },
);

testOnBoth("the cursor moves only after a 2xx, and survives kill -9", async (t) => {
  let status = 200;
  const taken = [];
  const server = await receiver(t, ({ body }) => {
    if (status === 200) taken.push(...serialsIn(JSON.parse(body)));
    return status;
  });
  const process = await hubProcess(t);
  const hub = usersOf(process.url);
  const isUp = () => until("the routes", () => hub.get("queries"));
  await isUp();
  await hub.define("all");
  const path = await hub.subscribe("all", { dest: server.url, stream: true });
  await hub.see(1);
  await gets(server, 1);
  status = 400;
  await hub.see(2, 3);
  await until("the failure to show", async () => /400/.test((await hub.get(path)).body.failure));
  await process.kill();
  status = 200;
  await process.start();
  await isUp();
  await hub.see(4);
  await gets(server, 4);
  assert.deepEqual(taken, [1, 2, 3, 4]);
});

test("413 brings smaller documents, in the EPC format that was asked for", async (t) => {
  const taken = [];
  const server = await receiver(t, ({ body }) => {
    const events = eventsIn(JSON.parse(body));
    if (events.length > 2) return 413;
    taken.push(...events.map(({ epcList }) => epcList[0]));
    return 200;
  });
  const hub = await openHub(t);
  await hub.define("all");
  await hub.subscribe(
    "all",
    { dest: server.url, stream: true },
    { "GS1-EPC-Format": "Always_GS1_Digital_Link" },
  );
  await hub.see(1, 2, 3, 4);
  await until("all four", () => taken.length === 4);
  assert.deepEqual(
    taken,
    [1, 2, 3, 4].map((serial) => `https://id.gs1.org/01/80614141123458/21/${serial}`),
  );
});

test("a schedule reports nothing only if asked to", async (t) => {
  const [hub, always, sparing] = [await openHub(t), await receiver(t), await receiver(t)];
  await hub.define("all");
  const schedule = { second: "[0-59]" };
  await hub.subscribe("all", { dest: sparing.url, schedule });
  await hub.subscribe("all", { dest: always.url, schedule, reportIfEmpty: true });
  await until("an empty report", () => always.requests.length > 0);
  await hub.see(1);
  await Promise.all([gets(always, 1), gets(sparing, 1)]);
  assert.deepEqual([serialsAt(always), sparing.requests.length], [[1], 1]);
});

test("a name is held against the allow-list when it is dialled", async (t) => {
  const [hub, server] = [await openHub(t, "subscriptions: { allow: [wms.example.com] }"), await receiver(t)];
  await hub.define("all");
  const path = await hub.subscribe("all", {
    dest: server.url.replace("127.0.0.1", "localhost"),
    stream: true,
  });
  await hub.see(1);
  await until("the refusal", async () =>
    /not an allowed destination/.test((await hub.get(path)).body.failure),
  );
  assert.deepEqual(server.requests, []);
});

testOnBoth("of two hubs on one database, one delivers, and the other takes over", async (t) => {
  const [first, server] = [await openHub(t), await receiver(t)];
  await first.define("all");
  const path = await first.subscribe("all", { dest: server.url, stream: true });
  await first.see(1);
  await gets(server, 1);
  const isShared = t.name.includes("PostgreSQL");
  const second = isShared ? await openHub(t, "", { shared: first.data }) : first;
  await second.see(2);
  const { recordTime } = (await second.events())[1];
  await until("the cursor", async () => (await second.get(path)).body.minRecordTime > recordTime);
  await first.stop();
  await (isShared ? second : await openHub(t, "", { data: first.data })).see(3);
  await gets(server, 3);
  assert.deepEqual(serialsAt(server), [1, 2, 3]);
});

testOnBoth("a lease passes on only after ten seconds without a renewal", async (t) => {
  const [repository, clock] = [await openRepository(t), new FakeClock()];
  const call = (_actor, { name }, args) => repository[name](args);
  const [one, other] = [1, 2].map(() =>
    claimantFor({ name: "webhooks", clock, call, table: () => new Map() }),
  );
  assert.deepEqual([await one.claim(), await other.claim()], [true, false]);
  await clock.advance(60_000);
  assert.deepEqual([await one.claim(), await other.claim()], [true, false]);
  await clock.advance(9999);
  assert.equal(await other.claim(), false);
  await clock.advance(1);
  assert.deepEqual([await other.claim(), await one.claim()], [true, false]);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { identityOf } from "../../../actors/hub/events/identity.ts";
import { testOnBoth } from "../../support/databases.ts";
import { scratch } from "../../support/scratch.ts";
import { item, openRepository, sighting } from "./support.ts";

function delivery(first, count, sender = {}) {
  const seqs = Array.from({ length: count }, (_, index) => first + index);
  const entries = seqs.map((seq) => ({ seq, event: sighting(item(seq)) }));
  return { gateway: "dock-1", outbox: "a", entries, ...sender };
}

testOnBoth("batches that are lost, repeated, re-cut and reordered store each event once", async (t) => {
  const repository = await openRepository(t);
  const span = fc.tuple(fc.integer({ min: 0, max: 40 }), fc.integer({ min: 0, max: 12 }));
  const commits = fc.array(fc.array(span, { maxLength: 3 }), { maxLength: 6 });
  const property = fc.asyncProperty(commits, async (commits) => {
    await repository.database.transaction(async (sql) => {
      for (const table of ["events", "identifiers", "receipts"]) await sql.query(`DELETE FROM ${table}`);
    });
    const sent = [];
    let repeats = 0;
    for (const spans of commits) {
      const deliveries = spans.map(([first, count]) => delivery(first, count));
      sent.push(...deliveries.flatMap(({ entries }) => entries.map(({ seq }) => item(seq))));
      repeats += (await repository.deliver(deliveries)).repeats;
    }
    const stored = (await repository.all()).map(({ epcList }) => epcList[0]);
    assert.deepEqual(stored, [...new Set(sent)]);
    assert.equal(repeats, sent.length - stored.length);
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

testOnBoth("receipts shrink to one row once the gaps are filled, and outlast a restart", async (t) => {
  const folder = scratch();
  const before = await openRepository(t, { folder });
  for (const first of [601, 1, 301]) await before.deliver([delivery(first, 300)]);
  assert.equal((await before.database.query("SELECT * FROM receipts")).length, 1);
  await before.database.close();
  const after = await openRepository(t, { folder });
  assert.deepEqual(await after.deliver([delivery(899, 3)]), { stored: 1, repeats: 2 });
});

testOnBoth("a re-flashed gateway, or another one, is not a repeat", async (t) => {
  const repository = await openRepository(t);
  const senders = [{}, { outbox: "b" }, { gateway: "dock-2" }];
  const tally = await repository.deliver(senders.map((sender) => delivery(1, 2, sender)));
  assert.deepEqual(tally, { stored: 6, repeats: 0 });
});

test("a commit that fails on a full disk leaves no receipt, so the resend is stored", async (t) => {
  const repository = await openRepository(t);
  await repository.database.query("PRAGMA max_page_count = 60");
  await assert.rejects(repository.deliver([delivery(1, 1000)]), /full/);
  assert.deepEqual(await repository.all(), []);
  await repository.database.query("PRAGMA max_page_count = 100000");
  assert.deepEqual(await repository.deliver([delivery(1, 1000)]), { stored: 1000, repeats: 0 });
});

testOnBoth("a query never sees a transaction that is then rolled back", async (t) => {
  const repository = await openRepository(t);
  await repository.add(sighting(item(1)));
  const doomed = repository.database.transaction(async (sql) => {
    await sql.query("DELETE FROM events");
    await new Promise(setImmediate);
    throw new Error("doomed");
  });
  const [events] = await Promise.all([repository.all(), assert.rejects(doomed, /doomed/)]);
  assert.equal(events.length, 1);
});

testOnBoth("recordTime is the hub's, and rises even when its clock steps back", async (t) => {
  const times = [5000, 1000, 9000];
  const repository = await openRepository(t, { clock: { wall: () => times.shift(), now: () => 0 } });
  for (const n of [1, 2, 3])
    await repository.add({ ...sighting(item(n)), recordTime: "2001-01-01T00:00:00Z" });
  const recorded = (await repository.all()).map(({ recordTime }) => Date.parse(recordTime));
  assert.deepEqual(recorded, [5000, 5001, 9000]);
});

testOnBoth("a page of huge events ends early and says where to go on", async (t) => {
  const repository = await openRepository(t);
  await repository.add(...Array(40).fill({ ...sighting(), "ex:blob": "x".repeat(250_000) }));
  const { events, next } = await repository.findEvents({ where: [], after: 0, limit: 1000 });
  assert.deepEqual([events.length, next], [34, 34]);
});

test("a URN and its Digital Link share a key that nothing else has", () => {
  const pairs = [
    ["id:sgtin:0614141.812345.6789", "01/80614141123458/21/6789"],
    ["id:sgtin:0614141.012345.a%2Fb.(c)", "shop/01/614141123452/10/LOT/21/a%2fb.%28c%29?17=261231"],
    ["idpat:sgtin:0614141.812345.*", "01/80614141123458"],
    ["class:lgtin:0614141.812345.6789", "01/80614141123458/10/6789"],
    ["id:sscc:0614141.1234567890", "00/106141412345678908"],
    ["id:sgln:0614141.12345.0", "414/0614141123452"],
    ["id:sgln:061411123456..5", "414/0614111234560/254/5"],
    ["id:grai:0614141.12345.400", "8003/00614141123452400"],
    ["id:giai:0614141.12345400", "8004/061414112345400"],
    ["id:gdti:0614141.12345.400", "253/0614141123452400"],
    ["id:gsrn:0614141.1234567890", "8018/061414112345678902"],
    ["id:itip:4012345.012345.01.02.987", "8006/040123451234560102/21/987"],
  ];
  const keys = pairs.map(([urn]) => identityOf(`urn:epc:${urn}`).key);
  assert.deepEqual(
    pairs.map(([, path]) => identityOf(`https://example.com/${path}`).key),
    keys,
  );
  assert.equal(new Set(keys).size, pairs.length);
});

import assert from "node:assert/strict";
import { FakeClock } from "../../../../actors/kit/fake-clock.ts";
import { testOnBoth as test } from "../../../support/databases.ts";
import { item } from "../support.ts";
import { door, event, information, link, retraction, second } from "./support.ts";

const PALLET = "urn:epc:id:sscc:0614141.1234567890";
const contents = ({ links }) => links.map((it) => it.item);
const put = (time, parent, ...children) =>
  event("Aggregation", time, { action: "ADD", parentID: item(parent), childEPCs: children.map(item) });

test("packing is stored as AggregationEvents, and answers as lists and trees, now and before", async (t) => {
  const { hub, repository } = await information(t);
  await hub.pack(item(1), [item(2), link(2), item(3)], { time: second(1) });
  await hub.pack(PALLET, [link(1)], { time: new Date(second(2)) });
  assert.deepEqual(contents(await hub.children(PALLET)), [link(1)]);
  assert.deepEqual((await hub.parents(item(3), { recursive: true })).links, [
    { item: item(3), parent: item(1), since: second(1), depth: 1 },
    { item: link(1), parent: PALLET, since: second(2), depth: 2 },
  ]);
  const { tree } = await hub.tree("(00)106141412345678908");
  assert.deepEqual(
    tree.children[0].children.map((it) => it.item),
    [link(2), item(3)],
  );
  const cut = await hub.children(PALLET, { recursive: true, limit: 2 });
  assert.deepEqual([cut.links.length, cut.truncated], [2, true]);

  await hub.unpack(PALLET);
  await hub.unpack(item(1), [item(3)]);
  assert.deepEqual(
    [contents(await hub.children(PALLET)), contents(await hub.children(item(1)))],
    [[], [link(2)]],
  );
  assert.equal((await hub.children(PALLET, { recursive: true, at: second(2) })).links.length, 3);
  await assert.rejects(hub.unpack(item(1), [item(3)]), /does not hold/);
  await assert.rejects(hub.unpack(PALLET), /holds nothing/);
  assert.deepEqual(
    (await repository.all()).map(({ type, action }) => `${type} ${action}`),
    ["ADD", "ADD", "DELETE", "DELETE"].map((action) => `AggregationEvent ${action}`),
  );
});

test("packing and unpacking within one millisecond keep their order", async (t) => {
  const { hub } = await information(t, { clock: new FakeClock() });
  for (let round = 0; round < 3; round++) {
    await hub.pack(PALLET, [item(1)]);
    await hub.unpack(PALLET);
    assert.deepEqual(contents(await hub.children(PALLET)), []);
  }
  await assert.rejects(hub.pack(PALLET, [item(1)], { time: second(0) }), { failure: "out-of-order" });
  await assert.rejects(hub.pack(PALLET, [item(1)], { time: "2999-01-01" }), /still to come/);
  await assert.rejects(hub.pack(PALLET, [item(1)], { time: "2020-01-01T10:00" }), /with its zone/);
  await assert.rejects(hub.pack(PALLET, [item(1)], { bizStep: "boxing" }), /bizStep is "boxing"/);
});

test("a pack that would make a loop is refused, and a captured loop ends a walk", async (t) => {
  const { hub, repository } = await information(t);
  await repository.add(put(1, 1, 2), put(2, 2, 3));
  await assert.rejects(hub.pack(item(3), [link(1)]), { status: 409, failure: "loop" });
  await assert.rejects(hub.pack(item(3), [item(3)]), { failure: "loop" });
  await repository.add(put(3, 3, 1));
  for (const walk of [
    await hub.children(item(1), { recursive: true }),
    await hub.parents(item(1), { recursive: true }),
  ]) {
    assert.deepEqual([walk.links.length, walk.loop], [2, true]);
  }
  assert.deepEqual((await hub.locate(item(1))).inside, [item(3), item(2)]);
  await hub.pack(item(1), [item(4)]);

  await repository.add(...Array.from({ length: 70 }, (_, index) => put(1, 100 + index, 101 + index)));
  const deep = await hub.children(item(100), { recursive: true });
  assert.deepEqual([deep.links.length, deep.truncated], [64, true]);
});

test("an item is where its pallet went, and stays where it was taken off", async (t) => {
  const { hub } = await information(t);
  await hub.observe({ sensor: door(1), items: [item(5)], time: second(1) });
  await hub.pack(PALLET, [item(5)], { time: second(2) });
  await hub.observe({ sensor: door(2), items: [PALLET], time: second(3) });
  for (const name of [
    "0x3074257bf7194e4000000005",
    "3074 257B F719 4E40 0000 0005",
    "urn:epc:tag:sgtin-96:3.0614141.812345.5",
    "(01)80614141123458(17)270101(21)5",
    "]d2018061414112345810L1\x1d215",
    "0180614141123458215",
    `${link(5)}?17=270101`,
  ]) {
    const { place, inside } = await hub.locate(name);
    assert.deepEqual([place.sensor, place.via, inside], [door(2), PALLET, [PALLET]], name);
  }
  await hub.unpack("106141412345678908", undefined, { time: second(4) });
  await hub.observe({ sensor: door(3), items: ["00106141412345678908"], time: second(5) });
  const { place, inside } = await hub.locate(item(5));
  assert.deepEqual([place.sensor, inside], [door(2), []]);
  assert.equal((await hub.locate(PALLET)).place.sensor, door(3));
  assert.equal((await hub.locate(item(5), { at: second(2) })).place.sensor, door(1));
  await assert.rejects(hub.locate(item(6)), { code: "not-found" });
  await assert.rejects(hub.locate("my pallet"), /names no item/);
  await assert.rejects(hub.locate("(01)80614141123459(21)5"), /check digit/);
});

test("a transaction is recorded and deleted, but never changed", async (t) => {
  const { hub, ask, repository } = await information(t);
  const id = "urn:readpoint:id:PO%207";
  const recorded = await hub.recordTransaction({ id: "PO 7", type: "po", items: [item(1)], time: second(1) });
  assert.deepEqual(recorded, { id, type: "po", time: second(1), items: [item(1)] });
  await assert.rejects(hub.recordTransaction({ id, items: [item(2)] }), { failure: "exists" });
  assert.equal((await ask("/api/transactions/PO%207", { method: "PUT", body: "{}" })).status, 405);

  const seen = (time, serial) =>
    event("Object", time, {
      action: "OBSERVE",
      epcList: [item(serial)],
      bizTransactionList: [{ bizTransaction: id }],
    });
  await repository.add(seen(2, 2));
  assert.deepEqual((await hub.transaction("PO 7")).items, [item(1), item(2)]);
  assert.deepEqual(await hub.transactions().toArray(), [{ id }]);

  await hub.deleteTransaction("PO 7");
  await repository.add(seen(3, 3));
  await assert.rejects(hub.transaction(id), { code: "not-found" });
  await assert.rejects(hub.deleteTransaction(id), { code: "not-found" });
  assert.deepEqual(await hub.transactions().toArray(), []);
  assert.deepEqual((await hub.recordTransaction({ id, items: [item(9)] })).items, [item(9)]);
  assert.deepEqual(
    (await hub.transactionHistory(id).toArray()).map(({ action }) => action),
    ["ADD", "DELETE", "OBSERVE", "OBSERVE", "ADD"],
  );
});

test("the observation log only grows: a retraction marks its entry", async (t) => {
  const { hub, ask, walk, repository } = await information(t);
  const wrong = event("Object", 1, { eventID: "urn:x:1", action: "OBSERVE", epcList: [item(1)] });
  await repository.add(wrong, put(1, 1, 2));
  await hub.observe({ sensor: "Desk 1", items: [link(1), item(2)], time: second(2) });
  await repository.add(retraction(wrong));
  const marks = async (filter) =>
    (await hub.observations(filter).toArray()).map(({ retracted }) => retracted);
  assert.deepEqual(await marks({ item: item(1) }), [true, false]);
  assert.deepEqual(await marks({ sensor: "Desk 1" }), [false]);
  assert.deepEqual(await marks({ from: second(1), to: new Date(second(2)) }), [true]);
  assert.deepEqual(
    (await walk("/api/observations?limit=1")).map(({ items }) => items.length),
    [1, 2],
  );
  assert.equal((await ask("/api/observations", { method: "DELETE" })).status, 405);
});

import assert from "node:assert/strict";
import { testOnBoth as test } from "../../../support/databases.ts";
import { scratch } from "../../../support/scratch.ts";
import { range } from "../../printers/rig.ts";
import { information } from "./support.ts";

test("loans never overlap, and a repeated request gets its first loan, from any hub", async (t) => {
  const folder = scratch();
  const hubs = [(await information(t, { folder })).hub];
  if (t.name.includes("PostgreSQL")) hubs.push((await information(t, { folder })).hub);
  const borrow = (hub, index) =>
    hub.borrowSerials({
      gateway: `dock-${index % 3}`,
      id: `r${index}`,
      range: range("1-999", index % 2),
      count: 7,
    });
  const pairs = Array.from({ length: 12 }, (_, index) =>
    Promise.all([borrow(hubs[0], index), borrow(hubs.at(-1), index)]),
  );
  for (const [one, again] of await Promise.all(pairs)) assert.deepEqual(one, again);
  assert.deepEqual(
    (await hubs[0].serialLoans().toArray()).map(({ first, last }) => `${first}-${last}`),
    Array.from({ length: 12 }, (_, index) => `${index * 7 + 1}-${index * 7 + 7}`),
  );
  assert.equal((await hubs[0].serialLoans("dock-1").toArray()).length, 4);
});

test("ranges that overlap share their numbers out to the last, and then are refused", async (t) => {
  const { hub } = await information(t);
  let requests = 0;
  const borrow = async (text, count, id = `r${++requests}`) => {
    const { first, last } = await hub.borrowSerials({ gateway: "g", id, range: text, count });
    return `${first}-${last}`;
  };
  assert.equal(await borrow(range("8-12"), 3), "8-10");
  assert.equal(await borrow(range("1-15"), 100), "11-15");
  assert.equal(await borrow(range("1-15"), 2), "1-2");
  assert.equal(await borrow(range("5-9"), 100), "5-7");
  assert.equal(await borrow(range("1-15"), 100), "3-4");
  await assert.rejects(borrow(range("1-15"), 1), { status: 409, failure: "exhausted" });
  await assert.rejects(borrow(range("20-30"), 1, "r1"), { failure: "exists" });
  await assert.rejects(borrow("1-9", 1), /not a range of serial numbers/);
  const huge = "urn:epc:pat:giai-96:0.061414.[4000000000000000001-4000000000000000009]";
  assert.equal(await borrow(huge, 2), "4000000000000000001-4000000000000000002");
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import capture from "../../../actors/epcis/capture.ts";
import { MOST_TAGS } from "../../../actors/epcis/capture-pallets.ts";
import { MAX_EVENT_BYTES, unpackEvent } from "../../../actors/epcis/packed-event.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { HUB_OUTBOX } from "../../../actors/kit/storage.ts";
import { assertValidEvents } from "../../support/epcis-schema.ts";
import { needs } from "../../support/needs.ts";

const PALLET = "urn:epc:id:sscc:0614141.1234567890";
const OTHER = "https://id.gs1.org/00/106141412345678908";
const PARTY = "urn:epc:id:pgln:0614141.00000";
const box = (serial) => `urn:epc:id:sgtin:0614141.812345.${serial}`;
const read = (id, fields) => ({ hex: "", id, reader: "door", ...fields });
const delta = (arrived, time) => ({ type: "delta", arrived, departed: [], time });
const arrive = (actor, ...ids) => actor.send(delta(ids.map((id) => read(id))));
const eventsOf = (actor) => actor.outbox(HUB_OUTBOX).entries.map(({ payload }) => unpackEvent(payload));
const palletsOf = (actor) =>
  eventsOf(actor).flatMap((event) => (event.parentID ? [[event.parentID, ...event.childEPCs]] : []));

test("a pallet that arrives in several deltas is one aggregation, a window after its last new tag", async () => {
  const actor = harness(capture, { aggregate: true, bizStep: "packing" });
  arrive(actor, box(1));
  assert.equal(actor.state, "gathering");
  await actor.advance(1500);
  arrive(actor, PALLET, box(2));
  await actor.advance(1999);
  arrive(actor, box(1));
  assert.deepEqual(palletsOf(actor), []);
  await actor.advance(1);
  assert.deepEqual(palletsOf(actor), [[PALLET, box(1), box(2)]]);
  const { type, action, bizStep, eventTime } = eventsOf(actor).at(-1);
  assert.deepEqual(
    [type, action, bizStep, eventTime],
    ["AggregationEvent", "ADD", "packing", "2026-01-01T00:00:01.500Z"],
  );
  assert.equal(actor.state, "capturing");
});

test("where the parent is in doubt there is no aggregation, and every tag is still observed", async () => {
  for (const [counter, ids] of [
    ["noSscc", [box(1)]],
    ["noCases", [PALLET]],
    ["severalSsccs", [PALLET, box(1), OTHER]],
    ["tooManyTags", [PALLET, ...Array.from({ length: MOST_TAGS + 5 }, (_, n) => box(n))]],
  ]) {
    const actor = harness(capture, { aggregate: true });
    arrive(actor, ...ids);
    await actor.advance(2000);
    assert.deepEqual(
      eventsOf(actor).flatMap(({ epcList }) => epcList),
      ids,
    );
    assert.equal(actor.counters[counter], 1);
    actor.restart();
    assert.equal(actor.state, "capturing");
  }
});

test("a restart in mid-pallet loses no case and repeats none", async () => {
  const actor = harness(capture, { aggregate: true });
  arrive(actor, PALLET, box(1));
  actor.restart();
  arrive(actor, box(2));
  actor.restart();
  await actor.advance(2000);
  actor.restart();
  await actor.advance(2000);
  assert.deepEqual(palletsOf(actor), [[PALLET, box(1), box(2)]]);
});

test("pallets that waited in the mailbox are kept apart by their own times", async () => {
  const actor = harness(capture, { aggregate: true });
  actor.send(delta([read(PALLET), read(box(1))], "2026-01-01T00:00:00.000Z"));
  actor.send(delta([read(OTHER), read(box(2))], "2026-01-01T00:00:09.000Z"));
  await actor.advance(2000);
  assert.deepEqual(palletsOf(actor), [
    [PALLET, box(1)],
    [OTHER, box(2)],
  ]);
});

test("two doors gather and close on their own", async () => {
  const actor = harness(capture, { aggregate: { window: "1s" } });
  arrive(actor, PALLET, box(1));
  await actor.advance(500);
  actor.send(delta([OTHER, box(2)].map((id) => read(id, { reader: "gate" }))));
  await actor.advance(500);
  assert.deepEqual(palletsOf(actor), [[PALLET, box(1)]]);
  await actor.advance(500);
  assert.deepEqual(palletsOf(actor)[1], [OTHER, box(2)]);
});

test("an antenna's read point outranks its reader's, which outranks the general one", () => {
  const actor = harness(capture, { readPoint: "x:any", readPoints: { door: "x:door", "door:2": "x:two" } });
  const places = [{ antenna: 2 }, { antenna: 1 }, {}, { reader: "constructor" }];
  actor.send(delta(places.map((fields, n) => read(box(n), fields))));
  assert.deepEqual(
    eventsOf(actor).map(({ readPoint, epcList }) => [readPoint.id, ...epcList]),
    [
      ["x:two", box(0)],
      ["x:door", box(1), box(2)],
      ["x:any", box(3)],
    ],
  );
});

test("a read point for no reader or antenna fails the check", () => {
  const readPoints = { "door:2": "x:a", "dor:1": "x:b", "door:0": "x:c" };
  const problems = capture.check({ readPoints }, { readers: new Map([["door", []]]) });
  assert.deepEqual(
    problems.map(({ path }) => path[1]),
    ["dor:1", "door:0"],
  );
});

test("reads are parted by their transactions, and one that cannot be named is still recorded", () => {
  const actor = harness(capture, {
    bizTransactions: [{ type: "PO", prop: "order", prefix: "urn:x:po:" }],
    sources: [{ type: "owning party", id: PARTY }],
    destinations: [{ type: "urn:epcglobal:cbv:sdt:location", id: "x:hall" }],
  });
  const orders = ["47/11", 0, "47/11", undefined, "x".repeat(2000)];
  actor.send(delta(orders.map((order, n) => read(box(n), { props: { order } }))));
  const events = eventsOf(actor);
  assert.deepEqual(
    events.map(({ bizTransactionList, epcList }) => [bizTransactionList, epcList]),
    [
      [[{ type: "po", bizTransaction: "urn:x:po:47%2F11" }], [box(0), box(2)]],
      [[{ type: "po", bizTransaction: "urn:x:po:0" }], [box(1)]],
      [undefined, [box(3), box(4)]],
    ],
  );
  assert.deepEqual(events[0].sourceList, [{ type: "owning_party", source: PARTY }]);
  assert.deepEqual(events[0].destinationList, [{ type: "location", destination: "x:hall" }]);
  assert.equal(actor.counters.unusableTransactions, 1);
});

test("a transaction, party or read point that would make an invalid event is refused", () => {
  for (const [settings, remedy] of [
    [{ bizTransactions: [{ id: "4711" }] }, /not a URI/],
    [{ bizTransactions: [{ type: "order", id: "x:1" }] }, /desadv/],
    [{ bizTransactions: [{ type: "po" }] }, /either id or prop/],
    [{ bizTransactions: [{ prop: "po", prefix: "PO " }] }, /does not begin a URI/],
    [{ sources: [{ type: "owner", id: PARTY }] }, /owning_party/],
    [{ destinations: [{ type: "location", id: "urn:epc:id:pgln:1.2" }] }, /not a PGLN/],
    [{ readPoints: { door: "Door 1" } }, /not a URI/],
  ]) {
    assert.throws(() => harness(capture, settings), remedy);
  }
});

test("long ids are spread over events that the sync can carry", () => {
  const actor = harness(capture);
  const ids = Array.from({ length: 400 }, (_, n) => `x:${n}${"y".repeat(1000)}`);
  arrive(actor, ...ids);
  assert.ok(actor.outbox(HUB_OUTBOX).entries.every(({ payload }) => payload.length < MAX_EVENT_BYTES));
  assert.deepEqual(
    eventsOf(actor).flatMap(({ epcList }) => epcList),
    ids,
  );
});

test("whatever ids and props hold, the events pass the official schema", needs("vectors"), async () => {
  const text = fc.string({
    unit: fc.constantFrom(..."a1:/?#%@[ é\n\0", "\uD800", "http://", "urn:"),
    maxLength: 6,
  });
  const property = fc.asyncProperty(text, fc.oneof(text, fc.double(), fc.boolean()), async (id, order) => {
    const actor = harness(capture, {
      aggregate: { action: "observe" },
      readPoints: { door: "x:door" },
      bizTransactions: [
        { type: "desadv", id: "x:1" },
        { prop: "order" },
        { prop: "order", prefix: "https://example.com/po/" },
      ],
      sources: [{ type: "owning_party", id: PARTY }],
      destinations: [{ type: "x:own", id: PARTY }],
    });
    actor.send(delta([read(id), read(PALLET, { props: { order } })]));
    await actor.advance(2000);
    assert.equal(palletsOf(actor).length, 1);
    assertValidEvents(eventsOf(actor));
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

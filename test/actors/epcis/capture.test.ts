import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import * as v from "valibot";
import capture from "../../../actors/epcis/capture.ts";
import { unpackEvent } from "../../../actors/epcis/sync-format.ts";
import { BIZ_STEPS, DISPOSITIONS } from "../../../actors/epcis/vocabulary.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { HUB_OUTBOX } from "../../../actors/kit/storage.ts";
import { assertValidEvents } from "../../support/epcis-schema.ts";
import { needs, vector } from "../../support/needs.ts";

process.env.TZ = "America/St_Johns";

const DOOR = "urn:epc:id:sgln:0614141.00777.0";
const epc = (serial) => `urn:epc:id:sgtin:0614141.812345.${serial}`;
const reads = (serials) => serials.map((serial) => ({ hex: "30", id: epc(serial), reader: "door" }));
const delta = (arrived, departed = []) => ({
  type: "delta",
  arrived: reads(arrived),
  departed: reads(departed),
});
const eventsOf = (actor) => actor.outbox(HUB_OUTBOX).entries.map(({ payload }) => unpackEvent(payload));

function captured(settings, ...deltas) {
  const actor = harness(capture, settings);
  for (const event of deltas) actor.send(event);
  return eventsOf(actor);
}

test("arrivals are in the outbox as one ObjectEvent before send returns", () => {
  const settings = {
    bizStep: "receiving",
    readPoint: DOOR,
    disposition: "in_progress",
    bizLocation: "urn:x:hall",
  };
  const [{ eventID, ...event }, ...others] = captured(settings, delta([1, 2, 1], [3]), delta([], [1]));
  assert.match(eventID, /^urn:uuid:[\da-f]{8}-[\da-f]{4}-8[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  assert.deepEqual(others, []);
  assert.deepEqual(event, {
    type: "ObjectEvent",
    eventTime: "2026-01-01T00:00:00.000Z",
    eventTimeZoneOffset: "-03:30",
    action: "OBSERVE",
    bizStep: "receiving",
    disposition: "in_progress",
    readPoint: { id: DOOR },
    bizLocation: { id: "urn:x:hall" },
    epcList: [epc(1), epc(2)],
  });
});

test("a departure keeps the read point, but not what was said of arrivals", () => {
  const arrivals = { action: "ADD", bizStep: "commissioning", readPoint: DOOR, bizLocation: DOOR };
  const departure = (departures) => captured({ ...arrivals, departures }, delta([], [3]))[0];
  const { action, bizStep, readPoint, bizLocation, epcList } = departure(true);
  assert.deepEqual(
    [action, bizStep, readPoint, bizLocation, epcList],
    ["OBSERVE", "departing", { id: DOOR }, undefined, [epc(3)]],
  );
  const shipped = departure({ bizStep: "shipping", disposition: "in_transit" });
  assert.deepEqual([shipped.bizStep, shipped.disposition], ["shipping", "in_transit"]);
});

test("equal events in the same millisecond get different ids, across actors and restarts", () => {
  const actor = harness(capture);
  actor.send(delta([1]));
  actor.restart();
  actor.send(delta([1]));
  const ids = [...eventsOf(actor), ...captured({}, delta([1]), delta([1]))].map(({ eventID }) => eventID);
  assert.equal(new Set(ids).size, 4);
});

test("a very long EPC list is split, and loses none", () => {
  const serials = Array.from({ length: 1001 }, (_, n) => n);
  const lists = captured({}, delta(serials)).map(({ epcList }) => epcList);
  assert.deepEqual(
    lists.map((list) => list.length),
    [500, 500, 1],
  );
  assert.deepEqual(lists.flat(), serials.map(epc));
});

test("every spelling of a standard word becomes the bare one", () => {
  const spellings = [
    "Stock Taking",
    "urn:epcglobal:cbv:bizstep:stock_taking",
    "https://ref.gs1.org/cbv/BizStep-stock_taking",
  ];
  for (const bizStep of spellings) assert.equal(captured({ bizStep }, delta([1]))[0].bizStep, "stock_taking");
});

test("a setting that would make an invalid event is refused with a remedy", () => {
  for (const [settings, remedy] of [
    [{ bizStep: "recieving" }, /"recieving" is not a business step.*receiving/],
    [{ bizStep: "urn:epcglobal:cbv:disp:active" }, /not a business step/],
    [{ disposition: "receiving" }, /not a disposition/],
    [{ readPoint: "Dock Door 1" }, /not a URI/],
    [{ readPoint: "urn:epc:id:sgln:0614141.777.0" }, /12 digits/],
    [{ bizLocation: "" }, /not a URI/],
    [{ action: "MOVE" }, /OBSERVE, ADD or DELETE/],
  ]) {
    assert.throws(() => harness(capture, settings), remedy);
  }
});

test("the vocabulary is that of the official schema", needs("vectors"), () => {
  const { definitions } = JSON.parse(
    readFileSync(vector("gs1/epcis-2.0/schema/EPCIS-JSON-Schema.json"), "utf8"),
  );
  assert.deepEqual(BIZ_STEPS, definitions.bizStep.anyOf[1].enum.toSorted());
  assert.deepEqual(DISPOSITIONS, definitions.disposition.anyOf[1].enum.toSorted());
});

test("whatever settings are accepted, the events pass the official schema", needs("vectors"), () => {
  const start = fc.constantFrom(
    "urn:",
    "x:",
    "http://",
    "http://a",
    "urn:epcglobal:cbv",
    "http://ns.gs1.org/cbv/",
  );
  const rest = fc.string({ unit: fc.constantFrom(..."ab1:/?#%@[]. é_\n"), maxLength: 6 });
  const text = fc.oneof(
    fc.tuple(start, rest).map((parts) => parts.join("")),
    fc.constantFrom(...BIZ_STEPS, ...DISPOSITIONS, "add", "Delete", DOOR),
  );
  const key = fc.constantFrom("action", "bizStep", "disposition", "readPoint", "bizLocation");
  let accepted = 0;
  fc.assert(
    fc.property(key, text, (name, value) => {
      const settings = { [name]: value, departures: true };
      if (!v.safeParse(capture.settings, settings).success) return;
      accepted++;
      assertValidEvents(captured(settings, delta([1, 1, 2], [3])));
    }),
    { seed: 1, numRuns: 1500 },
  );
  assert.ok(accepted > 150);
});

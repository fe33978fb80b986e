import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import epc from "../../../actors/filters/epc.ts";
import epcType from "../../../actors/filters/epc-type.ts";
import rssi from "../../../actors/filters/rssi.ts";
import source from "../../../actors/filters/source.ts";
import { harness, read } from "../../../actors/kit/harness.ts";
import { encodeEpc } from "../../../drivers/epc/convert.ts";
import { identify } from "../../../drivers/epc/identify.ts";
import { idOf, problemsOf, see, serials, tag } from "./tags.ts";

function passing(definition, settings, reads) {
  const actor = harness(definition, settings);
  see(actor, ...reads);
  return (actor.take()[0]?.reads ?? []).map((read) => reads.indexOf(read));
}

test("a filter narrows batches, views and deltas alike, and keeps their source and time", () => {
  const actor = harness(epc, { exclude: [idOf(2)] });
  const stamp = { source: "smooth", time: "2026-03-04T05:06:07.000Z" };
  const [one, two, three] = [tag(1), tag(2), tag(3)];
  actor.send({ type: "reads", ...stamp, reads: [one, two, three] });
  actor.send({ type: "view", ...stamp, by: "reader", reads: [two, one] });
  actor.send({ type: "delta", ...stamp, arrived: [two], departed: [three] });
  assert.deepEqual(actor.take(), [
    { type: "reads", ...stamp, reads: [one, three] },
    { type: "view", ...stamp, by: "reader", reads: [one] },
    { type: "delta", ...stamp, arrived: [], departed: [three] },
  ]);
  assert.deepEqual(actor.filtered, Array(3).fill({ id: idOf(2), reason: "excluded" }));
});

test("an untouched event is passed on as the same object, and of emptied ones only a view", () => {
  const actor = harness(epc, { include: [idOf(1)] });
  const event = { type: "reads", source: "door", time: "2026-03-04T05:06:07.000Z", reads: [tag(1)] };
  actor.send(event);
  assert.equal(actor.take()[0], event);
  see(actor, tag(2));
  actor.send({ type: "delta", arrived: [tag(2)], departed: [tag(3)] });
  actor.send({ type: "view", reads: [tag(2)] });
  assert.deepEqual(
    actor.take().map(({ type, reads }) => [type, serials(reads)]),
    [["view", []]],
  );
});

test("epc: exclude wins over include, and a bad pattern is refused", () => {
  const settings = {
    include: ["urn:epc:idpat:sgtin:0614141.812345.[1-3]", idOf(9)],
    exclude: ["urn:epc:pat:sgtin-96:3.0614141.812345.2"],
  };
  assert.deepEqual(passing(epc, settings, [tag(1), tag(2), tag(4), tag(9)]), [0, 3]);
  assert.throws(() => v.parse(epc.settings, { include: ["0614141"] }), /"0614141" is not an EPC pattern/);
  assert.throws(() => v.parse(epc.settings, { include: [] }), /would pass no tag/);
});

test("epc-type: by scheme, binary form or size, with undecodable tags as raw", () => {
  const sgtin198 = "3674257BF6B7A659B2C2BF100000000000000000000000000000";
  const reads = [tag(1).hex, sgtin198, "3174257BF4499602D2000000", "307C257BF7194E4000000005"].map((hex) => ({
    hex,
    id: identify(hex),
    reader: "door",
  }));
  assert.deepEqual(passing(epcType, { schemes: ["SGTIN"] }, reads), [0, 1]);
  assert.deepEqual(passing(epcType, { schemes: ["sgtin-198", "raw"] }, reads), [1, 3]);
  assert.deepEqual(passing(epcType, { sizes: [198] }, reads), [1]);
  assert.deepEqual(passing(epcType, { schemes: ["sgtin", "sscc"], sizes: [96] }, reads), [0, 2]);
  assert.throws(() => v.parse(epcType.settings, { schemes: ["gtin"] }), /"gtin" is not an EPC scheme.*sgtin/);
});

test("source: by reader and antenna, and a misspelt reader is found before the start", () => {
  const reads = [tag(1), tag(1, { antenna: 2 }), tag(1, { reader: "desk", antenna: undefined })];
  assert.deepEqual(passing(source, { include: ["door:2", "desk"] }, reads), [1, 2]);
  assert.deepEqual(passing(source, { include: ["door"], exclude: ["door:2"] }, reads), [0]);
  assert.deepEqual(problemsOf(source, { exclude: ["door", "dor:1"] }), [
    { path: ["exclude", 1], message: '"dor" is not a reader. Name one of door, desk.' },
  ]);
  assert.throws(() => v.parse(source.settings, { include: ["door:0"] }), /Antennas count from 1/);
});

test("rssi: bounds are inclusive, and a read without RSSI passes unless told otherwise", () => {
  const reads = [-66, -65, -40, -39, undefined].map((level) => tag(1, { rssi: level }));
  assert.deepEqual(passing(rssi, { min: -65, max: -40 }, reads), [1, 2, 4]);
  assert.deepEqual(passing(rssi, { min: -65, missing: "drop" }, reads), [1, 2, 3]);
  assert.match(problemsOf(rssi, { min: -40, max: -65 })[0].message, /Swap them/);
  assert.throws(() => v.parse(rssi.settings, { min: 65 }), /Did you mean -65/);
});

test("epc-type: a '+' tag is of its own scheme, not raw", () => {
  const plus = encodeEpc("https://id.gs1.org/01/09521141123454/21/5", { scheme: "sgtin+" });
  const reads = [tag(1), read(plus), read("F7FFFFFFFFFFFFFFFFFFFFFF")];
  assert.deepEqual(passing(epcType, { schemes: ["sgtin"] }, reads), [0, 1]);
  assert.deepEqual(passing(epcType, { schemes: ["SGTIN+"] }, reads), [1]);
  assert.deepEqual(passing(epcType, { schemes: ["raw"] }, reads), [2]);
});

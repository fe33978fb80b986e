import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import * as cborg from "cborg";
import fc from "fast-check";
import { DICTIONARY } from "../../../actors/epcis/sync-dictionary.ts";
import {
  decodeAck,
  decodeBatch,
  encodeAck,
  encodeBatch,
  packEvent,
  unpackEvent,
} from "../../../actors/epcis/sync-format.ts";
import { needs, vector } from "../../support/needs.ts";

const from = { gateway: "dock-1", outbox: "8f3a61c29be407d5", first: 4711 };

function arrival(n, tags = 1) {
  const serial = (tag) => ((n * 1000 + tag + 1) * 2_654_435_761) % 2 ** 32;
  return {
    type: "ObjectEvent",
    eventTime: new Date(Date.UTC(2026, 5, 1) + n * 1237).toISOString(),
    eventTimeZoneOffset: "+02:00",
    action: "OBSERVE",
    bizStep: "receiving",
    readPoint: { id: "urn:epc:id:sgln:4012345.00777.0" },
    epcList: Array.from({ length: tags }, (_, tag) => `urn:epc:id:sgtin:0614141.812345.${serial(tag)}`),
  };
}

for (const [count, tags] of [
  [1, 1],
  [2, 1],
  [1, 40],
  [500, 1],
  [20, 250],
]) {
  test(`${count} events of ${tags} tags take at most a quarter of their JSON`, (t) => {
    const events = Array.from({ length: count }, (_, n) => packEvent(arrival(n, tags), 0x9abcde + n));
    const wire = encodeBatch({ ...from, events });
    const json = decodeBatch(wire).events.reduce((sum, { event }) => sum + JSON.stringify(event).length, 0);
    t.diagnostic(`${wire.length} bytes against ${json}`);
    assert.ok(wire.length <= json / 4, `${wire.length} bytes against ${json}`);
  });
}

test("every official example comes back as it went", needs("vectors"), () => {
  const folder = vector("gs1/epcis-2.0/examples");
  const events = readdirSync(folder, { recursive: true })
    .filter((file) => /\.json(ld)?$/.test(file))
    .flatMap((file) => JSON.parse(readFileSync(`${folder}/${file}`, "utf8")).epcisBody?.eventList ?? []);
  assert.ok(events.length > 40);
  const batch = decodeBatch(encodeBatch({ ...from, events: events.map((event) => packEvent(event)) }));
  assert.deepEqual(
    batch.events,
    events.map((event, index) => ({ seq: from.first + index, event })),
  );
});

test("any JSON object comes back as it went, whatever its times and text", () => {
  const event = fc.record({
    eventTime: fc.oneof(
      fc.date({ noInvalidDate: true }).map((date) => date.toISOString()),
      fc.constantFrom("2026-01-01T00:00:00.000Z", "2026-01-01T01:00:00+01:00", 5),
    ),
    eventTimeZoneOffset: fc.constantFrom("+00:00", "-00:00", "-03:30", "+05:45", "+14:00", "+00:20", "Z"),
    digits: fc.stringMatching(/^[\d.a]{0,70}$/, { size: "max" }),
    text: fc.string({ unit: "binary" }),
    more: fc.jsonValue(),
  });
  fc.assert(
    fc.property(event, (made) => {
      const json = JSON.parse(JSON.stringify(made));
      assert.deepEqual(unpackEvent(packEvent(json)), json);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("the salt tells equal events apart, and an id that is given is kept", () => {
  const idOf = (event, salt) => unpackEvent(packEvent(event, salt)).eventID;
  assert.notEqual(idOf(arrival(1), 1), idOf(arrival(1), 2));
  assert.notEqual(idOf(arrival(1), 1), idOf(arrival(2), 1));
  assert.equal(idOf({ ...arrival(1), eventID: "urn:x:1" }, 1), "urn:x:1");
});

test("version 1 stays readable", () => {
  assert.equal(createHash("sha256").update(DICTIONARY).digest("hex").slice(0, 16), "7dcd52509083bf0d");
  const wire =
    "hQFmZG9jay0xSI86YcKb5AfVGRJnWC9rjFguzDivoeoNAwcDAyPt2zT8DkImUQzlVQyE3CvJJiIi1ajsuijVxbRMAOhSAA==";
  assert.deepEqual(decodeBatch(Buffer.from(wire, "base64")), {
    ...from,
    count: 1,
    events: [
      { seq: 4711, event: { ...arrival(0), eventID: "urn:uuid:70345425-4ae3-8eaa-9573-ff632642d2c0" } },
    ],
    refused: [],
  });
});

test("both messages are plain CBOR to another decoder", () => {
  const identity = new Uint8Array(Buffer.from(from.outbox, "hex"));
  const batch = cborg.decode(encodeBatch({ ...from, events: [packEvent(arrival(0))] }));
  assert.deepEqual(batch.slice(0, 4), [1, "dock-1", identity, 4711]);
  const ack = { outbox: from.outbox, first: 4711, count: 2, refused: [{ seq: 4712, reason: "no" }] };
  assert.deepEqual(cborg.decode(encodeAck(ack)), [1, identity, 4711, 2, [[4712, "no"]]]);
  assert.deepEqual(decodeAck(encodeAck(ack)), ack);
});

test("a bad event is refused alone", () => {
  const good = packEvent(arrival(0));
  const bad = [Buffer.of(), Buffer.from("\x10[]"), Buffer.from("\x20{}"), good.subarray(0, 30)];
  const batch = decodeBatch(encodeBatch({ ...from, first: 1, events: [good, ...bad, good] }));
  assert.deepEqual(
    [batch.events, batch.refused].map((list) => list.map(({ seq }) => seq)),
    [
      [1, 6],
      [2, 3, 4, 5],
    ],
  );
});

test("a message that is unreadable as a whole is refused with its cause", () => {
  const batchOf = (events) => encodeBatch({ ...from, events });
  assert.throws(() => decodeBatch(batchOf([Buffer.alloc(2_000_000)])), { code: "too-large" });
  assert.throws(() => decodeBatch(batchOf([])), { code: "invalid" });
  assert.throws(() => decodeBatch(batchOf(Array(1001).fill(Buffer.of()))), { code: "invalid" });
  assert.throws(() => decodeBatch(cborg.encode([2, "new"])), { code: "unsupported" });
  assert.throws(() => decodeBatch(cborg.encode([1, "a", "b", -1, Buffer.of()])), /item 3/);
  assert.throws(() => decodeBatch(cborg.encode([1, "a", "b", 1, Buffer.of(7)])), { code: "invalid" });
  assert.throws(() => decodeAck(cborg.encode([1, "b", 1, 2, [[3, "no"]]])), /not in its batch/);
  assert.throws(() => decodeAck(Buffer.from("{}")), { code: "invalid" });
});

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { decodeImpinjIot, decodeZebraIot } from "../../../drivers/iot/decode.ts";
import { eventSplitter } from "../../../drivers/iot/driver.ts";
import { impinj } from "../../../drivers/iot/impinj.ts";
import { END_OF_MESSAGE, LARGEST_EVENT } from "../../../drivers/iot/objects.ts";
import { zebra } from "../../../drivers/iot/zebra.ts";
import { needs, vector } from "../../support/needs.ts";

const EPC = "3074257BF7194E4000000005";
const GARBAGE = [
  "\x00\xff\x13",
  "connected\n",
  '{"data":{"idHex":"e280',
  '{"a":',
  '{"a":[{"b":1},',
  '"',
  "}]{{\\",
];

function feed(vendor, chunks) {
  const seen = { sightings: [], notices: [], noise: [], heartbeats: 0 };
  const splitter = eventSplitter(vendor, {
    sighting: (one) => seen.sightings.push(one),
    notice: (name, data) => seen.notices.push([name, data]),
    noise: (reason) => seen.noise.push(reason),
    heartbeat: () => seen.heartbeats++,
  });
  for (const chunk of chunks) splitter.push(Buffer.from(chunk, "latin1"));
  return seen;
}

const messages = (vendor, ...events) =>
  feed(
    vendor,
    events.map((event) => JSON.stringify(event) + END_OF_MESSAGE),
  );

for (const [file, vendor, decode, tag] of [
  ["impinj-iot", impinj, decodeImpinjIot, { tagInventoryEvent: { epcHex: EPC, antennaName: 'a "{" \\' } }],
  ["zebra-iotc", zebra, decodeZebraIot, { data: { idHex: EPC }, type: "SIMPLE" }],
]) {
  test(
    `${file}: each shape gives its values whole, split at every byte and after garbage`,
    needs("vectors"),
    () => {
      const read = (ending) => readFileSync(vector("llrp", "json", file + ending), "utf8");
      const lines = read(".jsonl").trim().split("\n");
      const expected = Object.values(JSON.parse(read(".expected.json")))
        .find(Array.isArray)
        .filter(Boolean)
        .map(({ epc, antenna, rssi, time }) => [epc.toUpperCase(), antenna, rssi, Date.parse(time)]);
      const values = (sightings) =>
        sightings.map(({ hex, antenna = null, rssi = null, readerTime }) => [hex, antenna, rssi, readerTime]);
      const array = `[${lines.join(",")}]`;
      for (const text of [
        lines.join("\r\n"),
        lines.join(""),
        array,
        JSON.stringify(JSON.parse(array), null, 2),
      ]) {
        for (let at = 0; at <= text.length; at++) {
          const { sightings, noise } = feed(vendor, [text.slice(0, at), text.slice(at)]);
          assert.deepEqual([values(sightings), noise], [expected, []]);
        }
        assert.deepEqual(values(feed(vendor, [...text]).sightings), expected);
        for (const garbage of GARBAGE)
          assert.deepEqual(values(decode(Buffer.from(garbage + text, "latin1"))), expected);
        for (const encoding of ["utf8", "utf16le"]) {
          assert.deepEqual(values(decode(Buffer.from(`\ufeff${text}`, encoding), assert.fail)), expected);
        }
      }
    },
  );

  const good = JSON.stringify(tag);

  test(`${file}: an event that is cut short, too large or too deep is noise, and spares the next`, () => {
    const broken = [`{"a":"${"x".repeat(LARGEST_EVENT)}"}`, '{"a":'.repeat(20_000), "{".repeat(200_000)];
    for (let at = 1; at < good.length; at++) broken.push(good.slice(0, at));
    for (const text of broken) {
      const { sightings, noise } = feed(vendor, [text, END_OF_MESSAGE, good]);
      assert.deepEqual(sightings, [{ hex: EPC }]);
      assert.ok(noise.length > 0);
    }
  });

  test(`${file}: an endless event is given up before it ends`, () => {
    const { noise } = feed(vendor, ['{"a":"', ...Array(17).fill("x".repeat(4096))]);
    assert.deepEqual(noise, [`an event is over ${LARGEST_EVENT} bytes long`]);
  });

  test(`${file}: any bytes, however they are cut, give the same reads, and the next message is read`, () => {
    const piece = fc.oneof(
      fc.uint8Array({ maxLength: 20 }).map((bytes) => Buffer.from(bytes).toString("latin1")),
      fc.tuple(fc.nat(good.length), fc.nat(good.length)).map(([from, to]) => good.slice(from, to)),
      fc.constantFrom(good, END_OF_MESSAGE, ...'{}[]":,\\\n'),
    );
    const property = fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
      const before = feed(vendor, [...pieces, END_OF_MESSAGE]).sightings;
      const whole = feed(vendor, [pieces.join("") + END_OF_MESSAGE + good]).sightings;
      assert.deepEqual(whole, [...before, { hex: EPC }]);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
}

test("a field of any other type is left out, and costs no read", () => {
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constant({ toString: 1 }));
  const property = fc.property(value, (odd) => {
    const fill = (names) => Object.fromEntries(names.split(" ").map((name) => [name, odd]));
    const reads = [
      messages(impinj, {
        timestamp: odd,
        tagInventoryEvent: { ...fill("pc tid antennaPort peakRssiCdbm"), epcHex: EPC },
      }),
      messages(zebra, { timestamp: odd, data: { ...fill("PC TID antenna peakRssi reads"), idHex: EPC } }),
    ].flatMap(({ sightings }) => sightings);
    assert.equal(reads.length, 2);
    for (const { antenna = 1, count = 1, rssi = 0 } of reads) {
      assert.ok(Number.isInteger(antenna) && antenna > 0 && count > 0 && Math.abs(rssi) <= 128);
    }
    messages(impinj, fill("tagInventoryEvent"), { gpiTransitionEvent: fill("gpi transition") });
    const news = ["gpi", "heartbeat", "error"].map((type) => ({
      type,
      data: fill("pin state system message radio_control"),
    }));
    messages(zebra, fill("type data"), ...news);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("impinj: PC and TID are base64, and the time of the sighting beats that of the queue", () => {
  const tagInventoryEvent = {
    epc: "+/8=",
    pc: "MAA=",
    tid: "4oARYA==",
    lastSeenTime: "2026-01-01T00:00:01Z",
  };
  assert.deepEqual(messages(impinj, { timestamp: "2026-01-01T00:00:09Z", tagInventoryEvent }).sightings, [
    { hex: "FBFF", pc: 0x3000, tid: "E2801160", readerTime: Date.UTC(2026, 0, 1, 0, 0, 1) },
  ]);
});

test("impinj: news becomes notices, an empty batch a heartbeat, and an unknown event nothing", () => {
  const seen = messages(
    impinj,
    [],
    { antennaDisconnectedEvent: { antennaPort: 2 } },
    { gpiTransitionEvent: { gpi: 1, transition: "high-to-low" } },
    { overflowEvent: { eventsPurged: 7 } },
    { inventoryStatusEvent: { inventoryStatus: "idle" } },
    { inventoryStatusEvent: { status: "running" } },
    { antennaActivationEvent: { antennaPort: 1 } },
  );
  assert.deepEqual(seen, {
    sightings: [],
    noise: [],
    heartbeats: 1,
    notices: [
      ["antenna", { connected: false, antenna: 2 }],
      ["input", { pin: 1, high: false }],
      ["buffer-overflow", { lost: 7 }],
      ["inventory", { state: "idle" }],
      ["inventory", { state: "running" }],
    ],
  });
});

test("zebra: heartbeats tell of an antenna or input only when it changes", () => {
  const beat = (first, level) => ({
    type: "heartbeat",
    data: { radio_control: { antennas: { 1: first, 2: "disconnected" } }, system: { GPI: { 1: level } } },
  });
  const rise = { type: "gpi", data: { pin: 1, state: "HIGH" } };
  const seen = messages(zebra, beat("connected", "LOW"), rise, beat("disconnected", "HIGH"));
  assert.equal(seen.heartbeats, 2);
  assert.deepEqual(seen.notices, [
    ["input", { pin: 1, high: false }],
    ["input", { pin: 1, high: true }],
    ["antenna", { connected: false, antenna: 1 }],
  ]);
});

test("the other vendor's events are noise", () => {
  assert.match(messages(impinj, { data: { idHex: EPC } }).noise[0], /not an Impinj event/);
  assert.match(messages(zebra, { tagInventoryEvent: { epcHex: EPC } }).noise[0], /not a Zebra event/);
});

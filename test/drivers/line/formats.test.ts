import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { encodeEpc, identify } from "../../../drivers/epc/index.ts";
import { decodeLine } from "../../../drivers/line/decode.ts";
import { parsePattern } from "../../../drivers/line/pattern.ts";
import { spell } from "../../../firmware-shims/line/spell.ts";
import { feed } from "./feed.ts";

const EPC = "3074257BF7194E4000000005";
const SCAN = "0180614141123458215";

const ids = (line, settings) => feed([`${line}\r\n`], settings).sightings.map(({ id }) => id);
const fit = (pattern, line) => feed([`${line}\n`], { format: "pattern", pattern: parsePattern(pattern) });

test("a raw checksum that is STX, ETX or a line end does not break its frame", () => {
  const cards = ["02", "03", "0A", "0D", "41"].map((sum) => `11110000${sum}`);
  const stream = cards.map((card) => spell(card, { format: "em4100", shape: "raw-checksum" })).join("");
  const { sightings, noise } = feed([...stream], { format: "em4100" });
  assert.deepEqual([sightings.map(({ hex }) => hex), noise], [cards, []]);
});

test("a card of all zeros is noise, though its checksum is right", () => {
  assert.deepEqual(ids(spell("0000000000", { format: "em4100" }), { format: "em4100" }), []);
});

test("a capture that ends in half a frame says so", () => {
  const noise = [];
  assert.deepEqual(
    decodeLine(Buffer.from("\x023C00CE"), "em4100", (reason) => noise.push(reason)),
    [],
  );
  assert.match(noise.join(), /3C00CE" is not an EM4100 frame/);
});

test("a UID whose bits are those of an EPC is not decoded", () => {
  assert.match(identify(EPC), /sgtin/);
  const raw = `urn:epc:raw:96.x${EPC}`;
  assert.deepEqual(ids(EPC, { format: "uid" }), [raw]);
  assert.equal(fit("{uid}", EPC).sightings[0].id, raw);
});

test("mfrc522: the spellings of other sketches give the same UID", () => {
  for (const line of [
    "In hex:  04 C5 25 83",
    "UID tag : 04 c5 25 83",
    "Card UID: 4 C5 25 83 Access granted",
    "UID: 04:C5:25:83",
    "UID Value: 0x04 0xC5 0x25 0x83",
    "uid:04C52583",
    "Card UID: 11 22 33 44 Card UID: 04 C5 25 83",
  ]) {
    assert.deepEqual(ids(line, { format: "mfrc522" }), ["urn:epc:raw:32.x04C52583"], line);
  }
});

test("mfrc522: decimal, short and damaged UIDs are no cards", () => {
  for (const line of [
    "In dec:  04 19 37 13",
    "Card UID: 4 197 37 131",
    "Card UID: 04 C5 25",
    "Card UID: 04 AE 43 FA \x8f 74 80",
    "Card UID: 04 AE 43 FA 3F74 80",
  ]) {
    assert.deepEqual(ids(line, { format: "mfrc522" }), [], line);
  }
});

test("gs1: a barcode has the identity of the tag on the same thing", () => {
  for (const known of [
    { companyPrefixLength: 7 },
    { companyPrefixes: ["4012345", "0614141"] },
    { companyPrefixes: ["0614141"], companyPrefixLength: 9 },
  ]) {
    const settings = { format: "gs1", ...known };
    for (const line of [
      SCAN,
      `]d2${SCAN}\x1d10LOT\x1d17270100`,
      "]Q1https://example.com/01/80614141123458/21/5",
    ]) {
      assert.deepEqual(ids(line, settings), [identify(EPC)]);
    }
    const pallet = `]C1018061414112345810LOT\x1d00106141412345678908`;
    assert.deepEqual(ids(pallet, settings), ["urn:epc:id:sscc:0614141.1234567890"]);
    assert.deepEqual(ids("018061414112345810L/1", settings), ["urn:epc:class:lgtin:0614141.812345.L%2F1"]);
  }
});

test("gs1: an unknown company prefix is not guessed, and the identity is that of a '+' tag", () => {
  const plusTag = identify(encodeEpc("(01)80614141123458(21)5"));
  assert.deepEqual(ids(SCAN, { format: "gs1", companyPrefixes: ["4012345"] }), [plusTag]);
});

test("gs1: an EAN-13 is a product, even where it reads as an element string", () => {
  for (const line of ["4012345678901", "]E04012345678901", "0104012345678901"]) {
    assert.deepEqual(ids(line, { format: "gs1" }), ["https://id.gs1.org/01/04012345678901"]);
  }
});

test("gs1: plain data, a scan without a key and a wrong EAN are noise", () => {
  for (const line of [`]d1${SCAN}`, "10LOT", "4012345678902", "hello"]) {
    assert.match(feed([`${line}\r`], { format: "gs1" }).noise.join(), /is not a GS1 barcode: \S/);
  }
});

test("gs1: a scanner's own separator stands for GS", () => {
  const [{ props }] = feed([`${SCAN}|10A1\r`], { format: "gs1", separator: "|" }).sightings;
  assert.deepEqual(props, { gtin: "80614141123458", serial: "5", lot: "A1" });
});

test("a pattern's fields fill the read, and others become props", () => {
  const { sightings } = fit(
    "Tag:{epc}, {} Ant:{antenna0} {rssi}dBm {door}",
    `> Tag: ${EPC},  x Ant:0\t-61.5dBm S\xc3\xbcd`,
  );
  assert.deepEqual(sightings, [{ hex: EPC, antenna: 1, rssi: -61.5, props: { door: "Süd" } }]);
  assert.deepEqual(fit("{:4}{epc:24}{count}", `3000${EPC}12`).sightings, [{ hex: EPC, count: 12 }]);
  assert.deepEqual(fit('{"n":"{id}"}', '{"n":"a b"}').sightings, [{ hex: "", id: "urn:readpoint:id:a%20b" }]);
});

test("a line that does not fit its pattern is noise that says why", () => {
  for (const [line, reason] of [
    ["hello", /it lacks "T"/],
    [`T${EPC.slice(2)},1;`, /\{epc\} does not end/],
    [`T${EPC},x;`, /"x" is no \{antenna\}/],
    [`T${EPC},1;2`, /"2" is left over/],
  ]) {
    const { sightings, noise } = fit("T{epc:24},{antenna};", line);
    assert.deepEqual(sightings, []);
    assert.match(noise[0], reason);
  }
});

test("a pattern that cannot work is refused with the remedy", () => {
  assert.throws(() => parsePattern("^(a+)+$"), /no regular expression/);
  assert.throws(() => parsePattern("{epc}{rssi}"), /where \{epc\} ends/);
  assert.throws(() => parsePattern("{epc} {a} {a}"), /twice/);
  assert.throws(() => parsePattern(`{epc}${"x".repeat(256)}`), /over 256/);
});

test("a pattern of many open fields does not try their combinations", () => {
  const pattern = parsePattern(`${"{}a".repeat(80)}b{epc}`);
  assert.deepEqual(decodeLine(Buffer.from("a".repeat(4096)), "pattern", undefined, { pattern }), []);
});

for (const [format, tag] of Object.entries({
  uid: "04C52583",
  em4100: "3C00CE754C",
  parallax: "3C00CE754C",
  mfrc522: "04C52583",
  gs1: SCAN,
  pattern: EPC,
})) {
  const pattern = "Tag {epc}, {rssi}";
  const settings = { format, pattern: parsePattern(pattern) };
  const frame = spell(tag, { format, pattern });

  test(`${format}: any bytes, however they are cut, give the same reads, and the next frame is read`, () => {
    const [expected] = feed([frame], settings).sightings;
    assert.ok(expected);
    const piece = fc.oneof(
      fc.uint8Array({ maxLength: 40 }).map((bytes) => Buffer.from(bytes).toString("latin1")),
      fc.tuple(fc.nat(frame.length), fc.nat(frame.length)).map(([from, to]) => frame.slice(from, to)),
      fc.constantFrom(frame, "\r", "\n", "\x02", "\x03", "\x1d", "(01)", "8004", "https://a/01/", "%"),
    );
    const property = fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
      const chunks = [...pieces, "\r\n", frame];
      const { sightings } = feed(chunks, settings);
      assert.deepEqual(sightings, feed([chunks.join("")], settings).sightings);
      assert.deepEqual(sightings.at(-1), expected);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test(`${format}: an endless frame is let go of as it comes`, () => {
    assert.equal(feed(Array(100).fill("A".repeat(4096)), settings).noise.length, 100);
  });
}

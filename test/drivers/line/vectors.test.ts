import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { decodeLine } from "../../../drivers/line/decode.ts";
import { spell } from "../../../firmware-shims/line/spell.ts";
import { needs, vector } from "../../support/needs.ts";
import { feed } from "./feed.ts";

const PROTOCOLS = { em4100: "em4100-stx", parallax: "parallax", mfrc522: "mfrc522-text", gs1: "gs1" };
const PROPS = { "01": "gtin", 10: "lot", 17: "expiry", 21: "serial", 99: "ai99" };
const GARBAGE = ["\x00\xff\x13\x80", "\x0212AB\n34\x03\xfe\r\n", `${"\x9a7".repeat(400)}\r\n`];

function framesOf(format) {
  const frames = readFileSync(vector("devices", "frames.jsonl"), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .filter(({ protocol }) => protocol === PROTOCOLS[format])
    .map((frame) => ({
      ...frame,
      bytes: frame.text ?? Buffer.from(frame.hex.replaceAll(" ", ""), "hex").toString("latin1"),
    }));
  assert.ok(frames.length > 0);
  return frames;
}

function expectedOf({ id, uid, cardNumber, elements, ambiguous }) {
  if (elements && !ambiguous) {
    const props = Object.fromEntries(elements.map(([ai, value]) => [PROPS[ai], value]));
    const finer = props.serial ? `21/${props.serial}` : `10/${props.lot}`;
    return [{ hex: "", id: `https://id.gs1.org/01/${props.gtin}/${finer}`, props }];
  }
  if (uid) return [{ hex: uid, id: `urn:epc:raw:${uid.length * 4}.x${uid}` }];
  if (!id) return [];
  const props = { cardNumber: cardNumber ?? Number(`0x${id.slice(2)}`) };
  return [{ hex: id, id: `urn:epc:raw:40.x${id}`, props }];
}

for (const format of Object.keys(PROTOCOLS)) {
  test(
    `${format}: each frame gives its values whole, split at every byte and after garbage`,
    needs("vectors"),
    () => {
      for (const frame of framesOf(format)) {
        const expected = expectedOf(frame);
        const bytes = format === "gs1" ? `${frame.bytes}\r` : frame.bytes;
        const streams = [
          [...bytes],
          ...GARBAGE.flatMap((garbage) => [[garbage + bytes], [...(garbage + bytes)]]),
        ];
        for (let at = 0; at <= bytes.length; at++) streams.push([bytes.slice(0, at), bytes.slice(at)]);
        for (const chunks of streams) assert.deepEqual(feed(chunks, { format }).sightings, expected);
        assert.equal(feed([bytes], { format }).noise.length, frame.ambiguous ? 1 : 0, frame.meaning);
        for (const capture of [bytes, bytes.slice(0, -1)]) {
          assert.deepEqual(decodeLine(Buffer.from(capture, "latin1"), format), expected);
        }
      }
    },
  );
}

test("em4100: no frame with one wrong bit is read as another card", needs("vectors"), () => {
  for (const { bytes, id } of framesOf("em4100")) {
    for (let bit = 0; bit < bytes.length * 8; bit++) {
      const damaged = Buffer.from(bytes, "latin1");
      damaged[bit >> 3] ^= 1 << (bit & 7);
      const onlyLetterCase = damaged.toString("latin1").toUpperCase() === bytes;
      const cards = decodeLine(damaged, "em4100").map(({ hex }) => hex);
      assert.deepEqual(cards, onlyLetterCase ? [id] : []);
    }
  }
});

test("gs1: a wrong check digit is refused", needs("vectors"), () => {
  for (const { bytes, elements } of framesOf("gs1")) {
    const gtin = new Map(elements).get("01");
    const misprinted = bytes.replace(gtin, gtin.slice(0, 13) + ((Number(gtin[13]) + 1) % 10));
    assert.deepEqual(decodeLine(Buffer.from(misprinted), "gs1"), []);
  }
});

test("the shim sends cards byte for byte as the devices do", needs("vectors"), () => {
  const shapes = { rdm6300: "rdm6300", "id-20": "id-12", "raw-checksum-13": "raw-checksum" };
  for (const format of ["em4100", "parallax"]) {
    for (const { id, variant, bytes } of framesOf(format)) {
      assert.equal(spell(id, { format, shape: shapes[variant] }), bytes);
    }
  }
  const { uid, bytes } = framesOf("mfrc522").find(({ text }) => text.includes("MIFARE 1KB"));
  assert.equal(spell(uid, { format: "mfrc522" }), bytes);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { feed } from "./feed.ts";

const EPC = "3074257BF7194E4000000005";

function decode(chunks, settings = {}) {
  const { sightings, noise } = feed(chunks, settings);
  return { tags: sightings.map(({ hex }) => hex), noise };
}

test("a tag is read however it is spelt and ended, split at every byte", () => {
  const lines = [
    `\xef\xbb\xbf${EPC}\r\n`,
    `${EPC}\r`,
    `${EPC.toLowerCase()}\n\n\r\n`,
    "  30 74 25 7b f7 19 4e 40 00 00 00 05 \r\n",
    "3074-257B-F719-4E40:0000:0005\n",
    `0x${EPC}\t\n`,
    `\x02${EPC}\r\n\x03`,
    `\x00\xff${EPC}\n`,
  ];
  const stream = lines.join("");
  const expected = { tags: lines.map(() => EPC), noise: [] };
  assert.deepEqual(decode([...stream]), expected);
  for (let at = 0; at <= stream.length; at++) {
    assert.deepEqual(decode([stream.slice(0, at), stream.slice(at)]), expected);
  }
});

test("noise is counted, never read as a tag, and spares the next line", () => {
  const noise = [
    "Ready v1.2",
    EPC.slice(1),
    "BEEF",
    "4 C5 25 83 1",
    `\xe7\x91${EPC.slice(2)}`,
    "AB".repeat(63),
  ];
  const { tags, noise: reasons } = decode(noise.map((line) => `${line}\n${EPC}\n`));
  assert.deepEqual(tags, Array(noise.length).fill(EPC));
  assert.equal(reasons.length, noise.length);
  assert.equal(reasons[0], '"Ready v1.2" is not a tag of 4 to 62 bytes in hex');
});

test("the tail of an overlong line is not a tag", () => {
  const { tags, noise } = decode(["x".repeat(300), `${EPC}\r\nCAFEF00D\r\n`]);
  assert.deepEqual(tags, ["CAFEF00D"]);
  assert.deepEqual(noise, ["a line is over 256 bytes long"]);
});

test("an endless line is let go of as it comes", () => {
  assert.equal(decode(Array(1000).fill("A".repeat(4096))).noise.length, 1000);
});

test("with `digits`, the rest of a line that was joined halfway is not a tag", () => {
  const { tags, noise } = decode([`${EPC.slice(10)}\n${EPC}\n`], { digits: [24] });
  assert.deepEqual(tags, [EPC]);
  assert.match(noise[0], /does not have 24 digits/);
});

test("any bytes, however they are cut, give the same tags, and the line after them is read", () => {
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 40 }).map((bytes) => Buffer.from(bytes).toString("latin1")),
    fc.constantFrom("\r", "\n", EPC, `\n${EPC}\n`, " ".repeat(250), "\n".repeat(40)),
  );
  const property = fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
    const chunks = [...pieces, "\nCAFEF00D\n"];
    const { tags } = decode(chunks);
    assert.deepEqual(tags, decode([chunks.join("")]).tags);
    assert.equal(tags.at(-1), "CAFEF00D");
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("with `confirmWithin`, a lone phantom is dropped and a card that repeats is read", async () => {
  const clock = new FakeClock();
  const seen = feed(["DEADBEEF\nCAFEF00D\nCAFEF00D\nDEADBEEF\n"], { confirmWithin: 300 }, clock);
  await clock.advance(301);
  seen.push("DEADBEEF\n");
  assert.deepEqual(seen.sightings, [{ hex: "CAFEF00D" }]);
});

test("with `endAfter`, a pause ends a line and a shorter one does not", async () => {
  const clock = new FakeClock();
  const seen = feed([EPC.slice(0, 8)], { endAfter: 50 }, clock);
  for (const rest of [EPC.slice(8, 16), EPC.slice(16)]) {
    await clock.advance(49);
    seen.push(rest);
  }
  await clock.advance(50);
  assert.deepEqual(seen.sightings, [{ hex: EPC }]);
});

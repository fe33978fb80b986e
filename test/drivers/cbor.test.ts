import assert from "node:assert/strict";
import { test } from "node:test";
import * as cborg from "cborg";
import fc from "fast-check";
import { decodeCbor, encodeCbor } from "../../drivers/cbor.ts";

const decodeHex = (hex) => decodeCbor(Buffer.from(hex, "hex"), 100_000);

test("another codec reads what we write, and we read what it writes", () => {
  const plain = fc.jsonValue().map((value) => JSON.parse(JSON.stringify(value).replaceAll("__proto__", "p")));
  fc.assert(
    fc.property(fc.oneof(plain, fc.maxSafeInteger()), (value) => {
      assert.deepEqual(cborg.decode(encodeCbor(value)), value);
      assert.deepEqual(decodeCbor(cborg.encode(value), 1e6), value);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("bytes get no tag, a timestamp stays an integer, and undefined is left out", () => {
  const bytes = encodeCbor({ b: Uint8Array.of(0xc1), t: 1_767_225_600_000, u: undefined });
  assert.equal(bytes.toString("hex"), "a2616241c161741b0000019b76daa800");
  assert.deepEqual(decodeCbor(bytes, 100), { b: Buffer.of(0xc1), t: 1_767_225_600_000 });
});

test("a decoded byte string does not change with its source", () => {
  const source = encodeCbor([Buffer.of(1)]);
  const decoded = decodeCbor(source, 100);
  source.fill(0);
  assert.deepEqual(decoded, [Buffer.of(1)]);
});

test("what is not plain CBOR is refused with its cause", () => {
  assert.throws(() => decodeCbor(Buffer.alloc(11), 10), { code: "too-large" });
  assert.throws(() => decodeHex("d81c81d81d00"), /starts a tag/);
  assert.throws(() => decodeHex("1bffffffffffffffff"), /more than 53 bits/);
  assert.throws(() => decodeHex(`${"81".repeat(65)}00`), /nested more than 64/);
  for (const hex of ["", "8201", "0101", "9affffffff", "5affffffff", "81".repeat(50_000)]) {
    assert.throws(() => decodeHex(hex), { code: "invalid" });
  }
});

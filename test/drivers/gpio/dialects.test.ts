import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { dialectOf, parseChips, parseEdge, parseLines } from "../../../drivers/gpio/dialects.ts";

test("both versions' lists of lines give names and holders", () => {
  const expected = [
    { pin: 0, name: "ID_SDA", holder: undefined },
    { pin: 8, name: "GPIO8", holder: "spi0 CS0" },
    { pin: 53, name: undefined, holder: "kernel" },
  ];
  const v1 = [
    "gpiochip0 - 54 lines:",
    '\tline   0:     "ID_SDA"       unused   input  active-high ',
    '\tline   8:      "GPIO8"   "spi0 CS0"  output   active-low [used]',
    "\tline  53:      unnamed       kernel   input  active-high [used]",
  ];
  const v2 = [
    '\tline   0:\t"ID_SDA"        \tinput',
    '\tline   8:\t"GPIO8"         \toutput active-low consumer="spi0 CS0"',
    '\tline  53:\tunnamed         \tinput consumer="kernel"',
  ];
  assert.deepEqual([parseLines(v1), parseLines(v2)], [expected, expected]);
});

test("a fall is 0 or 2, and unpadded nanoseconds are no fraction", () => {
  for (const text of ["17 0 3.5000000", "17 2 3.005000000"]) {
    assert.deepEqual(parseEdge(text), { pin: 17, high: false, at: 3005 });
  }
});

test("tools of an unknown version are refused", () => {
  assert.throws(() => dialectOf(["gpiodetect (libgpiod) v3.0"]), /libgpiod 1 or 2/);
});

test("any output gives whole numbers or nothing", () => {
  const piece = fc.oneof(
    fc.string(),
    fc.constantFrom("\tline ", "17", " 1 ", "3.5", ": ", '"', "unnamed ", "gpiochip0 ["),
  );
  const property = fc.property(fc.array(piece), (pieces) => {
    const text = pieces.join("");
    for (const { pin } of [...parseLines([text]), parseEdge(text) ?? { pin: 0 }])
      assert.ok(Number.isInteger(pin));
    for (const { name } of parseChips([text])) assert.match(name, /^gpiochip\d+$/);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { parseCapabilities, parseConfiguration } from "../../../drivers/llrp/capabilities.ts";
import { decodeLlrp } from "../../../drivers/llrp/decode.ts";
import { frame, message, parameter, u8, u16, u32, utf8 } from "../../../drivers/llrp/encode.ts";
import { Fields, Malformed } from "../../../drivers/llrp/fields.ts";
import { Framer, LARGEST_FRAME } from "../../../drivers/llrp/framer.ts";
import { antennasOf, capabilitiesOf, DEFAULT_MODEL } from "../../../firmware-shims/llrp/model.ts";
import { event, framesIn, OTHER_TAG, report, scripted, status, TAG, tagData } from "./rig.ts";

function decode(...frames) {
  const noise = [];
  return { sightings: decodeLlrp(Buffer.concat(frames), (reason) => noise.push(reason)), noise };
}

const custom = parameter(1023, u32(25882), u32(57), u16(1));
const antenna = parameter(1, u16(2));

test("unknown and custom parameters are skipped", () => {
  const posingAsTv = Buffer.from("00060004", "hex");
  const tag = tagData(TAG, custom, parameter(999), posingAsTv, parameter(9, u32(1)), antenna);
  assert.deepEqual(decode(report(custom, tag)), { sightings: [{ hex: TAG, antenna: 2 }], noise: [] });
});

test("an unknown TV costs the rest of its read, and no other read", () => {
  const { sightings, noise } = decode(report(tagData(TAG, parameter(99), antenna), tagData(OTHER_TAG)));
  assert.deepEqual(sightings, [{ hex: TAG }, { hex: OTHER_TAG }]);
  assert.equal(noise.length, 1);
});

test("an EPC that is empty, overlong or cut short is noise", () => {
  const epc = (bits, bytes) => parameter(240, parameter(241, u16(bits), Buffer.alloc(bytes, 0xab)));
  const { sightings, noise } = decode(report(epc(0, 0), epc(520, 65), epc(96, 4), epc(512, 64)));
  assert.deepEqual(sightings, [{ hex: "AB".repeat(64) }]);
  assert.equal(noise.length, 3);
});

test("a garbage timestamp, antenna 0 and count 0 are left out", () => {
  const tag = tagData(TAG, parameter(1, u16(0)), parameter(4, Buffer.alloc(8, 0xff)), parameter(8, u16(0)));
  assert.deepEqual(decode(report(tag)).sightings, [{ hex: TAG }]);
});

test("a capture that is cut short or turns to garbage gives its reads, and says so", () => {
  const whole = report(tagData(TAG));
  for (const [tail, complaint] of [
    [whole.subarray(0, 12), /12 bytes are no whole LLRP message/],
    [Buffer.from("HTTP/1.1 400"), /12 bytes are no whole LLRP message/],
  ]) {
    const { sightings, noise } = decode(whole, tail);
    assert.deepEqual(sightings, [{ hex: TAG }]);
    assert.match(noise.join(), complaint);
  }
});

test("a frame's length is refused from its header alone, below 10 bytes and above the limit", () => {
  const header = (length) => Buffer.concat([u16(0x043d), u32(length), u32(0)]);
  for (const length of [0, 9, LARGEST_FRAME + 1, 2 ** 32 - 1]) {
    assert.throws(() => framesIn(header(length)), Malformed);
    assert.throws(() => framesIn(header(length).subarray(0, 4), header(length).subarray(4)), Malformed);
  }
  assert.equal(framesIn(header(LARGEST_FRAME), Buffer.alloc(LARGEST_FRAME - 10)).length, 1);
});

test("a reader's text loses its control characters", () => {
  assert.equal(new Fields(0, utf8("bad\x1b[2J\r\nfield\0\0")).text(), "bad [2J field");
});

const SEEDED = { seed: 5084, numRuns: 2000 };
const epcData = parameter(240, parameter(241, u16(128), Buffer.alloc(16, 7)), antenna);
const traffic = Buffer.concat([
  report(tagData(TAG, antenna, parameter(6, u8(200)), parameter(4, Buffer.alloc(8)), custom), epcData),
  event(parameter(255, u8(0), u16(1)), parameter(252, utf8("fault"), antenna), parameter(250, u8(80))),
  frame(message(100, status(109, "no")), 0),
  frame(message(62), 1),
]);

function damaged(original) {
  const edits = fc.array(fc.tuple(fc.nat(original.length - 1), fc.nat(255)), { maxLength: 8 });
  return edits.map((changes) => {
    const bytes = Buffer.from(original);
    for (const [at, byte] of changes) bytes[at] = byte;
    return bytes;
  });
}
const random = fc.uint8Array({ maxLength: 200, size: "max" }).map((bytes) => Buffer.from(bytes));
const framed = fc.tuple(fc.constantFrom(61, 63, 100), random).map(([type, body]) => frame({ type, body }, 0));
const hostile = fc.oneof(damaged(traffic), framed, random);

test("fuzz: the framer gives the same frames for any split, and holds less than one frame", () => {
  const run = (bytes, size) => {
    const frames = [];
    const framer = new Framer((type, id, all, start, end) =>
      frames.push([type, id, all.toString("hex", start, end)]),
    );
    try {
      for (let at = 0; at < bytes.length; at += size) framer.push(bytes.subarray(at, at + size));
    } catch (error) {
      assert.ok(error instanceof Malformed);
      return [...frames, "refused"];
    }
    const taken = frames.reduce((sum, [, , hex]) => sum + 10 + hex.length / 2, 0);
    assert.equal(framer.waiting, bytes.length - taken);
    return frames;
  };
  const sizes = fc.integer({ min: 1, max: 40 });
  fc.assert(
    fc.property(hostile, sizes, (bytes, size) => assert.deepEqual(run(bytes, size), run(bytes, 1000))),
    SEEDED,
  );
});

test("fuzz: a session takes any bytes without a throw, and fails at most once", async () => {
  const survives = async (bytes) => {
    const rig = scripted();
    await rig.ready;
    rig.feed(bytes);
    for (const { hex } of rig.sightings) assert.match(hex, /^([0-9A-F]{2}){1,64}$/);
    assert.ok(rig.failures.length <= 1);
  };
  await fc.assert(fc.asyncProperty(hostile, survives), { ...SEEDED, numRuns: 1000 });
});

test("fuzz: damaged capabilities and configurations parse, or are called malformed", () => {
  const model = { ...DEFAULT_MODEL, powers: [10, 20], channels: [865_700] };
  const reply = Buffer.concat([...capabilitiesOf(model), ...antennasOf(model)]);
  const parses = (bytes) => {
    try {
      parseCapabilities(new Fields(11, bytes));
      parseConfiguration(new Fields(12, bytes));
      return true;
    } catch (error) {
      return error instanceof Malformed;
    }
  };
  fc.assert(fc.property(damaged(reply), parses), SEEDED);
});

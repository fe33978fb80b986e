import assert from "node:assert/strict";
import { test } from "node:test";
import { decodeChafon } from "../../../drivers/chafon/decode.ts";
import { frame } from "../../../drivers/chafon/frames.ts";
import { OTHER, rigOf, TAG, target } from "../uhf/rig.ts";
import { bytesOf } from "../uhf/vectors.ts";

const reply = (hex) => frame(0, [...bytesOf(hex)]);
const hexes = (hex) => decodeChafon(reply(hex)).map((tag) => tag.hex);

test("a pushed tag shows its dialect, and statistics and heartbeats are no tags", () => {
  assert.deepEqual(decodeChafon(reply(`EE00 08 0C${TAG} 50`)), [
    { hex: TAG, antenna: 4, props: { rssiRaw: 80 } },
  ]);
  assert.deepEqual(hexes("EE00 010C0000"), ["010C0000"]);
  assert.deepEqual(hexes("EE28 00000001 01000000 00000009"), []);
  assert.deepEqual(hexes("0126 01 0010 00000020"), []);
});

test("EPCs full of zeros do not pass for a list in the other dialect", () => {
  const zeros = "00".repeat(12);
  for (let count = 1; count <= 16; count++) {
    const head = count.toString(16).padStart(2, "0");
    assert.deepEqual(hexes(`0101 ${head} ${`0C${zeros}`.repeat(count)}`), Array(count).fill(zeros));
    assert.deepEqual(hexes(`0104 02 ${head} ${`0C${zeros}00`.repeat(count)}`), Array(count).fill(zeros));
  }
});

test("a tag without an EPC does not cost the others in its frame", () => {
  assert.deepEqual(hexes(`0102 02 00 0C${TAG}`), [TAG]);
  assert.deepEqual(hexes(`0102 01 02 0050 0C${TAG}50`), [TAG]);
});

test("a tag pushed after an empty list is read, right behind a network keepalive", async () => {
  const rig = await rigOf("chafon", { dialect: 18, tags: [] }).start();
  rig.shim.link.write(Buffer.concat([bytesOf("560000000000"), reply(`EE00${OTHER}`)]));
  assert.deepEqual([await rig.seenWithin(1), rig.noise], [[OTHER], []]);
});

test("an unknown type is told by its answer's length, and a contradiction asks for the dialect", async () => {
  const connect = (type, settings = {}) => {
    const rig = rigOf("chafon", { dialect: 18 }, settings);
    rig.shim.firmware.state.type = type;
    return rig.start();
  };
  assert.match((await connect(0x77)).session.identity.model, /UHFReader18 type 77/);
  await assert.rejects(connect(0x0c), /Set dialect to 18 or 288/);
  assert.deepEqual(await (await connect(0x0c, { dialect: 18 })).seenWithin(300), [TAG]);
});

test("settings are written to the reader's own address, and only where they differ", async () => {
  const rig = rigOf("chafon", {}, { region: "EU", power: 20, antennas: [1, 3] });
  const { state } = rig.shim.firmware;
  Object.assign(state, { address: 7, scanTime: 255 });
  await rig.connect();
  assert.deepEqual(
    [state.frequencies, state.power, state.antennaBits, state.scanTime],
    [[0x4e, 0], 20, 5, 20],
  );
  rig.shim.requests.length = 0;
  await rig.connect();
  assert.deepEqual(
    rig.shim.requests.map((request) => request.toString("hex", 1, 3)),
    ["ff21", "0776"],
  );
});

test("a wrong bus address, and a setting that the dialect lacks, are named", async () => {
  await assert.rejects(rigOf("chafon", {}, { busAddress: 3 }).connect(), /busAddress 3/);
  await assert.rejects(rigOf("chafon", { dialect: 18 }, { antennas: [2] }).connect(), /one antenna/);
});

test("a reboot in the middle of a round costs only that round", async () => {
  const rig = await rigOf("chafon").start();
  rig.shim.firmware.reboot();
  assert.deepEqual([await rig.seenWithin(4000), rig.failures], [[TAG], []]);
});

test("an offset past one byte is refused, not wrapped around", async () => {
  const rig = await rigOf("chafon").connect();
  await assert.rejects(rig.access("write", target(), "user", 256, bytesOf("CAFE")), /first 256 words/);
});

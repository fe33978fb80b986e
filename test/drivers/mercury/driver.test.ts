import assert from "node:assert/strict";
import { test } from "node:test";
import { decodeMercury } from "../../../drivers/mercury/decode.ts";
import { frame } from "../../../drivers/mercury/frames.ts";
import { u16 } from "../../../drivers/uhf/bytes.ts";
import { OTHER, rigOf, TAG, target } from "../uhf/rig.ts";
import { bytesOf } from "../uhf/vectors.ts";

const streamed = (mask, record) => frame([0x22, 0, 0], [0x10, 0, 0x1b, ...u16(mask), 1, ...bytesOf(record)]);
const withId = (id) => `${(id.length * 4 + 16).toString(16).padStart(4, "0")}${id}0000`;

test("every combination of metadata fields leaves the EPC in its place", () => {
  const fields = ["03", "C4", "22", "0E1640", "00000127", "00AE", "05", "000CABC0", "0F", "02", "00", "01"];
  for (let mask = 0; mask < 0x1000; mask++) {
    const metadata = fields.filter((_, bit) => mask & (1 << bit)).join("");
    assert.deepEqual(decodeMercury(streamed(mask, metadata + withId(`3000${TAG}`))), [
      {
        hex: TAG,
        pc: 0x3000,
        ...(mask & 1 && { count: 3 }),
        ...(mask & 2 && { rssi: -60 }),
        ...(mask & 4 && { antenna: 2 }),
        ...(mask & 0x80 && { props: { data: "ABC0" } }),
      },
    ]);
  }
});

test("XPC words are no part of the EPC, and a tag that is not Gen2 has no PC", () => {
  const hexOf = (mask, record) => decodeMercury(streamed(mask, record))[0].hex;
  assert.equal(hexOf(0, withId(`3A000040${TAG}`)), TAG);
  assert.equal(hexOf(0, withId(`420080401234${TAG}`)), TAG);
  assert.equal(hexOf(0, withId(`F800${"AB".repeat(62)}`)), "AB".repeat(62));
  assert.equal(hexOf(0x40, `03${withId("E004000012345678")}`), "E004000012345678");
});

test("a record that is cut short, or has unknown fields, is noise", () => {
  const noise = [];
  const frames = [streamed(0, "0080300012"), streamed(0x1000, `00${withId(`3000${TAG}`)}`)];
  assert.deepEqual(
    decodeMercury(Buffer.concat(frames), (reason) => noise.push(reason)),
    [],
  );
  assert.match(noise.join(), /cut short.*mask 1000/);
});

test("the region is the configured one, else the one held, else asked for", async () => {
  const regionOf = async (held, region) =>
    (await rigOf("mercury", { region: held }, { region }).start()).shim.firmware.state.region;
  assert.equal(await regionOf(0, "US"), 0x0d);
  assert.equal(await regionOf(0x0d, "EU"), 0x08);
  assert.equal(await regionOf(0x05, undefined), 0x05);
  await assert.rejects(regionOf(0, undefined), /holds no radio region. Set region .*US, EU/);
  await assert.rejects(regionOf(0, "NA"), /not made for region NA/);
});

test("power is set, and too much of it names the module's range", async () => {
  const { state } = (await rigOf("mercury", {}, { power: 22.5 }).start()).shim.firmware;
  assert.deepEqual([state.readPower, state.writePower], [2250, 2250]);
  await assert.rejects(
    rigOf("mercury", {}, { writePower: 30 }).start(),
    /30 dBm. Set writePower from 0 to 27/,
  );
});

test("a module in its bootloader is booted", async () => {
  const rig = await rigOf("mercury", { bootloader: true }).start();
  assert.deepEqual(rig.session.identity, { maker: "ThingMagic", model: "M6e Nano", firmware: "01.07.01.02" });
  assert.deepEqual(await rig.seenWithin(200), [TAG]);
});

test("a reboot is named, and one whose announcement was lost is healed", async () => {
  const rig = await rigOf("mercury", { region: 0 }, { region: "EU" }).start();
  rig.shim.faults.damagedFrames = 1;
  rig.shim.firmware.reboot();
  assert.deepEqual(await rig.seenWithin(4000), [TAG]);
  assert.deepEqual([rig.shim.firmware.state.region, rig.failures], [0x08, []]);
  rig.shim.firmware.reboot();
  await rig.clock.advance(1);
  assert.match(rig.failures[0], /has rebooted/);
});

test("a tag is reached on the antenna that sees it, and only on the one asked for", async () => {
  const tags = [OTHER, { hex: TAG, antenna: 2, tid: "E2801160" }];
  const rig = await rigOf("mercury", { tags }, { antennas: [1, 2] }).connect();
  assert.deepEqual(await rig.access("read", target(), "tid", 0, 2), bytesOf("E2801160"));
  await assert.rejects(rig.access("read", { ...target(), antenna: 1 }, "tid", 0, 2), { failure: "no-tag" });
  await rig.finish(rig.session.start());
  assert.deepEqual(await rig.seenWithin(200), [OTHER, TAG]);
});

test("an EPC of over 255 bits can be the target", async () => {
  const hex = "AB".repeat(32);
  const rig = await rigOf("mercury", { tags: [TAG, hex] }).connect();
  assert.deepEqual(await rig.access("read", target(hex), "epc", 2, 16), bytesOf(hex));
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { tagFailureOf } from "../../../drivers/m100/access.ts";
import { decodeM100 } from "../../../drivers/m100/decode.ts";
import { encode } from "../../../drivers/m100/frames.ts";
import { u16 } from "../../../drivers/uhf/bytes.ts";
import { tagCrc } from "../../../drivers/uhf/gen2.ts";
import { OTHER, rigOf, TAG, target } from "../uhf/rig.ts";
import { bytesOf } from "../uhf/vectors.ts";

function notice(id, { command = 0x22, crc = tagCrc(bytesOf(id)) } = {}) {
  const parameters = Buffer.from([0xdd, ...bytesOf(id), ...u16(crc)]);
  return encode({ framing: "AA-DD", kind: 2, command, parameters });
}

test("an EPC may hold a whole frame, follow XPC words, or come under command 27", () => {
  const inner = `${notice("0800CAFE").toString("hex").toUpperCase()}`;
  assert.deepEqual(decodeM100(notice(`3800${inner}`)), [{ pc: 0x3800, hex: inner, rssi: -35 }]);
  assert.equal(decodeM100(notice(`420080001234${TAG}`))[0].hex, TAG);
  assert.equal(decodeM100(notice(`3000${TAG}`, { command: 0x27 }))[0].hex, TAG);
});

test("a frame with the right sum and the wrong tag CRC is no tag", () => {
  assert.deepEqual(decodeM100(notice(`3000${TAG}`, { crc: 0 })), []);
});

test("the manual's error codes have their names", () => {
  const names = [0xa3, 0xb3, 0xc4, 0xbb, 0x16, 0xaf, 0x17].map(tagFailureOf);
  assert.deepEqual(names, ["overrun", "overrun", "locked", "power", "password", "other", undefined]);
});

test("a sleeping module is woken, in either framing", async () => {
  for (const framing of ["BB-7E", "AA-DD"]) {
    const rig = rigOf("m100", { framing });
    rig.shim.firmware.state.asleep = true;
    assert.equal((await rig.start()).session.identity.model, "M100 26dBm V1.0");
  }
});

test("the region is the configured one, else the one held, else asked for", async () => {
  const regionOf = async (held, region) =>
    (await rigOf("m100", { region: held }, { region }).start()).shim.firmware.state.region;
  assert.equal(await regionOf(1, "EU"), 3);
  assert.equal(await regionOf(2, undefined), 2);
  await assert.rejects(regionOf(0, undefined), /holds no radio region/);
});

test("after a reboot the settings are back before reading resumes", async () => {
  const rig = await rigOf("m100", {}, { region: "EU", power: 18.5 }).start();
  rig.shim.firmware.reboot();
  assert.deepEqual(await rig.seenWithin(1000), [TAG]);
  const { region, power } = rig.shim.firmware.state;
  assert.deepEqual([region, power, rig.failures], [3, 1850, []]);
});

test("an inventory that runs out of rounds is renewed, and no setting is written again", async () => {
  const rig = await rigOf("m100", {}, { region: "EU", power: 20 }).start();
  rig.shim.requests.length = 0;
  rig.shim.firmware.state.rounds = 0;
  assert.deepEqual(await rig.seenWithin(1000), [TAG]);
  assert.deepEqual(
    rig.shim.requests.map((request) => request[2]),
    [0x28, 0x08, 0xb7, 0x0d, 0x12, 0x27],
  );
});

test("a session left by another program does not make the select miss", async () => {
  const rig = rigOf("m100", { tags: [OTHER, { hex: TAG, pc: 0x3400 }] });
  rig.shim.firmware.state.query = 0x1220;
  await rig.connect();
  await rig.access("write", target(), "user", 0, bytesOf("CAFE"));
  assert.equal(rig.shim.field.find(TAG).banks.user[0], 0xca);
});

test("an EPC too long for a mask, or a second antenna, is refused", async () => {
  const rig = await rigOf("m100").connect();
  await assert.rejects(rig.access("kill", target("AB".repeat(30)), 1), /1 to 14 whole/);
  await assert.rejects(rig.access("kill", { ...target(), antenna: 2 }, 1), /no antenna 2/);
});

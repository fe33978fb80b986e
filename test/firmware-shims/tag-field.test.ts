import assert from "node:assert/strict";
import { test } from "node:test";
import { lockPayload } from "../../drivers/tag-access.ts";
import { tagCrc } from "../../drivers/uhf/gen2.ts";
import { Gen2Tag, TagField } from "../../firmware-shims/tag-field.ts";

const TAG = "3074257BF7194E4000000005";
const bytes = (hex) => Buffer.from(hex, "hex");

function lock(tag, locks, password) {
  const { mask, action } = lockPayload(locks);
  tag.lock(mask, action, password);
}

test("the CRC gives Gen2's check value, and follows the PC and EPC", () => {
  assert.equal(tagCrc(Buffer.from("123456789")), 0xd64e);
  const tag = new Gen2Tag({ hex: TAG });
  tag.write("epc", 1, bytes("08001111"));
  assert.deepEqual([tag.hex, tag.pc, tag.crc], ["1111", 0x0800, tagCrc(bytes("08001111"))]);
  assert.throws(() => tag.write("epc", 1, bytes("F800")), { code: 3 });
});

test("a tag keeps its memory while out of view, and a killed one stays away", () => {
  const field = new TagField([TAG, "AAAA"]);
  const [tag, other] = [field.find(TAG), field.find("aaaa")];
  assert.notEqual(tag.tid, other.tid);
  tag.write("epc", 2, bytes("BEEF"));
  assert.throws(() => other.kill(0), { code: 0 });
  other.write("reserved", 0, bytes("00000009"));
  assert.throws(() => other.kill(8), { failure: "password" });
  other.kill(9);
  field.setTags([]);
  field.setTags([TAG, "AAAA"]);
  assert.deepEqual(field.sightings(), [{ hex: `BEEF${TAG.slice(4)}`, pc: 0x3000 }]);
});

test("a mask selects by bits, on any bank and antenna", () => {
  const field = new TagField(["A800", { hex: "A000", antenna: 2 }]);
  const select = (bits, antenna) =>
    field.select({ bank: "epc", pointer: 32, bits, data: bytes("A8") }, antenna).map(({ tag }) => tag.hex);
  assert.deepEqual([select(4), select(5), select(4, 2)], [["A800", "A000"], ["A800"], ["A000"]]);
});

test("locks need the password, and permanent ones never change", () => {
  const tag = new Gen2Tag({ hex: TAG });
  assert.throws(() => tag.write("tid", 0, bytes("0000")), { code: 4 });
  tag.write("reserved", 2, bytes("00000007"));
  assert.throws(() => lock(tag, { user: "lock" }), { failure: "password" });
  lock(tag, { user: "lock", accessPassword: "lock", epc: "permalock" }, 7);
  assert.throws(() => tag.write("user", 0, bytes("0001")), { code: 4 });
  assert.throws(() => tag.read("reserved", 2, 2), { code: 4 });
  assert.throws(() => tag.write("epc", 2, bytes("0001"), 7), { code: 4 });
  assert.throws(() => lock(tag, { epc: "unlock" }, 7), { code: 4 });
  tag.write("user", 0, bytes("0001"), 7);
  assert.deepEqual(tag.read("user", 0, 1), bytes("0001"));
});

test("faults: a write that does not stick, and too little power", () => {
  const field = new TagField([TAG]);
  field.faults.writesDoNotStick = true;
  field.find(TAG).write("user", 0, bytes("0001"));
  field.faults.lowPower = true;
  assert.throws(() => field.find(TAG).write("user", 0, bytes("0001")), { code: 0x0b });
  assert.deepEqual(field.find(TAG).read("user", 0, 1), bytes("0000"));
});

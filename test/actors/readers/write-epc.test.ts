import assert from "node:assert/strict";
import { test } from "node:test";
import { newEpcOf, writeEpc } from "../../../actors/readers/requests/write-epc.ts";
import { ReadpointError } from "../../../drivers/errors.ts";
import { TagError } from "../../../drivers/tag-access.ts";
import { Gen2Tag } from "../../../firmware-shims/gen2-tag.ts";

const OLD = "E20000172211014418905449";
const SGTIN = "3074257BF7194E4000000005";

function inField(pc = 0x3000, faults = {}) {
  const tag = new Gen2Tag({ hex: OLD, pc }, faults);
  const writes = [];
  const reach = async (target, work) => {
    if (target.hex !== tag.hex) throw new TagError("no-tag", target);
    try {
      return work();
    } catch (error) {
      throw new TagError(error.failure, target);
    }
  };
  const access = {
    read: (target, ...rest) => reach(target, () => tag.read(...rest)),
    write: (target, ...rest) => reach(target, () => writes.push(rest) && tag.write(...rest)),
  };
  const write = (epc, hex = OLD) => writeEpc(access, { hex, accessPassword: 0 }, newEpcOf({ epc }));
  return { tag, writes, access, write };
}

for (const [what, oldPc, epc, hex, pc] of [
  ["one of the same length", 0x3000, "urn:epc:tag:sgtin-96:3.0614141.812345.5", SGTIN, 0x3000],
  ["a shorter one, keeping the user-memory bit", 0x3400, "0xabcd 1234", "ABCD1234", 0x1400],
  ["a longer one", 0x3000, "11".repeat(16), "11".repeat(16), 0x4000],
  ["a GS1 one over an ISO one", 0x31a2, "urn:epc:tag:sgtin-96:3.0614141.812345.5", SGTIN, 0x3000],
  ["a GS1 one, keeping the attribute bits", 0x3001, "urn:epc:tag:sgtin-96:3.0614141.812345.5", SGTIN, 0x3001],
  ["an ISO one", 0x3000, "urn:epc:raw:32.xA2.x1234ABCD", "1234ABCD", 0x11a2],
]) {
  test(`the PC word is right after writing ${what}`, async () => {
    const { tag, write } = inField(oldPc);
    assert.equal((await write(epc)).hex, hex);
    assert.deepEqual([tag.hex, tag.pc], [hex, pc]);
  });
}

test("an EPC that does not fit, or an absent tag, is found out before any write", async () => {
  const { writes, write } = inField();
  await assert.rejects(write("11".repeat(18)), { failure: "overrun" });
  await assert.rejects(write("1111", SGTIN), { failure: "no-tag" });
  assert.deepEqual(writes, []);
});

test("a write that the device only claims, or that fades, is no success", async () => {
  await assert.rejects(inField(0x3000, { writesDoNotStick: true }).write(SGTIN), { failure: "unknown" });
  await assert.rejects(inField(0x3000, { lowPower: true }).write(SGTIN), { failure: "unknown" });
});

test("a device that refuses the read-back does not hide that the tag was written", async () => {
  const { access, writes, write } = inField();
  const { read } = access;
  access.read = (...args) =>
    writes.length ? Promise.reject(new ReadpointError("device", "Too hot.")) : read(...args);
  await assert.rejects(write(SGTIN), { failure: "unknown", message: /was sent.*Too hot/ });
});

test("a device that answers with another tag's memory is caught", async () => {
  const { access, write } = inField();
  access.read = async () => Buffer.from(`3000${OLD}`, "hex");
  await assert.rejects(write(SGTIN), { failure: "mismatch", message: new RegExp(OLD) });
});

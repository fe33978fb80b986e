import assert from "node:assert/strict";
import { test } from "node:test";
import { LONGER, OTHER, rigOf, TAG, target } from "./rig.ts";
import { bytesOf } from "./vectors.ts";

const VARIANTS = [
  ["mercury", {}, "FFF0"],
  ["m100", { framing: "BB-7E" }, "BB020101F0"],
  ["m100", { framing: "AA-DD" }, "AA020101F0"],
  ["chafon", { dialect: 18 }, "F00001"],
  ["chafon", { dialect: 288 }, "F00001"],
];

for (const [kind, variant, falseHeader] of VARIANTS) {
  const name = [kind, ...Object.values(variant)].join(" ");
  const rigWith = (options = {}) => rigOf(kind, { ...variant, ...options });

  test(`${name}: a stream left running is stopped, and reading starts and stops at will`, async () => {
    const rig = await rigWith({ streaming: true }).connect();
    assert.deepEqual(await rig.seenWithin(500), []);
    for (let times = 0; times < 2; times++) {
      await rig.finish(rig.session.start());
      await rig.finish(rig.session.probe());
      assert.deepEqual(await rig.seenWithin(500), [TAG]);
      await rig.finish(rig.session.stop());
      await rig.finish(rig.session.probe());
      assert.deepEqual(await rig.seenWithin(5000), []);
    }
    assert.deepEqual([rig.failures, rig.noise], [[], []]);
  });

  test(`${name}: a false header before every frame, on a line that then goes quiet, loses nothing`, async () => {
    const rig = await rigWith({ tags: [], faults: { noise: bytesOf(falseHeader) } }).start();
    rig.shim.report([OTHER]);
    assert.deepEqual(await rig.seenWithin(400), [OTHER]);
    assert.deepEqual(rig.failures, []);
  });

  test(`${name}: an empty field gives heartbeats, and a damaged frame does not end the session`, async () => {
    const rig = await rigWith({ tags: [] }).start();
    rig.shim.faults.damagedFrames = 1;
    await rig.clock.advance(6000);
    assert.ok(rig.beats >= 3);
    assert.deepEqual(rig.failures, []);
  });

  test(`${name}: a wrong baud rate is named, whether the device is quiet or streams`, async () => {
    const faults = { wrongBaud: true };
    await assert.rejects(rigWith({ faults }).connect(), /No \w+ reader answers.*baud rate \(\d+ from/);
    await assert.rejects(rigWith({ faults, streaming: true }).connect(), /sends bytes, but no .*baud rate/);
  });

  test(`${name}: a module that falls silent ends the session`, async () => {
    const rig = await rigWith().start();
    rig.shim.faults.silent = true;
    await rig.clock.advance(8000);
    assert.match(rig.failures[0], /did not answer.*power supply/);
  });

  test(`${name}: the end of the link rejects what waits for the device`, async () => {
    const rig = await rigWith().connect();
    rig.shim.faults.silent = true;
    const waiting = [rig.session.probe(), rig.session.access.read(target(), "tid", 0, 2)];
    await rig.clock.advance(10);
    rig.abort();
    await Promise.all(waiting.map((promise) => assert.rejects(promise, /The link is gone/)));
  });

  test(`${name}: a fault that comes with every round is told once`, async () => {
    const inventoryStatus = { mercury: 0x0505, m100: 0x20, chafon: 0xf8 }[kind];
    const rig = await rigWith({ faults: { inventoryStatus } }).start();
    await rig.clock.advance(5000);
    assert.equal(rig.notices.length, 1);
    assert.match(rig.notices[0].message, /antenna|channels are busy/);
    assert.deepEqual(rig.failures, []);
  });

  test(`${name}: only the target is written, locked and killed, and each failure has its name`, async () => {
    const rig = await rigWith({ tags: [OTHER, TAG] }).connect();
    const fails = (failure, ...args) => assert.rejects(rig.access(...args), { failure });
    const data = Buffer.from(Array.from({ length: 64 }, (_, at) => 0x7e + at));
    await rig.access("write", target(), "user", 0, data);
    assert.deepEqual(await rig.access("read", target(), "user", 0, 32), data);
    await fails("overrun", "read", target(), "user", 30, 3);
    await fails("no-tag", "read", target("3074257BF7194E4000000007"), "tid", 0, 2);
    await rig.access("write", target(), "reserved", 0, bytesOf("DEADBEEF F0000001"));
    await rig.access("lock", target(TAG, 0xf0000001), { user: "lock", killPassword: "lock" });
    await fails("locked", "write", target(), "user", 0, data);
    await fails("locked", "read", target(), "reserved", 0, 2);
    await fails("password", "write", target(TAG, 7), "user", 0, data);
    await fails("password", "kill", target(), 7);
    rig.shim.field.faults.lowPower = true;
    await fails("power", "write", target(TAG, 0xf0000001), "user", 0, data);
    rig.shim.field.faults.lowPower = false;
    await rig.access("kill", target(), 0xdeadbeef);

    assert.deepEqual(rig.shim.field.find(OTHER).banks.user, Buffer.alloc(64));
    await rig.finish(rig.session.start());
    assert.deepEqual(await rig.seenWithin(300), [OTHER]);
    assert.deepEqual(rig.failures, []);
  });

  test(`${name}: a tag whose EPC only starts with the target is never touched`, async () => {
    const rig = await rigWith({ tags: [LONGER] }).connect();
    const write = (hex = TAG) => rig.access("write", target(hex), "user", 0, bytesOf("CAFE"));
    await assert.rejects(write(), { failure: "no-tag" });
    await assert.rejects(write(""), { code: "unsupported" });
    rig.shim.field.setTags([LONGER, TAG]);
    if (kind === "chafon") await assert.rejects(write(), { code: "conflict", message: new RegExp(LONGER) });
    else await write();
    assert.equal(rig.shim.field.find(TAG).banks.user[0], kind === "chafon" ? 0 : 0xca);
    assert.equal(rig.shim.field.find(LONGER).banks.user[0], 0);
  });

  test(`${name}: memory that one command cannot hold is moved in parts`, async () => {
    const rig = await rigWith().connect();
    rig.shim.field.find(TAG).banks.user = Buffer.alloc(400);
    const data = Buffer.from(Array.from({ length: 302 }, (_, at) => at % 251));
    await rig.access("write", target(), "user", 3, data);
    assert.deepEqual(rig.shim.field.find(TAG).banks.user.subarray(6, 308), data);
    assert.deepEqual(await rig.access("read", target(), "user", 3, 151), data);
  });
}

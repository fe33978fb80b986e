// What every driver must do, behind the real reader machine and against its shim.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { describe, test } from "node:test";
import { readerCalls } from "../../../actors/readers/calls.ts";
import { SHIMS } from "../../../firmware-shims/catalog.ts";
import { cuesOf, replay } from "../../../firmware-shims/replay.ts";
import { serve } from "../../../firmware-shims/serve/serve.ts";
import { DECODERS } from "../../../runtime/cli/decode/decoders.ts";
import { readRecording } from "../../../runtime/cli/decode/recording.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { DEVICES, EPCS, startReader, startShim } from "./devices.ts";

const [TARGET, BYSTANDER] = EPCS;
const RENAMED = "3074257BF7194E40000003E8";

function forEvery(what, run, applies = (_device) => true) {
  describe(what, { concurrency: true }, () => {
    for (const device of DEVICES.filter(applies)) test(device.title, device.needs, (t) => run(t, device));
  });
}

async function connect(t, device, settings = {}) {
  const shim = await startShim(t, device);
  const reader = await startReader(t, device, shim.at, settings);
  await reader.reads();
  return { shim, reader };
}

/** The first tag leaves, so a read of the second alone shows that reads are new. */
async function assertReadsAfresh(shim, reader, device) {
  reader.take();
  shim.setTags([{ hex: device.tags[1] }]);
  await reader.reads([device.seenAs[1]]);
  assert.equal(reader.fault, undefined);
}

test("the suite covers every reader that has an address", () => {
  const covered = new Set(DEVICES.map(({ driver }) => driver));
  assert.deepEqual(
    Object.keys(SHIMS).filter((name) => !/^zpl$|-iot$/.test(name) && !covered.has(name)),
    [],
  );
});

forEvery(
  "unplugged in mid-frame, a device invents no tag and is read again on its return",
  async (t, device) => {
    const { shim, reader } = await connect(t, device);
    assert.deepEqual(
      (await reader.call(readerCalls.status)).can.filter((can) => !/puts/.test(can)),
      device.can,
    );
    shim.setTags([]);
    if (device.driver !== "llrp") shim.faults.silent?.(true);
    shim.send(device.half);
    await until("half a frame", () => reader.hasReceived(device.half));
    await shim.unplug();
    await until("the fault", () => reader.fault && reader.state !== "reading");
    assert.equal(reader.emitted.findLast(({ type }) => type === "status").state, "offline");
    assert.deepEqual([...reader.seen()].sort(), device.seenAs.toSorted());

    shim.faults.silent?.(false);
    await shim.plugIn();
    await assertReadsAfresh(shim, reader, device);
    // An Alien keeps its list through the outage, so it may still report the other tag, which it did see.
    const held = device.driver === "alien" ? device.seenAs[0] : undefined;
    assert.deepEqual(
      [...reader.seen()].filter((tag) => tag !== held),
      [device.seenAs[1]],
    );
    assert.equal(await reader.drain(), true);
  },
);

forEvery("tag access does what the driver says it can, to its target alone", async (t, device) => {
  const { shim, reader } = await connect(t, device);
  const call = (name, args) => reader.call(readerCalls[name], { tag: TARGET, ...args });
  const lock = { locks: { user: "lock" }, accessPassword: "11223344" };
  const kill = { killPassword: "55667788", confirm: true };
  if (!device.can.includes("lock")) await assert.rejects(call("lock", lock), { code: "unsupported" });
  if (!device.can.includes("kill")) await assert.rejects(call("kill", kill), { code: "unsupported" });
  if (!device.can.includes("read")) {
    return assert.rejects(call("readMemory", { bank: "tid", words: 2 }), { code: "unsupported" });
  }

  // The bystander comes first, so that it is the one to answer a careless command. It has the same kill password.
  shim.setTags([{ hex: BYSTANDER }, { hex: TARGET }]);
  const [target, bystander] = EPCS.map((hex) => shim.field.find(hex));
  bystander.banks.reserved.write("55667788", "hex");
  const memoryOf = ({ banks }) => Object.values(banks).map((bank) => bank.toString("hex"));
  const untouched = memoryOf(bystander);

  assert.deepEqual(await call("readMemory", { bank: "tid", words: 6 }), { data: target.tid });
  await call("writeMemory", { bank: "user", offset: 1, data: "CAFEF00D" });
  assert.equal(target.banks.user.toString("hex", 0, 8), "0000cafef00d0000");
  assert.deepEqual(await call("readMemory", { bank: "user", offset: 2, words: 1 }), { data: "F00D" });
  await assert.rejects(call("writeMemory", { tag: RENAMED, bank: "user", data: "DEAD" }), {
    code: "not-found",
  });
  await assert.rejects(call("writeMemory", { tag: TARGET.slice(0, 20), bank: "user", data: "DEAD" }));

  assert.equal((await call("writeEpc", { epc: RENAMED })).hex, RENAMED);
  await reader.reads([RENAMED]);

  if (device.can.includes("lock")) {
    await call("writeMemory", { tag: RENAMED, bank: "reserved", data: "5566778811223344" });
    await call("lock", { tag: RENAMED, ...lock });
    const write = { tag: RENAMED, bank: "user", data: "BEEF" };
    await assert.rejects(call("writeMemory", write), { code: "device" });
    await call("writeMemory", { ...write, accessPassword: lock.accessPassword });
    assert.equal(target.banks.user.toString("hex", 0, 4), "beefcafe");
  }
  if (device.can.includes("kill")) await call("kill", { tag: RENAMED, ...kill });
  assert.equal(target.killed, device.can.includes("kill"));

  assert.deepEqual([bystander.killed, memoryOf(bystander)], [false, untouched]);
  await assertReadsAfresh(shim, reader, device);
  assert.equal(reader.counters.connects, 1);
});

forEvery("garbage, as from a wrong baud rate, is named as the fault until it ends", async (t, device) => {
  const place =
    device.on === "pty" ? { on: "pty", path: join(scratch(), "tty") } : { port: await freePort() };
  let round = 0;
  const babbler = await serve((link) => {
    const timer = setInterval(() => link.write(createHash("sha512").update(`${round++}`).digest()), 10);
    link.onData(() => {});
    link.onClose(() => clearInterval(timer));
    t.after(() => clearInterval(timer));
  }, place);
  t.after(() => babbler.close());
  const reader = await startReader(t, device, babbler.at);
  const cause = device.on === "pty" ? /baud rate/ : /reader('s)? type|LLRP|Alien/;
  await until("the cause", () => assert.match(reader.fault, cause) ?? true);
  assert.deepEqual([...reader.seen()], []);

  await babbler.close();
  await assertReadsAfresh(await startShim(t, device, place), reader, device);
});

forEvery(
  "a device that reboots behind an open link is read again",
  async (t, device) => {
    const { shim, reader } = await connect(t, device);
    shim.setTags([]);
    (shim.faults.reboot ?? shim.faults.abort)(true);
    shim.setTags([{ hex: RENAMED }]);
    await reader.reads([RENAMED]);
    assert.equal(reader.fault, undefined);
  },
  (device) => device.can.length > 0,
);

forEvery("a stream that a killed process left running is taken over", async (t, device) => {
  const shim = await startShim(t, device, { streaming: true });
  const killed = await startReader(t, device, shim.at);
  await killed.reads();
  killed.stop();
  await assertReadsAfresh(shim, await startReader(t, device, shim.at), device);
});

forEvery("a recording decodes, and replays, to the tags that were read", async (t, device) => {
  const path = join(scratch(), "recording.bin");
  const { reader } = await connect(t, device, { record: { path } });
  reader.stop();
  const decoder = await DECODERS[device.driver](device.settings ?? {});
  const recording = await until("the recording", async () => {
    const bytes = await readRecording(path, decoder);
    const tags = new Set(decoder.decode(bytes, () => {}).map(({ hex, id }) => hex || id));
    assert.deepEqual([...tags].sort(), device.seenAs.toSorted());
    return bytes;
  });

  const shim = await startShim(t, { ...device, tags: [] });
  const ending = new AbortController();
  t.after(() => ending.abort());
  void replay(shim, cuesOf(device.driver, recording), ending.signal);
  await (await startReader(t, device, shim.at)).reads();
});

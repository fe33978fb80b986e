import assert from "node:assert/strict";
import { test } from "node:test";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { SEARCH_MS } from "../../../drivers/llrp/access.ts";
import { resultsIn } from "../../../drivers/llrp/access-result.ts";
import * as spec from "../../../drivers/llrp/access-spec.ts";
import { decodeLlrp } from "../../../drivers/llrp/decode.ts";
import { frame, parameter, u8, u16 } from "../../../drivers/llrp/encode.ts";
import { Fields } from "../../../drivers/llrp/fields.ts";
import { setOutputs } from "../../../drivers/llrp/requests.ts";
import { needs } from "../../support/needs.ts";
import { until } from "../../support/wait.ts";
import {
  capture,
  connect,
  framesIn,
  OTHER_TAG,
  reading,
  report,
  scripted,
  shimFor,
  TAG,
  tagData,
} from "./rig.ts";

const target = { hex: TAG, accessPassword: 0 };
const bytes = (hex) => Buffer.from(hex, "hex");

async function stopped(t, options, settings) {
  const rig = await reading(t, options, settings);
  await rig.session.stop();
  return Object.assign(rig, { access: rig.session.access });
}

async function searching({ shim, session }) {
  await until("the search", () => shim.rospec?.state === "active");
  await session.probe();
}

test("our requests are the captured ones, byte for byte", needs("vectors"), () => {
  const access = (operation) =>
    spec.addAccessSpec({
      id: 431,
      antenna: 1,
      rospec: 1,
      once: false,
      patterns: [spec.epcPattern(32, bytes("0b"))],
      operation,
    });
  assert.deepEqual(
    frame(access(spec.readOperation(111, 0, "user", 0, 16)), 1679),
    capture("llrprs-add-access-spec-read"),
  );
  // The capture has a BlockWrite, which differs from a Write in its type alone.
  const write = spec.writeOperation(111, 0, "reserved", 3, bytes("0021"));
  write.writeUInt16BE(347);
  assert.deepEqual(frame(access(write), 1634), capture("llrprs-add-access-spec-blockwrite"));
  const allLow = setOutputs([1, 2, 3, 4].map((pin) => ({ pin, high: false })));
  assert.deepEqual(frame(allLow, 155), capture("ghiewa-set-gpo-request"));
});

test("captured results are read, and another client's read is no TID", needs("vectors"), () => {
  const results = (name) => [...resultsIn(new Fields(61, framesIn(capture(name))[0].body))];
  const data = capture("llrprs-ro-access-report-read").subarray(-32);
  const done = { operation: 111, code: 0, outcome: "done" };
  assert.deepEqual(results("llrprs-ro-access-report-read"), [{ ...done, words: 16, data }]);
  assert.deepEqual(results("llrprs-ro-access-report-blockwrite"), [{ ...done, words: 1, data: bytes("") }]);
  assert.equal(decodeLlrp(capture("llrprs-ro-access-report-read"))[0].tid, undefined);
});

test("only the target is written, not a longer EPC that begins alike, and no spec or read is left", async (t) => {
  const { shim, access, sightings } = await stopped(t, { tags: [`${TAG}0001`, OTHER_TAG, TAG] });
  await access.write(target, "user", 1, bytes("cafe"));
  assert.deepEqual(await access.read(target, "user", 0, 2), bytes("0000cafe"));
  assert.deepEqual(
    shim.field.select().map(({ tag }) => tag.banks.user.readUInt16BE(2)),
    [0, 0, 0xcafe],
  );
  assert.deepEqual([shim.rospec, shim.accessSpecCount, sightings], [undefined, 0, []]);
  await assert.rejects(access.kill({ ...target, hex: "" }, 1), /not a tag's EPC/);
});

test("each failure of a tag is named, and the session goes on", async (t) => {
  const { shim, access } = await stopped(t, { tags: [TAG] });
  const owner = { ...target, accessPassword: 7 };
  await assert.rejects(access.write(target, "user", 32, bytes("0001")), { failure: "overrun" });
  await access.write(target, "reserved", 0, bytes("0000000900000007"));
  await assert.rejects(access.lock(target, { user: "lock" }), { failure: "password" });
  await access.lock(owner, { user: "lock" });
  await assert.rejects(access.write(target, "user", 0, bytes("0001")), { failure: "locked" });
  await assert.rejects(access.kill(target, 8), { failure: "password" });
  shim.field.faults.lowPower = true;
  await assert.rejects(access.write(owner, "user", 0, bytes("0001")), { failure: "power" });
  shim.field.faults.lowPower = false;
  await access.kill(target, 9);
  assert.deepEqual(shim.field.sightings(), []);
});

test("an absent tag times out, after a search in session 0 on the named antenna", async (t) => {
  const rig = await stopped(t, { tags: [TAG] }, { session: 2, power: 20 });
  const failed = assert.rejects(rig.access.read({ ...target, antenna: 2 }, "tid", 0, 2), {
    failure: "no-tag",
  });
  await searching(rig);
  const { session, antennas, transmitters } = rig.shim.rospec;
  assert.deepEqual([session, antennas, transmitters[2].dBm], [0, [2], 20]);
  await rig.clock.advance(2 * SEARCH_MS);
  await failed;
  assert.deepEqual([rig.shim.rospec, rig.shim.accessSpecCount], [undefined, 0]);
});

test("the link breaks during a kill: it does not lie in wait for the tag", async (t) => {
  const clock = new FakeClock();
  const rig = await stopped(t, { clock, tags: [TAG] });
  await rig.access.write(target, "reserved", 0, bytes("00000009"));
  rig.shim.setTags([]);
  const failed = assert.rejects(rig.access.kill(target, 9), /link is gone/);
  await searching(rig);
  rig.abort();
  await failed;
  await clock.advance(SEARCH_MS);
  rig.shim.setTags([TAG]);
  await clock.advance(1000);
  assert.ok(rig.shim.field.find(TAG));
});

test("a refused AccessSpec gives the reader's words, and is cleaned up", async (t) => {
  const { shim, access } = await stopped(t, { faults: { refuse: { ENABLE_ACCESSSPEC: "busy" } } });
  await assert.rejects(access.read(target, "tid", 0, 2), /refused ENABLE_ACCESSSPEC: busy/);
  assert.deepEqual([shim.rospec, shim.accessSpecCount], [undefined, 0]);
});

test("another operation's result is ignored, and half a write is a failure", async () => {
  const rig = scripted();
  const session = await rig.ready;
  await session.stop();
  const failed = assert.rejects(session.access.write(target, "user", 0, bytes("00010002")), /1 of 2 words/);
  await rig.clock.advance(1);
  const written = (id, words) => tagData(TAG, parameter(350, u8(0), u16(id), u16(words)));
  rig.feed(report(written(99, 2), written(1, 1)));
  await failed;
});

test("labels that share an EPC are told apart by TID, also after a stop and an access", async (t) => {
  const clock = new FakeClock();
  const tids = ["E28011600000000000000001", "E28011600000000000000002", "E2003412"];
  const tags = tids.map((tid) => ({ hex: TAG, tid }));
  const { session, access, sightings } = await stopped(t, { clock, tags }, { tid: true, tidWords: 6 });
  await access.read(target, "user", 0, 1);
  await session.start();
  await session.start();
  await clock.advance(100);
  await session.stop();
  assert.deepEqual(
    sightings.map(({ tid }) => tid),
    [tids[0], tids[1], undefined],
  );
});

test("a documented mode is absent on this model; one that is listed goes by its identifier", async (t) => {
  await assert.rejects(
    (await connect(t, await shimFor(t), { mode: 5 })).ready,
    /no mode 5. Give one of 2, 3, 1000/,
  );
  const { shim } = await reading(t, {}, { mode: 1000, session: 1 });
  assert.deepEqual([shim.rospec.mode, shim.rospec.session], [1000, 1]);
});

test("inputs are announced and read, and outputs set", async (t) => {
  const { shim, session, notices } = await reading(t, { inputs: 2, outputs: 2 });
  shim.setInput(2, true);
  await session.setOutput(2, true);
  assert.deepEqual(notices, [{ name: "input", pin: 2, high: true }]);
  assert.deepEqual(await session.readInputs(), [
    { pin: 1, high: false },
    { pin: 2, high: true },
  ]);
  assert.deepEqual(shim.outputs, [false, true]);
  await assert.rejects(session.setOutput(3, true), /no output 3.*1 to 2/);
});

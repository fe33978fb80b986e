import assert from "node:assert/strict";
import { test } from "node:test";
import { frame, message, parameter, u8, u16, utf8 } from "../../../drivers/llrp/encode.ts";
import { needs } from "../../support/needs.ts";
import { until } from "../../support/wait.ts";
import {
  capture,
  connect,
  event,
  framesIn,
  GREETING,
  OTHER_TAG,
  reading,
  report,
  scripted,
  shimFor,
  status,
  TAG,
  tagData,
} from "./rig.ts";

const names = (shim) => shim.requests.map(({ name }) => name);

test("it connects, reads and takes leave without one refusal", async (t) => {
  const { shim, session, sightings } = await reading(t);
  const read = { hex: TAG, antenna: 3, rssi: -61, count: 2, pc: 0x3000, readerTime: 1_700_000_000_123 };
  shim.report([read]);
  await session.stop();
  await session.leave();
  assert.deepEqual(sightings, [read]);
  assert.deepEqual(session.identity, {
    maker: "maker 32473",
    model: "1",
    firmware: "readpoint shim",
    antennas: 4,
  });
  assert.deepEqual(
    shim.requests.filter(({ refusal }) => refusal),
    [],
  );
  assert.equal(names(shim).at(-1), "CLOSE_CONNECTION");
  assert.equal(shim.rospec, undefined);
});

test("it sends nothing before the greeting, and gives up on a device that has none", async () => {
  const rig = scripted({ greeting: null });
  await rig.clock.advance(10_000);
  await assert.rejects(rig.ready, /no LLRP greeting.*5084/);
  assert.deepEqual(rig.sent, []);
});

test("the wrong port: another protocol is named as such", async () => {
  const rig = scripted({ greeting: Buffer.from("SSH-2.0-OpenSSH_9.2\r\n") });
  await assert.rejects(rig.ready, /other than LLRP.*5084/);
});

test("the first event carries uptime instead of UTC", needs("vectors"), async () => {
  const rig = scripted({ greeting: capture("issue160-uptime-connect-event") });
  await rig.ready;
  assert.equal(framesIn(...rig.sent).at(-1).type, 22);
});

test("a client connection already exists: the newcomer fails, and the owner reads on", async (t) => {
  const owner = await reading(t);
  const newcomer = await connect(t, owner.shim);
  await assert.rejects(newcomer.ready, /already has a client/);
  await owner.session.probe();
  assert.deepEqual([owner.notices, owner.failures], [[{ name: "other-client" }], []]);
});

test("a leftover ROSpec is replaced, and the reads that it made meanwhile arrive", async (t) => {
  const { shim, abort } = await reading(t);
  abort();
  await until("the link to drop", () => !shim.connected);
  shim.report([TAG]);
  const next = await connect(t, shim);
  await next.ready;
  assert.deepEqual(
    next.sightings.map(({ hex }) => hex),
    [TAG],
  );
  assert.deepEqual(next.failures, []);
  assert.ok(shim.reading);
});

test("a reader is silent until ENABLE_EVENTS_AND_REPORTS", async (t) => {
  const { shim, sightings } = await reading(t, { holdsReports: false, faults: { alwaysHolds: true } });
  shim.report([TAG]);
  await until("a read", () => sightings.length === 1);
});

test("deleting is refused when there is nothing to delete", needs("vectors"), async () => {
  const replies = {
    41: capture("llrprs-delete-access-spec-result-error"),
    21: frame(message(31, status(101)), 0),
  };
  const rig = scripted({ replies });
  await rig.ready;
  assert.deepEqual([rig.notices, rig.failures], [[], []]);
});

test("ERROR_MESSAGE settles the pending request, with its id or with none", async (t) => {
  const shim = await shimFor(t, { faults: { unsupported: ["START_ROSPEC"] } });
  await assert.rejects((await connect(t, shim)).ready, /refused START_ROSPEC: not supported \(status 109\)/);

  const rig = scripted({ replies: { 1: null } });
  await rig.clock.advance(0);
  rig.feed(frame(message(100, status(110, "wrong version")), 0));
  await assert.rejects(rig.ready, /refused GET_READER_CAPABILITIES: wrong version/);
});

test("a refused setting is news, and inventory runs without it", async (t) => {
  const faults = { refuse: { SET_READER_CONFIG: "read only" }, unsupported: ["GET_READER_CONFIG"] };
  const { shim, notices, session } = await reading(t, { faults }, { power: 20 });
  await session.probe();
  assert.ok(shim.reading);
  assert.match(notices[0].message, /refused SET_READER_CONFIG: read only/);
});

test("an unasked message with the id of a request is not its reply", async () => {
  const rig = scripted({ replies: { 1: null } });
  await rig.clock.advance(0);
  rig.feed(frame(message(12, status(0)), framesIn(...rig.sent)[0].id));
  await rig.clock.advance(10_000);
  await assert.rejects(rig.ready, /did not answer GET_READER_CAPABILITIES/);
});

test("a reply without a status is called damaged", async () => {
  const rig = scripted({ replies: { 20: frame(message(30), 0) } });
  await assert.rejects(rig.ready, /answer to ADD_ROSPEC is damaged/);
});

async function stopBehindBacklog(seconds) {
  const rig = scripted();
  const session = await rig.ready;
  rig.replies[21] = null;
  const outcome = session.stop().then(
    () => "stopped",
    (error) => error.message,
  );
  for (let second = 0; second < seconds; second++) {
    rig.feed(report(tagData(TAG)));
    await rig.clock.advance(1000);
  }
  rig.feed(frame(message(31, status(0)), framesIn(...rig.sent).at(-1).id));
  return outcome;
}

test("a reply sits behind a backlog of reports: it gets more time, but not for ever", async () => {
  assert.equal(await stopBehindBacklog(45), "stopped");
  assert.match(await stopBehindBacklog(61), /did not answer DELETE_ROSPEC/);
});

test("the link ends while a request waits", async () => {
  const rig = scripted({ replies: { 20: null } });
  await rig.clock.advance(0);
  rig.abort();
  await assert.rejects(rig.ready, /The link is gone/);
  assert.equal(rig.clock.pending, 0);
});

test("each keepalive is acknowledged with its id, and counts as a heartbeat", async () => {
  const rig = scripted();
  await rig.ready;
  rig.feed(frame(message(62), 0xfedcba98));
  assert.equal(rig.sent.at(-1).toString("hex"), "04480000000afedcba98");
  assert.equal(rig.beats, 1);
});

test("a network restart leaves the link half open", async (t) => {
  const { shim, clock, failures } = await reading(t);
  shim.faults.silent = true;
  await clock.advance(15_000);
  assert.deepEqual(failures, []);
  await clock.advance(5000);
  assert.match(failures.join(), /^The reader sent nothing for 15 s/);
});

test("no tags and no keepalives: silence is not death while the reader answers", async () => {
  const rig = scripted();
  await rig.ready;
  await rig.clock.advance(120_000);
  assert.deepEqual(rig.failures, []);
});

test("running but silent: an inventory that finds no tag says so once", async () => {
  const [empty, busy] = [scripted(), scripted()];
  await Promise.all([empty.ready, busy.ready]);
  busy.feed(report(tagData(TAG)));
  for (const { clock } of [empty, busy]) await clock.advance(700_000);
  assert.deepEqual([empty.notices, busy.notices], [[{ name: "no-tags", ms: 300_000 }], []]);
});

test("an empty report, and one without antenna or RSSI", needs("vectors"), async () => {
  const rig = scripted();
  await rig.ready;
  rig.feed(Buffer.concat([capture("issue115-zebra-empty-report"), capture("issue115-zebra-report")]));
  assert.deepEqual(rig.sightings, [
    { hex: "E2005037590701270270EDAF", count: 5374, readerTime: 1567778770704 },
  ]);
  assert.deepEqual(rig.noise, []);
});

test("a field that is left out because it did not change is carried forward", async () => {
  const rig = scripted();
  await rig.ready;
  rig.feed(report(tagData(TAG, parameter(1, u16(2)), parameter(6, u8(200))), tagData(OTHER_TAG)));
  assert.deepEqual(rig.sightings[1], { hex: OTHER_TAG, antenna: 2, rssi: -56 });
});

test("a population comes in reports of 512 tags, and inventory is never restarted for it", async (t) => {
  const { shim, sightings, session } = await reading(t);
  const tags = Array.from({ length: 1200 }, (_, serial) => String(serial).padStart(24, "3"));
  const asked = shim.requests.length;
  for (let at = 0; at < tags.length; at += 512)
    shim.send(report(...tags.slice(at, at + 512).map((hex) => tagData(hex))));
  await session.probe();
  assert.deepEqual(
    sightings.map(({ hex }) => hex),
    tags,
  );
  assert.deepEqual(names(shim).slice(asked), ["GET_READER_CONFIG"]);
});

test("a flood of reads builds no queue: each is handed on with its chunk", async () => {
  const rig = scripted();
  await rig.ready;
  rig.feed(Buffer.concat(Array(10_000).fill(report(tagData(TAG)))));
  assert.equal(rig.sightings.length, 10_000);
});

test("the ROSpec ends by itself, which differs from being stopped", async (t) => {
  const { shim, session, failures } = await reading(t);
  await session.stop();
  await session.start();
  assert.deepEqual(failures, []);
  shim.abortInventory();
  assert.match(await until("a failure", () => failures[0]), /stopped reading by itself/);
});

test("the reader announces that it closes", needs("vectors"), async () => {
  const rig = scripted();
  await rig.ready;
  rig.feed(capture("edgex-impinj-close-event"));
  assert.match(rig.failures.join(), /is closing the connection/);
});

test("lost reads, a loose antenna and a reader's exception become notices; a damaged event is noise", async () => {
  const rig = scripted();
  await rig.ready;
  rig.feed(event(parameter(255)));
  rig.feed(GREETING);
  rig.feed(
    event(parameter(250, u8(80)), parameter(251), parameter(252, utf8("hot")), parameter(255, u8(0), u16(2))),
  );
  assert.deepEqual(rig.notices, [
    { name: "buffer-filling", percent: 80 },
    { name: "buffer-overflow" },
    { name: "reader-error", message: "hot" },
    { name: "antenna", connected: false, antenna: 2 },
  ]);
  assert.deepEqual([rig.noise.length, rig.failures], [1, []]);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { harness } from "../../../actors/kit/harness.ts";
import alien from "../../../actors/readers/alien.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { openLink } from "../../../drivers/link/open.ts";
import { needs } from "../../support/needs.ts";
import { until } from "../../support/wait.ts";
import { connect, connected, OTHER_TAG, shimFor, TAG } from "./rig.ts";

const target = { hex: TAG, accessPassword: 0 };
const WORD = Buffer.from("CAFE", "hex");

test("it logs in, sets the radio, polls, and fetches the last reads when it stops", async (t) => {
  const { shim, session, clock, sightings } = await connected(t, {}, { antennas: [1, 3], power: 27.5 });
  assert.deepEqual(session.identity, {
    maker: "Alien",
    model: "readpoint-shim",
    firmware: "00.00.01",
    antennas: 4,
  });
  assert.deepEqual([shim.settings.AntennaSequence, shim.settings.RFLevel], ["0,2", "275"]);
  for (const round of [1, 2]) {
    await session.start();
    shim.report([{ hex: TAG, antenna: 3, count: 2, readerTime: 5000 }]);
    await clock.advance(250);
    await until("a poll", () => sightings.length === 2 * round - 1);
    shim.report([OTHER_TAG]);
    await session.stop();
    assert.equal(sightings.at(-1).hex, OTHER_TAG);
  }
  assert.deepEqual(sightings[0], {
    hex: TAG,
    antenna: 3,
    count: 2,
    readerTime: 5000,
    props: { rssiRaw: 80 },
  });
  assert.equal(clock.pending, 0);
});

test("a refused login and a busy reader are named, without the password", async (t) => {
  const shim = await shimFor(t);
  const wrong = await connect(t, shim, { password: "hunter2" });
  await assert.rejects(wrong.ready, {
    message: "The reader refused the login. Check username and password.",
  });
  shim.faults.busy = true;
  const late = await connect(t, shim);
  await assert.rejects(late.ready, /already has a client/);
  assert.deepEqual(late.sent, []);
});

test("a device without a greeting never gets the password", async (t) => {
  const { ready, clock, sent } = await connect(t, await shimFor(t, { faults: { silent: true } }));
  await clock.advance(10_000);
  await assert.rejects(ready, /no Alien greeting/);
  assert.deepEqual(sent, []);
});

test("a line break in a login cannot start a command", async (t) => {
  const shim = await shimFor(t);
  const password = "password\r\nRFLevel = 170";
  const { issues } = v.safeParse(alien.settings, { at: shim.at, password });
  assert.equal(issues[0].message, "Give 1 to 80 printable ASCII characters, on one line.");
  await assert.rejects((await connect(t, shim, { password })).ready, /printable ASCII/);
  const { session } = await connected(t, { tags: [TAG] });
  for (const hex of ["", "3074\r\nReboot", "307"]) {
    await assert.rejects(session.access.write({ ...target, hex }, "user", 0, WORD), /not a tag's EPC/);
  }
  assert.deepEqual(shim.commands, []);
});

test("settings that the reader cannot meet are named", async (t) => {
  const shim = await shimFor(t);
  await assert.rejects((await connect(t, shim, { antennas: [5] })).ready, /no antenna 5.*1 to 4/);
  await assert.rejects(
    (await connect(t, shim, { power: 33 })).ready,
    /refused RFLevel: Error: Value out of range/,
  );
});

test("an old model without a custom format is read as text", async (t) => {
  const faults = { refuse: ["TagListCustomFormat", "MaxAntenna", "AcqG2MaskAction"] };
  const { shim, session, sightings } = await connected(t, { faults });
  await session.start();
  shim.report([{ hex: TAG, readerTime: 0 }]);
  await session.stop();
  assert.deepEqual(sightings, [{ hex: TAG, antenna: 1, count: 1, readerTime: 0 }]);
});

test("reads made while the link was down arrive, and a leftover mask goes", async (t) => {
  const { shim, session, abort } = await connected(t);
  await session.start();
  abort();
  shim.report([TAG]);
  shim.settings.AcqG2Mask = "1, 32, 8, FF";
  const { ready, sightings } = await connect(t, shim);
  await ready;
  assert.deepEqual([sightings[0].hex, shim.settings.AcqG2Mask], [TAG, "0"]);
});

test("an unanswered poll ends the session", async (t) => {
  const { shim, session, clock, failures } = await connected(t);
  await session.start();
  shim.faults.silent = true;
  await clock.advance(250);
  await clock.advance(10_000);
  assert.match(failures[0], /did not answer TagList/);
});

test("only the target is written, on its antenna, and the reader is left as it was", async (t) => {
  const { shim, session, sightings } = await connected(t, { tags: [OTHER_TAG, { hex: TAG, antenna: 3 }] });
  const before = { ...shim.settings };
  const tag = shim.field.find(TAG);
  tag.write("reserved", 2, Buffer.from("00000007", "hex"));
  tag.lock(0b11, 0b10, 7);
  const write = (changes, offset = 1) =>
    session.access.write({ ...target, ...changes }, "user", offset, WORD);
  await assert.rejects(write({}), { failure: "locked" });
  await assert.rejects(write({ accessPassword: 8 }), { failure: "password" });
  await assert.rejects(write({ accessPassword: 7 }, 32), { failure: "overrun" });
  await assert.rejects(write({ antenna: 1 }), { failure: "no-tag" });
  await write({ accessPassword: 7 });
  assert.equal((await session.access.read(target, "user", 0, 2)).toString("hex"), "0000cafe");
  assert.deepEqual(shim.field.find(OTHER_TAG).banks.user, Buffer.alloc(64));
  assert.deepEqual([shim.settings, sightings], [before, []]);
});

test("a longer EPC that begins alike is never written in the target's place", async (t) => {
  const { shim, session } = await connected(t, { tags: [`${TAG}0001`] });
  await assert.rejects(session.access.write(target, "user", 0, WORD), { failure: "no-tag" });
  shim.setTags([`${TAG}0001`, TAG]);
  await assert.rejects(session.access.write(target, "user", 0, WORD), /cannot tell tag/);
  assert.ok(!shim.commands.some((command) => command.startsWith("G2Write")));
});

test("on a serial line there is no login", needs("socat"), async (t) => {
  const shim = await shimFor(t, { on: "pty", tags: [TAG], clock: systemClock });
  const reader = harness(alien, { at: shim.at, poll: "10ms" }, { clock: systemClock, openLink });
  t.after(() => reader.stop());
  await until("a read", () => reader.emitted.some(({ reads }) => reads?.[0].hex === TAG));
  assert.equal(shim.commands[0], "get ReaderName");
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { planRadio } from "../../../drivers/llrp/radio.ts";
import { needs } from "../../support/needs.ts";
import { capture, framesIn, reading, scripted } from "./rig.ts";

const ETSI = [865_700, 866_300, 866_900, 867_500];

test("a power index is out of range: power comes from the reader's table, never above the request", async (t) => {
  const { shim } = await reading(t, { powers: [5, 17.5, 20, 23] }, { power: { 1: 19.9, 2: 33, 4: 5 } });
  assert.deepEqual(shim.rospec.transmitters, {
    1: { dBm: 17.5, channel: 1 },
    2: { dBm: 23, channel: 1 },
    4: { dBm: 5, channel: 1 },
  });
});

test("a captured Speedway gets index 61 for 25 dBm", needs("vectors"), async () => {
  const replies = { 1: capture("edgex-impinj-capabilities"), 2: capture("edgex-impinj-config") };
  const rig = scripted({ replies, settings: { power: 25, antennas: [2] } });
  await rig.ready;
  const { body } = framesIn(...rig.sent).find(({ type }) => type === 20);
  assert.match(body.toString("hex"), /00de0010000200e0000a00010001003d/);
});

test("the region limits power below the reader's table: its own words are shown", async (t) => {
  const faults = { refuse: { ADD_ROSPEC: "power too high for region" } };
  await assert.rejects(reading(t, { faults }, { power: 30 }), /ADD_ROSPEC: power too high for region/);
});

test("hop table 1 does not exist", async (t) => {
  const faults = { unsupported: ["GET_READER_CONFIG"] };
  const { shim } = await reading(t, { hopTable: 7, faults }, { power: 20 });
  assert.equal(shim.rospec.transmitters[1].dBm, 20);
});

test("a channel index is out of range", async (t) => {
  await assert.rejects(reading(t, { channels: ETSI }, { channel: 5 }), /no channel 5.*1 to 4/);
  await assert.rejects(reading(t, {}, { channel: 2 }), /channel 2 cannot be set/);
  const { shim } = await reading(t, { channels: ETSI }, { channel: 4, antennas: [1] });
  assert.deepEqual(shim.rospec.transmitters, { 1: { dBm: 30, channel: 4 } });
});

test("setting power keeps the reader's channel, unless that is out of range", () => {
  const can = { identity: { antennas: 2 }, powers: [{ index: 9, dBm: 20 }], hopTables: [], channels: ETSI };
  const transmitters = [3, 17].map((channel, index) => ({ antenna: index + 1, hopTable: 0, channel }));
  const radio = planRadio({ power: 20 }, can, { transmitters });
  assert.deepEqual(
    radio.transmitters.map(({ channel }) => channel),
    [3, 1],
  );
});

test("an antenna or a power that the reader lacks is named, with what it has", async (t) => {
  await assert.rejects(reading(t, {}, { antennas: [1, 5] }), /no antenna 5.*1 to 4/);
  await assert.rejects(reading(t, {}, { power: { 8: 20 } }), /no antenna 8/);
  await assert.rejects(reading(t, {}, { antennas: [1], power: { 2: 20 } }), /antenna 2, which is not in use/);
  await assert.rejects(reading(t, {}, { power: 3 }), /3 dBm is too low.*10 to 30 dBm/);
});

test("antennas 1 and 4 are used, and one with nothing on it is pointed out", async (t) => {
  const { shim, notices } = await reading(t, { unplugged: [2, 4] }, { antennas: [1, 4, 1] });
  assert.deepEqual(shim.rospec.antennas, [1, 4]);
  assert.deepEqual(notices, [{ name: "antenna", connected: false, antenna: 4 }]);
});

test("with no radio settings the reader keeps its own", async (t) => {
  const { shim } = await reading(t);
  assert.deepEqual([shim.rospec.antennas, shim.rospec.transmitters], [[1, 2, 3, 4], {}]);
});

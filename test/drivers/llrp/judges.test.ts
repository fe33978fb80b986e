// Two decoders by other people judge a whole conversation: the driver's side and the shim's.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import llrpjs from "llrpjs";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { needs } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";
import { framesIn, reading, TAG } from "./rig.ts";

async function conversation(t) {
  const clock = new FakeClock();
  const settings = { antennas: [1, 3], power: { 1: 25, 3: 30 }, keepalive: 2000 };
  const { shim, session, sent, received } = await reading(t, { clock }, settings);
  shim.report([{ hex: TAG, antenna: 3, rssi: -48 }, "AB".repeat(16)]);
  shim.plugAntenna(1, false);
  await clock.advance(2000);
  await session.probe();
  await session.stop();
  await session.leave();
  return { sent: framesIn(...sent), received: framesIn(...received) };
}

async function accessConversation(t) {
  const settings = { session: 2, mode: 1000, tid: true, tidWords: 6 };
  const { shim, session, sent, received } = await reading(t, { tags: [TAG] }, settings);
  const target = { hex: TAG, accessPassword: 0 };
  shim.report([TAG]);
  shim.setInput(2, true);
  await session.setOutput(3, true);
  await session.readInputs();
  await session.stop();
  await session.access.write(target, "reserved", 0, Buffer.from("00000009", "hex"));
  await session.access.read(target, "user", 1, 2);
  await session.access.lock(target, {
    killPassword: "lock",
    accessPassword: "unlock",
    epc: "permalock",
    user: "permaunlock",
  });
  await session.access.kill(target, 9);
  return [...framesIn(...sent), ...framesIn(...received)];
}

/** Also checks that llrpjs writes the same bytes back. Gives a function from a type to its messages. */
function readByLlrpjs(frames) {
  const messages = frames.map(({ bytes }) => {
    const decoded = new llrpjs.LLRPMessage(Buffer.from(bytes)).decode().toLLRPData();
    const encoded = new llrpjs.LLRPMessage(decoded).encode().getBuffer();
    assert.equal(encoded.toString("hex"), bytes.toString("hex"), decoded.type);
    return decoded;
  });
  return (name) => messages.filter(({ type }) => type === name).map(({ data }) => data);
}

function dissect(frames, ...options) {
  const [dump, pcap] = ["frames.txt", "frames.pcap"].map((name) => join(scratch(), name));
  writeFileSync(
    dump,
    frames.map(({ bytes }) => `0000${bytes.toString("hex").replace(/../g, " $&")}\n`).join(""),
  );
  const run = (program, ...args) => execFileSync(program, args, { encoding: "utf8", stdio: "pipe" });
  run("text2pcap", "-q", "-T", "50000,5084", dump, pcap);
  return run("tshark", "-n", "-r", pcap, ...options);
}

test("tshark accepts every frame", needs("tshark", "text2pcap"), async (t) => {
  const { sent, received } = await conversation(t);
  const frames = [...sent, ...received, ...(await accessConversation(t))];
  const dissection = dissect(frames, "-O", "llrp", "-V");
  assert.doesNotMatch(dissection, /Malformed|Expert Info|Unknown/);
  const values = (pattern) => [...dissection.matchAll(pattern)].map((match) => Number(match[1]));
  assert.deepEqual(
    values(/^ {4}\S[^\n]*= Type: .*\((\d+)\)$/gm),
    frames.map(({ type }) => type),
  );
  assert.deepEqual(values(/Transmit power(?: value)?: (\d+)/gi).slice(0, 2), [61, 81]);
});

test("llrpjs reads every frame as it was meant, and writes the same bytes back", async (t) => {
  const { sent, received } = await conversation(t);
  const dataOf = readByLlrpjs([...sent, ...received]);

  const [keepalive, events, holding] = dataOf("SET_READER_CONFIG");
  assert.deepEqual(keepalive.KeepaliveSpec, { KeepaliveTriggerType: "Periodic", PeriodicTriggerValue: 2000 });
  assert.deepEqual(
    events.ReaderEventNotificationSpec.EventNotificationState.map(({ EventType }) => EventType),
    ["ROSpec_Event", "Reader_Exception_Event", "Antenna_Event", "Report_Buffer_Fill_Warning", "GPI_Event"],
  );
  assert.equal(holding.EventsAndReports.HoldEventsAndReportsUponReconnect, 1);
  assert.equal(dataOf("KEEPALIVE_ACK").length, 1);

  const { AISpec, ROReportSpec } = dataOf("ADD_ROSPEC")[0].ROSpec;
  assert.deepEqual(AISpec.AntennaIDs, [1, 3]);
  // Some readers refuse any other stop trigger, or a mode that they do not list.
  assert.equal(AISpec.AISpecStopTrigger.AISpecStopTriggerType, "Null");
  assert.deepEqual(AISpec.InventoryParameterSpec.AntennaConfiguration, [
    { AntennaID: 1, RFTransmitter: { HopTableID: 1, ChannelIndex: 1, TransmitPower: 61 } },
    { AntennaID: 3, RFTransmitter: { HopTableID: 1, ChannelIndex: 1, TransmitPower: 81 } },
  ]);
  assert.deepEqual([ROReportSpec.ROReportTrigger, ROReportSpec.N], ["Upon_N_Tags_Or_End_Of_ROSpec", 1]);
  const selector = ROReportSpec.TagReportContentSelector;
  assert.deepEqual(
    Object.keys(selector).filter((field) => selector[field] === 1),
    ["EnableAntennaID", "EnablePeakRSSI", "EnableLastSeenTimestamp", "EnableTagSeenCount"],
  );

  const { EPC_96, PeakRSSI } = dataOf("RO_ACCESS_REPORT")[0].TagReportData;
  assert.deepEqual([EPC_96.EPC, PeakRSSI.PeakRSSI], [TAG, -48]);
});

test("llrpjs reads tag access, pins, session and mode as they were meant", async (t) => {
  const dataOf = readByLlrpjs(await accessConversation(t));
  const [tid, write, read, lock, kill] = dataOf("ADD_ACCESSSPEC").map(
    ({ AccessSpec }) => AccessSpec.AccessCommand,
  );
  assert.deepEqual([tid.C1G2Read.MB, read.C1G2Read.MB, read.C1G2Read.WordPointer], [2, 3, 1]);
  assert.deepEqual([write.C1G2Write.MB, kill.C1G2Kill.KillPassword], [0, 9]);
  assert.deepEqual(kill.C1G2TagSpec.C1G2TargetTag, [
    { MB: 1, Match: 1, Pointer: 32, TagMask: "FF".repeat(12), TagData: TAG },
    { MB: 1, Match: 1, Pointer: 16, TagMask: "F800", TagData: "3000" },
  ]);
  assert.deepEqual(
    lock.C1G2Lock.C1G2LockPayload.map(({ DataField, Privilege }) => `${DataField} ${Privilege}`),
    [
      "Kill_Password Read_Write",
      "Access_Password Unlock",
      "EPC_Memory Perma_Lock",
      "User_Memory Perma_Unlock",
    ],
  );
  const [antenna] = dataOf("ADD_ROSPEC")[0].ROSpec.AISpec.InventoryParameterSpec.AntennaConfiguration;
  const { C1G2RFControl, C1G2SingulationControl } = antenna.C1G2InventoryCommand;
  assert.deepEqual([C1G2RFControl.ModeIndex, C1G2SingulationControl.Session], [1000, 2]);
  assert.deepEqual(dataOf("SET_READER_CONFIG").at(-1).GPOWriteData, { GPOPortNumber: 3, GPOData: 1 });
  assert.deepEqual(dataOf("GET_READER_CONFIG").at(-1).RequestedData, "GPIPortCurrentState");
});

import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { test } from "node:test";
import * as v from "valibot";
import { harness } from "../../../actors/kit/harness.ts";
import { defineReader } from "../../../actors/readers/define-reader.ts";
import line from "../../../actors/readers/line.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { openLink } from "../../../drivers/link/open.ts";
import { startLineShim } from "../../../firmware-shims/line/shim.ts";
import { descriptors, onLinux } from "../../drivers/link/descriptors.ts";
import { needs } from "../../support/needs.ts";
import { freePort } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { never, story } from "./scripted.ts";

const FIRST = "3074257BF7194E4000000005";
const SECOND = "3074257BF7194E4000000006";

function startReader(t, at) {
  const settings = { at, retryMin: "10ms", retryMax: "20ms", silentAfter: "1h" };
  const reader = harness(line, settings, { clock: systemClock, openLink });
  t.after(() => reader.stop());
  return reader;
}

async function startShim(t, options) {
  const shim = await startLineShim(options);
  t.after(() => shim.close());
  return shim;
}

const connected = (reader, shim) =>
  until("the connection", () => reader.state === "reading" && shim.connected);
const counted = (reader, reads) => until(`${reads} reads`, () => reader.counters.readsOut === reads);
const tagsOf = (reader) => reader.emitted.flatMap(({ reads = [] }) => reads.map(({ hex }) => hex));

for (const [on, options] of [
  ["tcp", onLinux],
  ["pty", { skip: onLinux.skip || needs("socat").skip }],
]) {
  const place = async () => ({ on, port: await freePort() });

  test(`${on}: unplugged mid-line, the half line is no tag and reading resumes`, options, async (t) => {
    const shim = await startShim(t, await place());
    const reader = startReader(t, shim.at);
    await connected(reader, shim);
    shim.send(`${FIRST}\r\n${SECOND.slice(0, 12)}`);
    await counted(reader, 1);
    await shim.unplug();
    await until("the fault", () => reader.fault);
    assert.equal(reader.covered, undefined);
    await shim.plugIn();
    await connected(reader, shim);
    shim.report([SECOND]);
    await counted(reader, 2);
    const events = story(reader).filter((word, at, all) => word !== all[at - 1]);
    assert.deepEqual(events, ["online", FIRST, "offline", "online", SECOND]);
  });

  test(`${on}: a device that is absent at start is read once it comes`, options, async (t) => {
    const shim = await startShim(t, { ...(await place()), tags: [FIRST], everyMs: 10 });
    await shim.unplug();
    const reader = startReader(t, shim.at);
    assert.match(await until("the fault", () => reader.fault), /refused the connection|does not exist/);
    await shim.plugIn();
    await until("a read", () => tagsOf(reader).includes(FIRST));
    assert.equal(reader.fault, undefined);
  });

  test(`${on}: 5,000 lines after an overlong one all arrive, in order`, options, async (t) => {
    const shim = await startShim(t, { on, ending: "\r" });
    const reader = startReader(t, shim.at);
    const tags = Array.from(
      { length: 5000 },
      (_, serial) => FIRST.slice(0, 20) + String(serial).padStart(4, "0"),
    );
    await connected(reader, shim);
    shim.report(["A".repeat(200_000), ...tags]);
    await counted(reader, tags.length);
    assert.deepEqual(tagsOf(reader), tags);
  });

  test(`${on}: being killed again and again leaves no descriptor`, options, async (t) => {
    const shim = await startShim(t, { on });
    const open = () => descriptors(/^socket:|^\/dev\/pts\//);
    const before = open();
    const reader = startReader(t, shim.at);
    for (let round = 0; round < 30; round++) {
      if (round % 3 > 0) await connected(reader, shim);
      reader.restart();
    }
    reader.stop();
    await until("every descriptor to be freed", () => open() <= before);
    assert.equal(reader.fault, undefined);
  });
}

test("a device that dials in is read each time it does", async (t) => {
  const port = await freePort();
  const reader = startReader(t, `listen://127.0.0.1:${port}`);
  for (const [call, tag] of [FIRST, SECOND].entries()) {
    await until("the port to open", async () => {
      if (reader.state !== "connecting") return false;
      return once(connect(port, "127.0.0.1").end(`${tag}\n`), "close");
    });
    await counted(reader, call + 1);
  }
  assert.deepEqual(tagsOf(reader), [FIRST, SECOND]);
});

test("a socket that stays open with nobody behind it is found by the probe and replaced", async (t) => {
  const shim = await startShim(t);
  const session = { identity: {}, start: async () => {}, stop: async () => {}, probe: never };
  const probing = defineReader({ description: "", settings: {}, address: {}, driver: async () => session });
  const reader = harness(probing, { at: shim.at }, { openLink });
  t.after(() => reader.stop());
  await connected(reader, shim);
  await reader.advance(30_000);
  assert.match(reader.fault, /did not answer a probe/);
  await until("the old socket to close", () => !shim.connected);
  await reader.advance(250);
  await connected(reader, shim);
});

test("a card and a barcode from the shim become reads with their props", async (t) => {
  for (const [settings, tag, read] of [
    [
      { format: "em4100" },
      "3C00CE754C",
      { hex: "3C00CE754C", id: "urn:epc:raw:40.x3C00CE754C", props: { cardNumber: 13530444 } },
    ],
    [
      { format: "gs1", companyPrefixLength: 7 },
      "00106141412345678908",
      { hex: "", id: "urn:epc:id:sscc:0614141.1234567890", props: { sscc: "106141412345678908" } },
    ],
  ]) {
    const shim = await startShim(t, { format: settings.format, tags: [tag], everyMs: 10 });
    const reader = harness(line, { at: shim.at, ...settings }, { clock: systemClock, openLink });
    t.after(() => reader.stop());
    const { reads } = await until("a read", () => reader.emitted.find(({ type }) => type === "reads"));
    assert.deepEqual(reads[0], { ...read, reader: "actor" });
  }
});

test("a setting of another format, or a missing pattern, is a problem before the start", () => {
  const paths = (settings) =>
    line
      .check(v.parse(line.settings, { at: "tcp://127.0.0.1:1", ...settings }), {})
      .map(({ path }) => path[0]);
  assert.deepEqual(paths({ pattern: "{epc}" }), ["pattern"]);
  assert.deepEqual(paths({ format: "pattern", companyPrefixLength: 7 }), ["companyPrefixLength", "format"]);
  assert.deepEqual(paths({ format: "pattern", pattern: "{epc}" }), []);
});

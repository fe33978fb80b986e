import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { EPCS, startReader, startShim } from "./devices.ts";

const device = { driver: "line", on: "tcp", tags: [] };
const [FIRST, SECOND] = EPCS;

async function record(t, settings) {
  const shim = await startShim(t, device);
  const reader = await startReader(t, device, shim.at, { record: settings });
  await until("the connection", () => reader.state === "reading" && shim.isReading());
  const note = () => until("the note", () => reader.emitted.find(({ name }) => name === "recording-stopped"));
  return { reader, note, send: (text) => shim.send(Buffer.from(text)) };
}

test("a recording counts what its file held before, and stops at a line's end within its limit", async (t) => {
  const path = join(scratch(), "wire.bin");
  writeFileSync(path, "earlier\n");
  const { reader, note, send } = await record(t, { path, limit: "50b" });
  send(`${FIRST}\n${FIRST}\n`);
  assert.match((await note()).data.detail, /limit of 50 bytes/);
  send(`${SECOND}\n`);
  await reader.reads([SECOND]);
  assert.equal(readFileSync(path, "latin1"), `earlier\n${FIRST}\n`);
});

test("the last bytes before a stop are saved, in a folder that did not exist", async (t) => {
  const path = join(scratch(), "new", "wire.bin");
  const { reader, send } = await record(t, { path });
  send(`${FIRST}\r\n`);
  await reader.reads([FIRST]);
  reader.stop();
  await until("the bytes", () => readFileSync(path, "latin1") === `${FIRST}\r\n`);
});

for (const [what, make] of [
  ["a folder", (path) => execFileSync("mkdir", [path])],
  ["a pipe that nobody reads", (path) => execFileSync("mkfifo", [path])],
]) {
  test(`${what} in place of the file ends the recording, not the reading`, async (t) => {
    const path = join(scratch(), "wire.bin");
    make(path);
    const { reader, note, send } = await record(t, { path });
    send(`${FIRST}\n`);
    assert.match((await note()).data.detail, /Check the path/);
    send(`${SECOND}\n`);
    await reader.reads(EPCS);
    assert.equal(reader.fault, undefined);
  });
}

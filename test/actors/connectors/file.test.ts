import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import {
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";
import file from "../../../actors/connectors/file.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { needs } from "../../support/needs.ts";
import { ROOT } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { note, reaches } from "./support.ts";

function namesIn(path) {
  const lines = readFileSync(path, "utf8").split("\n");
  assert.equal(lines.pop(), "");
  return lines.map((line) => JSON.parse(line).name);
}

function untilWritten(actor, path, names) {
  return until(`${names} in the file`, async () => {
    await actor.advance(1000);
    assert.deepEqual(namesIn(path), names);
    return true;
  });
}

test("creates the folder, writes one event a line in order, and flushes on drain", async () => {
  const folder = scratch();
  const actor = harness(file, { path: "logs/today/events.jsonl" }, { folder });
  const names = Array.from({ length: 500 }, (_, index) => `line\nbreak é ${index}`);
  for (const name of names) actor.send(note(name));
  assert.equal(await actor.drain(), true);
  assert.deepEqual(namesIn(join(folder, "logs/today/events.jsonl")), names);
});

test("a torn last line is cut off, and any other unfinished line is kept", async () => {
  const whole = '{"name":"old"}';
  for (const [before, kept] of [
    [`${whole}\n{"name":"to`, `${whole}\n`],
    [`${whole}\n{"name":"${"x".repeat(300_000)}`, `${whole}\n`],
    [`${whole}\n\0\0\0`, `${whole}\n`],
    ['{"na', ""],
    [whole, `${whole}\n`],
    ["my notes", "my notes\n"],
  ]) {
    const path = join(scratch(), "events.jsonl");
    writeFileSync(path, before);
    assert.equal(await harness(file, { path }).drain(), true);
    assert.equal(readFileSync(path, "utf8"), kept);
  }
});

test("a file that is moved away is started again", async () => {
  const path = join(scratch(), "events.jsonl");
  const actor = harness(file, { path });
  actor.send(note("a"));
  await untilWritten(actor, path, ["a"]);
  renameSync(path, `${path}.1`);
  actor.send(note("b"));
  await untilWritten(actor, path, ["b"]);
});

test("a full disk is a state: events wait, the excess is counted, and writing resumes", {
  skip: !existsSync("/dev/full") && "this system has no /dev/full",
}, async () => {
  const path = join(scratch(), "events.jsonl");
  symlinkSync("/dev/full", path);
  const actor = harness(file, { path, buffer: "200B" });
  for (const name of ["a", "b", "c"]) actor.send(note(name));
  await until("the failure", () => actor.state === "unwritable");
  assert.match(actor.fault, /events.jsonl cannot be written: the disk is full/);
  assert.equal(actor.counters.dropped, 1);
  rmSync(path);
  await untilWritten(actor, path, ["a", "b"]);
  await until("the fault to clear", () => actor.fault === undefined);
});

test("a write that stops half-way leaves whole lines, and keeps just the rest", needs("prlimit"), () => {
  const path = join(scratch(), "events.jsonl");
  const script = `
    import { Backlog } from "./actors/connectors/backlog.ts";
    import { append } from "./actors/connectors/line-file.ts";
    process.on("SIGXFSZ", () => {});
    const backlog = new Backlog(1e7);
    for (const name of "abc") backlog.offer(JSON.stringify({ name, pad: "x".repeat(4e5) }) + "\\n");
    await append(process.argv[1], backlog).catch(({ code }) => console.log(code, backlog.records.length));`;
  const node = [process.execPath, "--import", "tsx", "--input-type=module", "-e", script, path];
  assert.equal(execFileSync("prlimit", ["--fsize=1000000", ...node], { cwd: ROOT }).toString(), "EFBIG 1\n");
  assert.deepEqual(namesIn(path), ["a", "b"]);
});

test("an unwritable path does not hold up a stop, and a hot swap takes the events along", async () => {
  const folder = scratch();
  const old = harness(file, { path: folder });
  old.send(note("a"));
  assert.equal(await old.drain(), true);
  assert.match(old.fault, /it is a folder/);
  const path = join(folder, "events.jsonl");
  await harness(file, { path }, { saved: old.save() }).drain();
  assert.deepEqual(namesIn(path), ["a"]);
});

test("rotation keeps the newest files within their size, each with the CSV header", async () => {
  const folder = scratch();
  const actor = harness(file, { path: "e.csv", format: "csv", rotateAt: "1kB", keep: 2 }, { folder });
  const names = Array.from({ length: 100 }, (_, index) => `n${index}`);
  for (const name of names) actor.send(note(name));
  assert.equal(await actor.drain(), true);
  assert.deepEqual(readdirSync(folder).sort(), ["e.csv", "e.csv.1", "e.csv.2"]);
  const kept = ["e.csv.2", "e.csv.1", "e.csv"].flatMap((name) => {
    const text = readFileSync(join(folder, name), "utf8");
    assert.ok(text.length <= 1000 && (text.length > 900 || name === "e.csv"));
    const [heading, ...column] = text
      .trimEnd()
      .split("\n")
      .map((line) => line.split(",")[3]);
    assert.equal(heading, "name");
    return column;
  });
  assert.deepEqual(kept, names.slice(-kept.length));
});

test("an event larger than a file gets one of its own, and a rotation cut short deletes nothing more", async () => {
  const path = join(scratch(), "e.jsonl");
  writeFileSync(path, '{"name":"new"}\n');
  writeFileSync(`${path}.2`, '{"name":"old"}\n');
  const actor = harness(file, { path, rotateAt: "1kB", keep: 2 });
  actor.send(note("big", { pad: "x".repeat(2000) }));
  await actor.drain();
  assert.deepEqual([`${path}.2`, `${path}.1`, path].flatMap(namesIn), ["old", "new", "big"]);
});

test("written lines are synced once within syncEvery, and an idle file is left alone", async (t) => {
  const path = join(scratch(), "events.jsonl");
  const handle = await open(path, "w");
  const { mock } = t.mock.method(Object.getPrototypeOf(handle), "datasync");
  await handle.close();
  const actor = harness(file, { path, syncEvery: "2s" });
  for (const name of "ab") {
    actor.send(note(name));
    await reaches(actor, "open.gathering");
    await actor.advance(999);
  }
  assert.equal(actor.state, "open.idle");
  await actor.advance(2);
  await reaches(actor, "open.idle");
  await actor.advance(60_000);
  assert.deepEqual([mock.callCount(), actor.state], [1, "open.idle"]);
});

test("an event that cannot be encoded is counted, and costs no other", async () => {
  const path = join(scratch(), "events.jsonl");
  const actor = harness(file, { path });
  for (const event of [note("a"), note("b", { serial: 1n }), note("c")]) actor.send(event);
  assert.match(actor.fault, /from upstream cannot be encoded/);
  await actor.drain();
  assert.deepEqual([namesIn(path), actor.counters.dropped], [["a", "c"], 1]);
});

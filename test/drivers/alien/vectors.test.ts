import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { decodeAlien } from "../../../drivers/alien/decode.ts";
import { Dialogue, LONGEST_REPLY } from "../../../drivers/alien/dialogue.ts";
import { needs, vector } from "../../support/needs.ts";
import { connected, recorder, TAG } from "./rig.ts";

const bytesOf = (text) => Buffer.from(text, "latin1");
const LINE = `Tag:${TAG}, Count:1, Ant:0\r\n`;
const GARBAGE = [
  "\xff\x00\x80\x13",
  "\r\nAlien >",
  "Tag:E200 34",
  "Tag:E200",
  "<Alien-RFID-Tag>\r\n<TagID>AAAA</TagID>",
  "7f3",
];

function frames(direction) {
  const all = readFileSync(vector("devices", "frames.jsonl"), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const found = all.filter((frame) => frame.protocol === "alien" && frame.direction === direction);
  assert.ok(found.length > 0);
  return found;
}

function listening() {
  let feed = (_chunk) => {};
  const rig = recorder({
    write() {},
    onData: (listener) => {
      feed = listener;
    },
  });
  return Object.assign(rig, { dialogue: new Dialogue(rig.context), feed: (text) => feed(bytesOf(text)) });
}

function check(sightings, frame) {
  const tags = frame.tags ?? (frame.epc ? [frame] : []);
  assert.equal(sightings.length, tags.length, frame.meaning);
  for (const [index, { epc, antenna, count, rssiRaw, discovered, lastSeen = discovered }] of tags.entries()) {
    const found = sightings[index];
    assert.deepEqual(
      [found.hex, found.antenna, found.count, found.props?.rssiRaw, found.rssi],
      [epc, antenna + 1, count, rssiRaw, undefined],
    );
    if (lastSeen) assert.equal(found.readerTime, Date.parse(`${lastSeen} UTC`));
  }
}

test(
  "every recorded line gives its values: whole, split at every byte and after garbage",
  needs("vectors"),
  () => {
    for (const frame of frames("device->host")) {
      check(decodeAlien(bytesOf(frame.text), assert.fail), frame);
      for (const garbage of GARBAGE) check(decodeAlien(bytesOf(garbage + frame.text)), frame);
      const reply = `${frame.text}\r\n\0`;
      for (let at = 0; at < reply.length; at++) {
        const { feed, sightings } = listening();
        feed(reply.slice(0, at));
        feed(reply.slice(at));
        check(sightings, frame);
      }
    }
  },
);

test("a prompt after one reply does not spoil the next", needs("vectors"), async () => {
  const { dialogue, feed, clock } = listening();
  const replies = frames("device->host").filter(({ text }) => text.startsWith("ReaderName"));
  for (const { text } of [...replies, ...replies]) {
    const name = dialogue.get("ReaderName");
    await clock.advance(0);
    for (const byte of text) feed(byte);
    assert.equal(await name, "Alien Reader");
  }
});

test("our commands are the recorded ones, byte for byte", needs("vectors"), async (t) => {
  const { sent } = await connected(t);
  for (const { text } of frames("host->device")) assert.ok(sent.includes(text), text);
});

test("terse lines, dBm, lower case and fields in another order", () => {
  assert.deepEqual(decodeAlien(bytesOf("E200 3411,1,4\r\ntag:e200 3412, RSSI:-61.5, Ant:3\r\n\0")), [
    { hex: "E2003411", antenna: 2, count: 4 },
    { hex: "E2003412", antenna: 4, rssi: -61.5 },
  ]);
});

test("a log saved as UTF-16 gives the same reads", () => {
  assert.deepEqual(decodeAlien(Buffer.from(`\ufeff${LINE}`, "utf16le")), [
    { hex: TAG, antenna: 1, count: 1 },
  ]);
});

test("a line that is cut short or damaged in its EPC is noise, never another tag", () => {
  for (const text of ["Tag:E200 3411", "Tag:E200 341, Ant:0", "Tag:E200 34\xff1, Ant:0", "Tag:, Ant:0"]) {
    const noise = [];
    assert.deepEqual(
      decodeAlien(bytesOf(text), (reason) => noise.push(reason)),
      [],
    );
    assert.equal(noise.length, 1);
  }
});

test("a reply without an end is given up at the limit", () => {
  const { feed, failures } = listening();
  for (let sent = 0; sent <= 2 * LONGEST_REPLY; sent += 65_536) feed("A".repeat(65_536));
  assert.equal(failures.length, 1);
  assert.match(failures[0], /bytes in one reply/);
});

test("fuzz: whatever comes first, every EPC is sound and the next line is found", () => {
  const pieces = fc.constantFrom(
    ...GARBAGE,
    ",",
    ":",
    " ",
    "\r\n",
    "Ant:",
    "Last:9999/99/99 99:99:99",
    "</Alien-RFID-Tag>",
    LINE,
  );
  const junk = fc.array(fc.oneof(pieces, fc.string({ unit: "binary" })), { maxLength: 30 });
  fc.assert(
    fc.property(junk, (parts) => {
      const { feed, sightings, failures } = listening();
      for (const part of [...parts, LINE, "\0"]) feed(part);
      assert.deepEqual(failures, []);
      assert.deepEqual(sightings.at(-1), { hex: TAG, antenna: 1, count: 1 });
      for (const { hex, readerTime } of sightings) {
        assert.match(hex, /^([0-9A-F]{4})+$/);
        assert.ok(!Number.isNaN(readerTime));
      }
    }),
    { seed: 23, numRuns: 1000 },
  );
});

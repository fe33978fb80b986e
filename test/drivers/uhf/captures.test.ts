import assert from "node:assert/strict";
import { test } from "node:test";
import { decodeChafon } from "../../../drivers/chafon/decode.ts";
import { CHAFON, frame as chafonFrame } from "../../../drivers/chafon/frames.ts";
import { infoOf } from "../../../drivers/chafon/info.ts";
import * as chafon from "../../../drivers/chafon/requests.ts";
import { decodeM100 } from "../../../drivers/m100/decode.ts";
import { encode, M100 } from "../../../drivers/m100/frames.ts";
import { failureOf } from "../../../drivers/m100/module.ts";
import * as m100 from "../../../drivers/m100/requests.ts";
import { decodeMercury } from "../../../drivers/mercury/decode.ts";
import { MERCURY } from "../../../drivers/mercury/frames.ts";
import * as mercury from "../../../drivers/mercury/requests.ts";
import { needs } from "../../support/needs.ts";
import { bytesOf, framesIn, published } from "./vectors.ts";

const code = (hex) => hex && Number.parseInt(hex, 16);
const defined = (object) =>
  Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined));

const PROTOCOLS = {
  mercury: {
    ...MERCURY,
    decode: decodeMercury,
    tags: ({ tags = [] }) => tags,
    check: ({ op, status }, expected) =>
      assert.deepEqual([op, status], [expected.opcode, expected.status].map(code)),
  },
  m100: {
    ...M100,
    decode: decodeM100,
    tags: (frame) => (frame.command === "22" ? [frame] : []),
    check: (frame, { variant, command, error }) =>
      assert.deepEqual(
        [frame.framing, frame.command, failureOf(frame)],
        [variant, code(command), code(error)],
      ),
  },
  chafon: {
    ...CHAFON,
    decode: decodeChafon,
    tags: ({ tags = [] }) => tags,
    check(reply, { command, status, readerType, variant, band, power, scanTimeMs }) {
      if (command) assert.deepEqual([reply.command, reply.status], [code(command), code(status)]);
      if (!readerType) return;
      const info = infoOf(reply.data);
      assert.deepEqual(
        [info.type, info.dialect, info.band, info.power, info.scanMs],
        [code(readerType), Number(variant), band, power, scanTimeMs],
      );
    },
  },
};

function sightingOf({ epc, pc, antenna, rssi, readCount, data, rssiRaw }) {
  const props = data ? { data } : rssiRaw && { rssiRaw };
  return defined({ hex: epc, pc: code(pc), antenna, rssi, count: readCount, props });
}

/** Plain noise, and the starts of long frames in each protocol. */
const GARBAGE = ["00", "0102037E", "FFF0", "FFFFFF", "BB0222", "BB010301F0", "AA02220011C7", "F00001"].map(
  bytesOf,
);

for (const [name, { framing, parse, decode, tags, check }] of Object.entries(PROTOCOLS)) {
  const intact = () => published(name).filter(({ checksum }) => checksum !== "wrong");

  test(`${name}: each published frame gives its values`, needs("vectors"), () => {
    assert.ok(intact().length > 20);
    for (const frame of intact()) {
      check(parse(frame.bytes), frame);
      assert.deepEqual(decode(frame.bytes), tags(frame).map(sightingOf), frame.hex);
    }
  });

  test(`${name}: a frame split at any byte is not lost`, needs("vectors"), () => {
    for (const { bytes } of intact()) {
      for (let at = 1; at < bytes.length; at++) {
        assert.deepEqual(framesIn(framing, bytes.subarray(0, at), bytes.subarray(at)), [bytes]);
      }
      assert.deepEqual(framesIn(framing, ...Array.from(bytes, (byte) => Buffer.of(byte))), [bytes]);
    }
  });

  test(`${name}: garbage, or a frame cut short, does not swallow the next frame`, needs("vectors"), () => {
    for (const { bytes } of intact()) {
      const stumps = Array.from({ length: bytes.length - 3 }, (_, end) => bytes.subarray(0, end));
      for (const garbage of [...GARBAGE, ...stumps]) {
        assert.deepEqual(framesIn(framing, garbage, bytes), [bytes], garbage.toString("hex"));
      }
    }
  });

  test(`${name}: a misprint, or one changed byte, makes no frame`, needs("vectors"), () => {
    for (const { bytes, checksum } of published(name)) {
      if (checksum === "wrong") assert.deepEqual(framesIn(framing, bytes), []);
      for (let at = 0; checksum === "ok" && at < bytes.length; at++) {
        const damaged = Buffer.from(bytes);
        damaged[at] ^= 0x04;
        assert.deepEqual(framesIn(framing, damaged), []);
      }
    }
  });

  test(`${name}: all frames in one recording give all tags`, needs("vectors"), () => {
    const recording = Buffer.concat(published(name).map(({ bytes }) => bytes));
    assert.deepEqual(decode(recording), intact().flatMap(tags).map(sightingOf));
  });
}

function assertPublished(protocol, requests) {
  const known = published(protocol, "host->device");
  for (const request of requests)
    assert.ok(
      known.some(({ bytes }) => bytes.equals(request)),
      request.toString("hex"),
    );
}

test("mercury: our commands are the captured ones", needs("vectors"), () => {
  const tag = mercury.byEpc("E2005186010701870770C4C1");
  assertPublished("mercury", [
    mercury.version(),
    mercury.program(),
    mercury.getRegion(),
    mercury.listRegions(),
    mercury.setRegion(0x0d),
    mercury.getPowerLimits(),
    mercury.setReadPower(2200),
    mercury.setWritePower(2200),
    mercury.setAntenna(1),
    mercury.setSearchList([1]),
    mercury.clearTags(),
    mercury.inventory(1000),
    mercury.fetchTags(),
    mercury.write(tag, 0, 0, 2, bytesOf("00003039")),
    mercury.write(tag, 0, 3, 0, Buffer.from("This should fail")),
    mercury.lock(tag, 12_345, { mask: 2, action: 2 }),
    mercury.kill(mercury.byEpc("E2000015860E01861050B205"), 0xbeadead1),
  ]);
});

test("mercury: the commands for streaming are those that other clients send", () => {
  assert.deepEqual(mercury.reportDuplicates(), bytesOf("FF 03 9A 01 0C 00 A3 5D"));
  assert.deepEqual(mercury.startStream(), bytesOf("FF102F00000122000005072210001B03E801FFDD2B"));
  assert.deepEqual(mercury.stopStream(), bytesOf("FF 03 2F 00 00 02 5E 86"));
});

test("m100: our commands are the published ones", needs("vectors"), () => {
  const framed = ([command, ...parameters], framing = "BB-7E") =>
    encode({ framing, kind: 0, command, parameters: Buffer.from(parameters) });
  const requests = [
    m100.info(0),
    m100.setRegion(3),
    m100.setPower(2600),
    m100.setQuery(0x1020),
    m100.inventory(),
    m100.stream(),
    m100.stream(10_000),
    m100.stop(),
    m100.selectMode(2),
    m100.select(32, bytesOf("30751FEB705C5904E3D50D70")),
    m100.read(0xffff, 3, 0, 2),
    m100.write(0xffff, 3, 0, bytesOf("12345678")),
    m100.write(0, 1, 2, bytesOf("E28011704000021D35AE4008")),
    m100.lock(0xffff, { mask: 0x80, action: 0x80 }),
    m100.kill(0xffff),
  ];
  assertPublished("m100", [...requests.map((request) => framed(request)), framed(m100.info(0), "AA-DD")]);
});

test("chafon: our commands are the captured ones", needs("vectors"), () => {
  const requests = [
    chafon.info(),
    chafon.inventory(288),
    chafon.setScanTime(2000),
    chafon.getWorkMode18(),
    chafon.answerMode18(bytesOf("0204020600")),
  ];
  assertPublished("chafon", [
    ...requests.map((request) => chafonFrame(0, request)),
    chafonFrame(255, chafon.info()),
  ]);
  assert.deepEqual(chafon.setRegion("US"), [0x22, 0x31, 0x80]);
  assert.deepEqual(chafon.setRegion("EU"), [0x22, 0x4e, 0x00]);
});

import assert from "node:assert/strict";
import { readdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { DECODERS } from "../../../runtime/cli/decode/decoders.ts";
import { parseHexDump } from "../../../runtime/cli/decode/hex-dump.ts";
import { deviceBytes } from "../../../runtime/cli/decode/recording.ts";
import { needs, vector } from "../../support/needs.ts";
import { runToEnd } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";

const EPC = "3074257BF7194E4000000005";
const M100_FRAME = "BB 02 22 00 11 C9 30 00 30 74 25 7B F7 19 4E 40 00 00 00 05 D7 C9 B5 7E";
const bytesOf = (hex) => Buffer.from(hex.replaceAll(" ", ""), "hex");
const dumpOf = (bytes) =>
  Buffer.from(bytes)
    .toString("hex")
    .toUpperCase()
    .replace(/..(?!$)/g, "$& ");
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");

/** The ways in which people save bytes. */
function spellings(bytes) {
  const dump = dumpOf(bytes);
  const wrapped = (text, width) => text.replace(new RegExp(`.{${width}}`, "g"), "$&\r\n");
  return {
    binary: bytes,
    spaced: `${dump}\n`,
    plain: bytes.toString("hex"),
    wrapped: wrapped(bytes.toString("hex"), 31),
    array: `\uFEFF{ ${dump.replace(/\w+/g, "0x$&,")} }; // a remark`,
    utf16: utf16(wrapped(dump, 48)),
    utf16be: utf16(dump).swap16(),
  };
}

async function decode(driver, file, format = undefined, spelling = undefined) {
  const decoder = await DECODERS[driver]({ format });
  return decoder.decode(deviceBytes(Buffer.from(file), "file", decoder, spelling), () => {});
}

const tagsIn = async (...args) => (await decode(...args)).map(({ hex }) => hex);

const LINE_FORMATS = { "em4100-stx": "em4100", parallax: "parallax", "mfrc522-text": "mfrc522", gs1: "gs1" };

function expectedTags(frame) {
  if (frame.checksum === "wrong" || frame.ambiguous) return [];
  if (frame.protocol === "gs1") return [""];
  // An M100 names the tag in its answer to a write too, which is no read.
  if (frame.protocol === "m100" && frame.command !== "22") return [];
  return frame.tags?.map(({ epc }) => epc) ?? [frame.epc ?? frame.id ?? frame.uid].filter(Boolean);
}

test("every published frame gives its tags, however it was saved", needs("vectors"), async () => {
  const frames = readFileSync(vector("devices", "frames.jsonl"), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .filter(({ direction, protocol }) => direction === "device->host" && protocol !== "zpl");
  assert.ok(frames.length > 100);
  for (const frame of frames) {
    const format = LINE_FORMATS[frame.protocol];
    const checksum = frame.checksum === "absent" ? frame.checksumComputed : "";
    const bytes = frame.hex ? bytesOf(frame.hex + checksum) : Buffer.from(frame.text, "latin1");
    for (const [name, file] of Object.entries(spellings(bytes))) {
      const tags = await tagsIn(format ? "line" : frame.protocol, file, format);
      assert.deepEqual(tags, expectedTags(frame), `${frame.protocol}: ${frame.meaning}, ${name}`);
    }
  }
});

test(
  "every LLRP capture gives the tags that Wireshark saw, however it was saved",
  needs("vectors"),
  async () => {
    const names = readdirSync(vector("llrp", "real"));
    const captures = names.filter((name) => name.endsWith(".bin"));
    assert.ok(captures.length > 10);
    for (const capture of captures) {
      const judged = capture.replace(/bin$/, "expected.json");
      const { messages = [] } = names.includes(judged)
        ? JSON.parse(readFileSync(vector("llrp", "real", judged)))
        : {};
      const expected = messages.flatMap(({ tags = [] }) => tags.map(({ epc }) => epc.toUpperCase()));
      for (const [name, file] of Object.entries(spellings(readFileSync(vector("llrp", "real", capture))))) {
        assert.deepEqual(await tagsIn("llrp", file), expected, `${capture}, ${name}`);
      }
    }
  },
);

test("an LLRP recording is read on past garbage and a frame that was cut short", async () => {
  const report = bytesOf(`043D 0000001B 00000001 00F0 0011 8D ${EPC}`);
  const garbage = bytesOf("FF 00 04 3D 00");
  for (let kept = 1; kept < report.length; kept++) {
    const recording = Buffer.concat([garbage, report, report.subarray(0, kept), report, report, garbage]);
    assert.deepEqual(await tagsIn("llrp", recording), [EPC, EPC, EPC], `cut after ${kept} bytes`);
  }
});

test("hex is read as tools and people write it", () => {
  const bytes = "bb0222000a7e41424344454647484950ff01";
  for (const text of [
    "BB 2 22 0 A 7E 41 42 43 44 45 46 47 48 49 50 FF 1",
    "bb:02:22:00:0a:7e-41-42\t4344,4546;47484950FFh 01H",
    '"\\xbb\\x02\\x22\\x00\\x0a\\x7e" # Größe\n[0X41424344454647484950ff01]',
    '00000000: bb02 2200 0a7e 4142 4344 4546 4748 4950  .."..~ABCDEFGHIP\n00000010: ff01          ..\n',
    '00000000  bb 02 22 00 0a 7e 41 42  43 44 45 46 47 48 49 50  |.."..~ABCDEFGHIP|\n00000010  ff 01  |..|\n00000012\n',
    '0000   bb 02 22 00 0a 7e 41 42 43 44 45 46 47 48 49 50   .."..~ABCDEFGHIP\n0010   ff 01     ..',
  ]) {
    assert.equal(parseHexDump(text).toString("hex"), bytes, text);
  }
});

test("megabytes of hex without a break do not overflow the stack", () => {
  assert.equal(parseHexDump("AB".repeat(6_000_000)).length, 6_000_000);
});

test("a dump of a device's hex lines is not mistaken for tags, nor tags for a dump", async () => {
  for (const ending of ["\r\n", "\n", "\r"]) {
    for (const [name, file] of Object.entries(spellings(Buffer.from(EPC + ending)))) {
      assert.deepEqual(await tagsIn("line", file), [EPC], name);
    }
  }
  const asciiTag = Buffer.from("123456789012").toString("hex");
  assert.deepEqual(await tagsIn("line", `${asciiTag}\n${asciiTag}\n`), [asciiTag, asciiTag]);
  assert.deepEqual(await tagsIn("line", dumpOf(bytesOf(EPC))), [EPC]);
  assert.deepEqual(await tagsIn("line", utf16(`${EPC}\r\n0A0D0A0D\r\n`)), [EPC, "0A0D0A0D"]);
  assert.deepEqual(await tagsIn("line", dumpOf("READY\r\n")), []);
  assert.deepEqual(await tagsIn("line", dumpOf(EPC), "hex", "hex"), [EPC]);
  assert.deepEqual(await tagsIn("line", dumpOf("READY\r\n"), "hex", "raw"), ["52454144590D0A"]);
});

test("bytes that merely start like UTF-16 stay bytes", async () => {
  assert.deepEqual(await tagsIn("line", Buffer.from(`\xff\xfe\r\n${EPC}\r\n`, "latin1")), [EPC]);
  assert.deepEqual(await tagsIn("m100", bytesOf(`11 00 EE 00 ${M100_FRAME}`)), [EPC]);
});

test("the command prints reads, and counts noise on standard error", async (t) => {
  const input = `00 01 ${M100_FRAME}`;
  const { code, stdout, stderr } = await runToEnd(t, ["decode", "reader.M100", "-"], { input });
  const id = "urn:epc:id:sgtin:0614141.812345.5";
  assert.deepEqual([code, JSON.parse(stdout)], [0, { hex: EPC, id, reader: "m100", rssi: -55 }]);
  assert.match(stderr, /reads: 1, noise: 1\./);
});

test("a slip in the file or the call is named", { concurrency: true }, async (t) => {
  const huge = join(scratch(), "huge.bin");
  writeFileSync(huge, "");
  truncateSync(huge, 33 * 2 ** 20);
  const cases = [
    [["m100", "-"], 1, /^input:2: "2O" is not hex/],
    [["m100", huge], 1, /over the limit of 8388608 bytes/],
    [["mercuy", "-"], 2, /Did you mean "mercury"/],
    [["em4100", "-"], 2, /line --format em4100/],
    [["line", "-", "--format", "pattern"], 2, /--pattern/],
  ];
  await Promise.all(
    cases.map(async ([args, code, message]) => {
      const run = await runToEnd(t, ["decode", ...args], { input: "BB 02\n2O" });
      assert.deepEqual([run.code, run.stdout], [code, ""]);
      assert.match(run.stderr, message);
    }),
  );
});

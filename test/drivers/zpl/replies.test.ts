import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { labelFormat, readMemory, returnField, writeEpc } from "../../../drivers/zpl/commands.ts";
import { conditionOf } from "../../../drivers/zpl/condition.ts";
import { ReplyParser } from "../../../drivers/zpl/replies.ts";
import { compileTemplate } from "../../../drivers/zpl/template.ts";
import { readFormat } from "../../../firmware-shims/zpl/format.ts";
import { printLabel } from "../../../firmware-shims/zpl/label.ts";
import { Scanner } from "../../../firmware-shims/zpl/scanner.ts";
import { errorStatus, hostStatus, IDENTITY } from "../../../firmware-shims/zpl/status.ts";
import { needs, vector } from "../../support/needs.ts";

function frames(direction) {
  const lines = readFileSync(vector("devices", "frames.jsonl"), "utf8").trim().split("\n");
  return lines
    .map((line) => JSON.parse(line))
    .filter((f) => f.protocol === "zpl" && f.direction === direction);
}

function parse(...chunks) {
  const parser = new ReplyParser();
  return chunks.flatMap((chunk) => parser.push(Buffer.from(chunk, "latin1")));
}

const GARBAGE = ["\x00\xff\xfe junk", "\x02030,0,0,06", "EPC[12", "_+,", "ERRORS: 1 000", "7".repeat(5000)];

test(
  "every recorded reply gives its values: whole, split anywhere, and after garbage",
  needs("vectors"),
  () => {
    const recorded = frames("device->host");
    assert.ok(recorded.length >= 9);
    for (const { text, protocol, direction, meaning, checksum, evidence, source, ...expected } of recorded) {
      const splits = [...text].map((_, at) => [text.slice(0, at), text.slice(at)]);
      for (const chunks of [[...text], ...splits, ...GARBAGE.map((garbage) => [garbage, text])]) {
        const replies = parse(...chunks);
        const found = { ...replies[0], values: replies.map(({ value }) => value) };
        assert.equal(replies.length, expected.values?.length ?? 1, meaning);
        for (const [key, value] of Object.entries(expected))
          assert.deepEqual(found[key], value, `${meaning}: ${key}`);
      }
    }
  },
);

test("our commands are spelt as in the manuals", needs("vectors"), () => {
  const texts = frames("host->device").map(({ text }) => text);
  const passwords = compileTemplate("^XA^RFW,H,P^FD{{access}},88887777^FS^XZ").render(() => "12345678");
  for (const ours of [returnField(0, 8, "EPC"), writeEpc("1122334455667788"), passwords]) {
    assert.ok(texts.includes(ours), ours);
  }
  assert.ok(texts.some((text) => text.startsWith(readMemory(1, 2, 0, 8))));
});

test(
  "the shim obeys the manuals' commands, and words its replies as the captures do",
  needs("vectors"),
  () => {
    const run = (meaning) => {
      const { text } = frames("host->device").find((frame) => frame.meaning.includes(meaning));
      return printLabel(readFormat(new Scanner().push(Buffer.from(`${text}^XZ`))), 1);
    };
    assert.equal(run("word 3").label.epc, "000011112222000000000000");
    assert.equal(run("64-bit").label.epc, "1122334455667788");
    assert.equal(run("passwords").label.reserved, "8888777712345678");
    assert.equal(run("TID").echo, "8-byte Tag ID Data:E280116000000000");
    const captured = frames("device->host").map(({ text }) => text);
    assert.ok(captured.includes(IDENTITY));
    assert.ok(
      captured.includes(hostStatus({ paperOut: false, paused: false, headOpen: false, ribbonOut: false }, 0)),
    );
  },
);

test("a whole format is as the docs show it", () => {
  assert.equal(
    labelFormat({ body: "^FDx^FS", hex: "3074257BF7194E4000000001", token: "1A", readTid: false }),
    "~RVE^XA^CI28^JZN^RS8,,,1,N^RFW,H^FD3074257BF7194E4000000001^FS^FDx^FS" +
      "^RFR,H^FN1^FS^FH_^HV1,24,1AEPC[,]_0D_0A,L^FS^PQ1^XZ",
  );
});

test("XON and XOFF inside a reply are skipped", () => {
  assert.deepEqual(parse("_+\x13,2\x11_"), [{ kind: "result", success: true, voided: 2 }]);
});

test("an error with no state of its own is named, and one that nobody knows is still a fault", () => {
  const conditionFor = (mask) => conditionOf(parse(`ERRORS: 1 00000000 ${mask}\r\n WARNINGS: 0`)[0]);
  assert.match(conditionFor("00010008").problem, /cutterFault/);
  assert.equal(conditionFor("00800000").state, "faulted");
  assert.equal(conditionFor("00000000").state, "busy");
});

test("fuzz: no noise throws, piles up, depends on its cuts or hides the next reply", () => {
  const conditions = { paperOut: true, paused: false, headOpen: false, ribbonOut: false };
  const real = fc.constantFrom(
    IDENTITY,
    hostStatus(conditions, 1),
    errorStatus(conditions),
    "EPC[00AB]",
    "_-,3_",
  );
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 600, size: "max" }).map((bytes) => Buffer.from(bytes).toString("latin1")),
    fc.tuple(real, fc.nat(90), fc.nat(90)).map(([text, from, to]) => text.slice(from, to)),
    real,
  );
  const property = fc.property(fc.array(piece), (pieces) => {
    const parser = new ReplyParser();
    const replies = [...pieces, "\r\nEPC[1234]"].flatMap((text) => {
      assert.ok(parser.pending <= 320);
      return parser.push(Buffer.from(text, "latin1"));
    });
    assert.deepEqual(replies, parse(`${pieces.join("")}\r\nEPC[1234]`));
    assert.deepEqual(replies.at(-1), { kind: "field", name: "EPC", value: "1234" });
  });
  fc.assert(property, { seed: 9100, numRuns: 1000 });
});

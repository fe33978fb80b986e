import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { inputLines } from "../../../runtime/cli/input-lines.ts";
import { runToEnd } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";

const HEX = "3074257BF7194E4000001A85";
const ID = "urn:epc:id:sgtin:0614141.812345.6789";
const objects = (stdout) =>
  stdout
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));

test("a bad line keeps its place, and the lines after it are decoded", async (t) => {
  const text = `\ufeff0x${HEX.toLowerCase()}\r\n30Z4\r\n\r\nE200 1234\r\n${HEX.replace(/../g, "0x$& ")}\r\n\r\n`;
  for (const encoding of ["utf8", "utf16le"]) {
    const run = await runToEnd(t, ["epc", "decode", "--json"], { input: Buffer.from(text, encoding) });
    assert.deepEqual(
      objects(run.stdout).map(({ id }) => id),
      [ID, null, null, "urn:epc:raw:32.xE2001234", ID],
    );
    assert.match(run.stderr, /line 2: "30Z4" is not hexadecimal.*\nline 4: .*Header E2/);
    assert.equal(run.code, 1);
  }
});

test("hex pasted in groups without quotes is one EPC", async (t) => {
  const { code, stdout } = await runToEnd(t, ["epc", "decode", "--json", ...HEX.match(/..../g)]);
  assert.deepEqual(objects(stdout), [
    {
      hex: HEX,
      scheme: "SGTIN-96",
      id: ID,
      tag: "urn:epc:tag:sgtin-96:3.0614141.812345.6789",
      digitalLink: "https://id.gs1.org/01/80614141123458/21/6789",
      elementString: "(01)80614141123458(21)6789",
      filter: 3,
    },
  ]);
  assert.equal(code, 0);
});

test("encode takes a barcode, a company prefix length and a filter", async (t) => {
  const args = ["epc", "encode", "(01)80614141123458(21)6789", "--company-prefix-length", "7", "--filter"];
  assert.deepEqual(await runToEnd(t, [...args, "3"]), { code: 0, stdout: `${HEX}\n`, stderr: "" });
  assert.equal((await runToEnd(t, [...args, "three"])).code, 2);
});

test("a 64-bit EPC is encoded only with a prefix index", async (t) => {
  const path = join(scratch(), "prefixes.csv");
  writeFileSync(path, "1,0037000\n");
  const args = ["epc", "encode", "urn:epc:tag:sscc-64:3.0037000.4356620659"];
  assert.equal((await runToEnd(t, args)).code, 1);
  assert.equal((await runToEnd(t, [...args, "--prefix-index", path])).stdout, "0860008103ACC173\n");
});

test("a CRLF split between chunks ends one line, and an endless line stays bounded", async () => {
  const chunks = ["a\r", "\nb\r", "c", ...Array(100).fill("0".repeat(1000))].map((text) => Buffer.from(text));
  const lengths = [];
  for await (const line of inputLines(chunks)) lengths.push(line.length);
  assert.deepEqual(lengths, [1, 1, 4097]);
});

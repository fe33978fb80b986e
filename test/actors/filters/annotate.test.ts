import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import annotate from "../../../actors/filters/annotate.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { scratch } from "../../support/scratch.ts";
import { idOf, problemsOf, see, tag } from "./tags.ts";

function csv(...lines) {
  const file = join(scratch(), "tags.csv");
  writeFileSync(file, lines.join("\r\n"));
  return file;
}

function propsOf(settings, ...reads) {
  const actor = harness(annotate, settings);
  see(actor, ...reads);
  return actor.take()[0].reads.map(({ props }) => props);
}

test("the file's values go over fixed ones, and those over the read's, on a copy of the read", () => {
  const file = csv("EPC;SKU;Site", `${idOf(1)};007;`, `${idOf(2)};008;Leeds`);
  const read = tag(1, { props: { site: "old", lot: 7 } });
  assert.deepEqual(propsOf({ file, props: { site: "York" } }, read, tag(2), tag(3)), [
    { site: "York", lot: 7, sku: "007" },
    { site: "Leeds", sku: "008" },
    { site: "York" },
  ]);
  assert.deepEqual(read.props, { site: "old", lot: 7 });
});

test("the most specific row wins, whatever the order", () => {
  const file = csv(
    "pattern,by",
    "urn:epc:idpat:sgtin:*.*.[1-100],range",
    "urn:epc:idpat:sgtin:0614141.*.*,company",
    "urn:epc:idpat:sgtin:0614141.812345.*,product",
    `${idOf(2)},id`,
    "0x3074 257b f719 4e40 0000 0001,hex",
  );
  const others = ["0614141.812346.1", "0614142.812345.1", "0614142.812345.101"].map((body) =>
    tag(9, { id: `urn:epc:id:sgtin:${body}` }),
  );
  assert.deepEqual(
    propsOf({ file, unlisted: "drop" }, tag(1), tag(2), tag(3), ...others).map(({ by }) => by),
    ["hex", "id", "product", "company", "range"],
  );
});

test("key names the column of tags", () => {
  const file = csv("id,Tag Code", `17,${tag(1).hex}`);
  assert.deepEqual(propsOf({ file, key: "tag code" }, tag(1)), [{ id: "17" }]);
});

test("check lists every bad row with its line, and names an EPC that became a number", () => {
  const rows = ["3.07E+23;a", "3,07426E+23;a", "12345;a", "pallet;a", ";a", "urn:epc:id:sgtin:1;a"];
  const file = csv("hex;name", ...rows, "3074E123;a", "3074e123;a", "3074E123;b");
  const expected = [
    /:2: "3.07E\+23" is an EPC that a spreadsheet turned into a number/,
    /:3: .* spreadsheet turned/,
    /:4: .* leading zeros/,
    /:5: "pallet" is not a tag/,
    /:6: this row names no tag/,
    /:7: .* is not an EPC pattern/,
    /:10: .* also on line 8/,
  ];
  const problems = problemsOf(annotate, { file });
  assert.equal(problems.length, expected.length);
  for (const [index, pattern] of expected.entries()) assert.match(problems[index].message, pattern);
});

test("check names a missing file, and a filter with nothing to add", () => {
  assert.match(problemsOf(annotate, { file: join(scratch(), "no.csv") })[0].message, /no.csv does not exist/);
  assert.match(problemsOf(annotate, {})[0].message, /Give props or a file/);
});

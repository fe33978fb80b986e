import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { compileSpec } from "../../../../actors/ale/spec/compile.ts";
import { checkSpecFile } from "../../../../actors/ale/xml/check.ts";
import { readLRSpec, readSpec } from "../../../../actors/ale/xml/read.ts";
import { lrSpecContent, reportsToXml, specContent, toXml } from "../../../../actors/ale/xml/write.ts";
import { readXml } from "../../../../drivers/xml/read.ts";
import { childrenOf, textOf } from "../../../../drivers/xml/tree.ts";
import { needs, vector } from "../../../support/needs.ts";
import { readOf, tagsOf } from "../spec/specs.ts";

const bytes = (folder, name) => readFileSync(vector("ale", folder, name));
const load = (folder, name) => readXml(bytes(folder, name));
const namesIn = (folder) => readdirSync(vector("ale", folder));
const below = (element, ...names) =>
  names.reduce((found, name) => found.flatMap((each) => childrenOf(each, name)), [element]);

function assertValid(xml, schema = "ale") {
  const xsd = vector("ale/schema/1.1", `EPCglobal-ale-1_1-${schema}.xsd`);
  const { status, stderr } = spawnSync("xmllint", ["--nonet", "--noout", "--schema", xsd, "-"], {
    input: xml,
  });
  assert.equal(status, 0, `${stderr}${xml}`);
}

/** The EPC follows the CRC and the PC word in bank 1. */
function readsIn(name) {
  return below(load("tags", name), "tags", "tag").map((tag) => {
    const banks = below(tag, "banks", "bank").map((bank) => textOf(bank).toUpperCase());
    return readOf(banks[1].slice(8), { tid: banks[2] });
  });
}

function reportsOf(spec, reads, rest) {
  const plan = compileSpec(spec);
  return reportsToXml({
    specName: 'a <b> & "é"',
    date: "2026-01-01T00:00:00.000Z",
    ALEID: "dock-1",
    totalMilliseconds: 999.6,
    initiationCondition: "TRIGGER",
    initiationTrigger: "http://127.0.0.1/?a&b",
    terminationCondition: "DURATION",
    reports: plan.reports(tagsOf(plan, reads), new Map()),
    ...rest,
  });
}

function outline(element) {
  const { name, attributes } = element;
  return { name, attributes, text: textOf(element).trim(), children: childrenOf(element).map(outline) };
}

const UNSUPPORTED = {
  "harting-030-fields.xml": /"001" .* Tag Memory API is not supported/,
  "harting-080-oid-fields.xml": /"@3.urn:oid:1.0.15961.9.\*" is a variable \(OID\) field/,
};

test("other projects' specs are accepted, but for OID and Tag Memory fields", needs("vectors"), () => {
  assert.ok(namesIn("ecspec").length >= 20);
  for (const name of namesIn("ecspec")) {
    const define = () => compileSpec(readSpec(load("ecspec", name)));
    if (UNSUPPORTED[name])
      assert.throws(define, { exception: "ECSpecValidation", message: UNSUPPORTED[name] });
    else assert.doesNotThrow(define, name);
  }
});

test("what other projects refuse is refused for the same reason, at its line", needs("vectors"), () => {
  const reasons = {
    "harting-duplicate-field-name.xml": /^21 Two output fields are named "epc"/,
    "harting-overlapping-groups.xml": /^17 .*4711" overlaps .*\[4710-4712\]/,
    "harting-overlapping-uint-groups.xml": /^16 "&x12=x1b" overlaps/,
    "oliot-negative-times.xml": /^7 -1 is negative/,
    "oliot-no-output.xml": /^17 The output asks for nothing/,
    "oliot-no-stop-condition.xml": /^6 There is no stop condition/,
  };
  for (const name of namesIn("ecspec-reject")) {
    const [{ line, message }] = checkSpecFile(bytes("ecspec-reject", name), name).problems;
    assert.match(`${line} ${message}`, reasons[name]);
    assert.throws(() => compileSpec(readSpec(load("ecspec-reject", name))), {
      exception: "ECSpecValidation",
    });
  }
});

test("a sloppy spec is written valid, and reads back the same", needs("vectors", "xmllint"), () => {
  for (const name of namesIn("ecspec")) {
    const spec = readSpec(load("ecspec", name));
    const xml = toXml("ECSpec", specContent(spec));
    assertValid(xml);
    assert.deepEqual(readSpec(readXml(xml)), spec, name);
  }
  for (const name of namesIn("lrspec")) {
    const spec = readLRSpec(load("lrspec", name));
    const xml = toXml("LRSpec", lrSpecContent(spec));
    assertValid(xml, "alelr");
    assert.deepEqual(readLRSpec(readXml(xml)), spec, name);
  }
});

test("every spec's reports are valid, full or empty", needs("vectors", "xmllint"), () => {
  const gids = ["145.12.1", "145.233.2", "203907500.1.1"].map((fields) => readOf(`gid-96:${fields}`));
  for (const name of namesIn("ecspec").filter((each) => !UNSUPPORTED[each])) {
    const spec = readSpec(load("ecspec", name));
    assertValid(reportsOf(spec, [...readsIn("harting-field.xml"), ...gids], { ECSpec: spec }));
    assertValid(reportsOf(spec, []));
  }
});

for (const [name, tags] of [
  ["harting-010-filter-group.xml", "harting-field.xml"],
  ["harting-071-primarykey-tid.xml", "harting-field-007.xml"],
]) {
  test(`${name} gives HARTING's own report`, needs("vectors"), () => {
    const ours = readXml(reportsOf(readSpec(load("ecspec", name)), readsIn(tags)));
    assert.deepEqual(
      below(ours, "reports").map(outline),
      below(load("ecreports", name), "reports").map(outline),
    );
  });
}

test("fields inside the EPC and the TID have HARTING's values", needs("vectors"), () => {
  const name = "harting-030-fields.xml";
  const kept = ["epc", "tidBank", "@1.96.32", "@1.8.120", "@1.4.124"];
  const spec = readSpec(load("ecspec", name));
  const { output } = spec.reportSpecs[0];
  output.fieldList = output.fieldList.filter(({ fieldspec }) => kept.includes(fieldspec.fieldname));
  const fieldsIn = (root) =>
    below(root, "reports", "report", "group", "groupList", "member", "extension", "fieldList", "field")
      .map(outline)
      .filter(({ children }) => kept.includes(children[0].text));
  const expected = fieldsIn(load("ecreports", name));
  assert.equal(expected.length, 13 * kept.length);
  assert.deepEqual(fieldsIn(readXml(reportsOf(spec, readsIn("harting-field.xml")))), expected);
});

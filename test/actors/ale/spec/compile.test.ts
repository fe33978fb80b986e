import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import * as v from "valibot";
import { compileSpec, inspectSpec } from "../../../../actors/ale/spec/compile.ts";
import { ecSpec, lrSpec } from "../../../../actors/ale/spec/schema.ts";
import { matchesUint, parseUintPattern, uintsOverlap } from "../../../../actors/ale/spec/uint-patterns.ts";
import { filterOn, outputOf, specWith } from "./specs.ts";

const include = (...includePatterns) => specWith({ filterSpec: { includePatterns } });
const grouped = (...patterns) => specWith({ groupSpec: { patterns } });
const boundary = (boundarySpec) => specWith({}, { boundarySpec });
const field = (fieldname, rest) => specWith(outputOf({ fieldname, ...rest }));
const [report] = specWith().reportSpecs;
const GID = "urn:epc:pat:gid-96:1.2.*";

const FAULTS = {
  "no reader": [specWith({}, { logicalReaders: [] }), /^logicalReaders: There is no/],
  "no report": [specWith({}, { reportSpecs: [] }), /^reportSpecs: There is no/],
  "no boundary": [boundary(undefined), /^boundarySpec: /],
  "two reports of one name": [
    specWith({}, { reportSpecs: [report, report] }),
    /^reportSpecs\[1\].reportName: Two/,
  ],
  "a negative time": [boundary({ duration: -1 }), /^boundarySpec.duration: -1 is negative/],
  "a time that overflows timers": [boundary({ duration: 2 ** 31 }), /duration: 2147483648 is not a usable/],
  "no stop condition": [boundary({ repeatPeriod: 5, duration: 0, stopTriggers: [] }), /no stop condition/],
  "an unknown trigger": [boundary({ stopTriggers: ["jms:queue"] }), /stopTriggers\[0\]: "jms:queue" is not/],
  "a malformed pattern": [include(GID, "pallets"), /includePatterns\[1\]: "pallets" is not an EPC pattern/],
  "X in a filter": [include("urn:epc:pat:sgtin-198:*.*.*.X"), /has an X/],
  "X in a number filter": [specWith(filterOn({ fieldname: "afi" }, ["X"])), /has an X/],
  "a serial that the scheme cannot hold": [include("urn:epc:pat:sgtin-96:*.*.*.007"), /fits no tag/],
  "an empty patList": [specWith(filterOn({ fieldname: "epc" }, [])), /patList is empty/],
  "an unknown includeExclude": [
    specWith(filterOn({ fieldname: "epc" }, [GID], "BOTH")),
    /includeExclude: .*BOTH/,
  ],
  "a decimal pattern on a hex field": [
    specWith(filterOn({ fieldname: "afi" }, ["31"])),
    /"31" is not a pattern/,
  ],
  "patterns on bits": [specWith(filterOn({ fieldname: "tidBank" }, ["*"])), /have no patterns/],
  "groups that overlap through X": [grouped("urn:epc:pat:gid-96:X.2.3", GID), /patterns\[1\]: .* overlaps/],
  "a pat group inside an idpat group": [grouped("urn:epc:idpat:gid:1.*.*", GID), /overlaps/],
  "no output": [specWith({ output: { includeEPC: false, fieldList: [] } }), /asks for nothing/],
  "an unknown set": [specWith({ reportSet: "ALL" }), /reportSet: .*ALL/],
  "an unknown profile": [specWith({ statProfileNames: ["TagCount"] }), /"TagCount" is not supported/],
  "an unknown field": [field("constructor"), /"constructor" .* Tag Memory API/],
  "a fifth bank": [field("@4.8"), /malformed/],
  "a field of no bits": [field("@1.0.32"), /malformed/],
  "an unsuitable datatype": [field("epc", { datatype: "uint" }), /datatype "uint" does not suit/],
  "an unsuitable format": [field("tidBank", { format: "decimal" }), /format "decimal" does not suit/],
  "a key that no reader delivers": [
    specWith({}, { primaryKeyFields: ["userBank"] }),
    /cannot be a primary key/,
  ],
  "a name that XML cannot carry": [specWith({ reportName: "a\0" }), /XML cannot carry/],
  "too many patterns": [include(...Array(1001).fill(GID)), /There are 1001 of these. Give at most 1000/],
  "too many patterns in all": [
    specWith({}, { reportSpecs: Array(5).fill(include(...Array(1000).fill(GID)).reportSpecs[0]) }),
    /5000 patterns in all/,
  ],
};

for (const [fault, [spec, message]] of Object.entries(FAULTS)) {
  test(`a spec with ${fault} is refused for that alone`, () => {
    assert.throws(() => compileSpec(spec), { exception: "ECSpecValidation", message });
    assert.equal(inspectSpec(spec).problems.length, 1);
  });
}

test("one problem does not hide another", () => {
  const spec = specWith({ output: {} }, { logicalReaders: [], boundarySpec: { duration: -1 } });
  const places = inspectSpec(spec).problems.map(({ path }) => path.join("."));
  assert.deepEqual(places, ["boundarySpec.duration", "logicalReaders", "reportSpecs.0.output"]);
});

test("a flood of problems is cut short", () => {
  assert.equal(inspectSpec(include(...Array(1000).fill("?"))).problems.length, 101);
});

test("what the standard allows is not refused", () => {
  for (const spec of [
    boundary({ whenDataAvailable: true }),
    include("urn:epc:pat:sgtin-96:*.0037000.*.*", "urn:epc:pat:sscc-96:*.0037000.0000000007"),
    grouped("urn:epc:pat:sgtin-96:X.X.X.*", "urn:epc:pat:sgtin-198:X.X.X.*"),
    grouped("urn:epc:pat:sgtin-96:[0-1].*.*.*", "urn:epc:pat:sgtin-96:2.*.*.*"),
  ]) {
    assert.deepEqual(inspectSpec(spec), { problems: [], warnings: [] });
  }
});

test("a filter that no tag can pass is pointed out", () => {
  const { warnings } = inspectSpec(specWith(filterOn({ fieldname: "@3.8" }, ["x1"])));
  assert.match(warnings[0].message, /No reader delivers "@3.8", so no tag passes/);
});

test("number patterns overlap exactly when some number fits both", () => {
  const byte = fc.nat(255);
  const hex = (number) => `x${number.toString(16)}`;
  const pattern = fc
    .tuple(fc.boolean(), byte, byte)
    .map(([masked, a, b]) =>
      masked ? `&${hex(a)}=${hex(b)}` : `[${hex(a)}-${hex(Math.min(255, a + (b % 24)))}]`,
    )
    .map((text) => parseUintPattern(text, "hex"));
  const values = Array.from({ length: 256 }, (_, value) => BigInt(value));
  const agrees = (a, b) =>
    uintsOverlap(a, b) === values.some((value) => matchesUint(a, value) && matchesUint(b, value));
  fc.assert(fc.property(pattern, pattern, agrees), { seed: 5, numRuns: 3000 });
});

test("in JSON a time is ms or a duration, and zero is absent", () => {
  const { boundarySpec } = v.parse(
    ecSpec,
    boundary({ duration: "2s", repeatPeriod: 3000, stableSetInterval: 0 }),
  );
  assert.equal(JSON.stringify(boundarySpec), '{"repeatPeriod":3000,"duration":2000}');
  assert.equal(v.is(ecSpec, boundary({ duraton: 5 })), false);
  assert.deepEqual(v.parse(lrSpec, {}), { isComposite: false, readers: [], properties: [] });
});

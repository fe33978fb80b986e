import assert from "node:assert/strict";
import { test } from "node:test";
import { compileSpec } from "../../../../actors/ale/spec/compile.ts";
import { encodeEpc, identify } from "../../../../drivers/epc/index.ts";
import { filterOn, outputOf, readOf, specWith, tagsOf } from "../spec/specs.ts";

const item = (serial, rest) => readOf(`sgtin-96:1.392177.1234567.${serial}`, rest);
const [A, B] = [item(1), item(2)];
const GID = readOf("gid-96:7.8.9");
const ISO = { hex: "ABCD", id: identify("ABCD", 0x09a2), reader: "door" };
const BARCODE = { hex: "", id: "urn:epc:id:sgtin:392177.1234567.3", reader: "desk" };
const ALL_FORMS = { includeEPC: true, includeTag: true, includeRawHex: true, includeRawDecimal: true };
const serials = (range) => `urn:epc:pat:sgtin-96:*.*.*.${range}`;

/** The first report of each cycle. */
function run(spec, ...cycles) {
  const plan = compileSpec(spec);
  const sets = cycles.map((reads) => tagsOf(plan, reads));
  return sets.map((current, index) => plan.reports(current, sets[index - 1] ?? new Map())[0]);
}

const groupsOf = (report, reads, rest) => run(specWith(report, rest), reads)[0]?.groups ?? [];
const membersOf = (...args) => groupsOf(...args).flatMap(({ members }) => members);
const serialsIn = (report) => report?.groups[0].members.map(({ epc }) => epc.split(".").at(-1)).join();
const cycles = (report, ...reads) => run(specWith(report), ...reads).map(serialsIn);
const namesOf = (...args) => groupsOf(...args).map(({ groupName, members }) => [groupName, members.length]);

test("additions and deletions are against the cycle before", () => {
  assert.deepEqual(cycles({ reportSet: "ADDITIONS" }, [A], [A, B], [B]), ["1", "2", undefined]);
  assert.deepEqual(cycles({ reportSet: "DELETIONS" }, [A], [A, B], [B]), [undefined, undefined, "1"]);
});

test("an empty report is left out unless asked for, and then counts 0", () => {
  assert.deepEqual(cycles({}, []), [undefined]);
  assert.deepEqual(groupsOf({ reportIfEmpty: true, output: { includeCount: true } }, []), [{ count: 0 }]);
});

test("a change is one of the filtered current set, whatever the report set", () => {
  const onChange = { reportOnlyOnChange: true, reportIfEmpty: true };
  assert.deepEqual(cycles(onChange, [A], [A], [], []), ["1", undefined, "", undefined]);
  assert.deepEqual(cycles(onChange, [A], [B]), ["1", "2"]);
  assert.deepEqual(cycles({ ...onChange, reportSet: "ADDITIONS" }, [A, B], [A]), ["1,2", ""]);
  const filterSpec = { includePatterns: [serials("1")] };
  assert.deepEqual(cycles({ ...onChange, filterSpec }, [A], [A, B], [A]), ["1", undefined, undefined]);
});

test("a tag is its bits, whoever read it", () => {
  assert.deepEqual(cycles({}, [A, { ...A, reader: "desk" }]), ["1"]);
  assert.deepEqual(cycles({}, [A, readOf("sgtin-96:2.392177.1234567.1")]), ["1,1"]);
  assert.equal(membersOf({}, [BARCODE, { ...BARCODE, id: "urn:x:y" }, ISO, readOf("ABCD")]).length, 4);
});

test("a primary key tells tags apart, and a read without it is ignored", () => {
  const reads = [item(1, { tid: "E201" }), item(1, { tid: "E202" }), item(2, { tid: "E202" }), B];
  const count = (...primaryKeyFields) => membersOf({}, reads, { primaryKeyFields }).length;
  assert.deepEqual([count("tidBank"), count("epc", "tidBank"), count("@2.8")], [2, 3, 1]);
});

test("an exclude beats an include, and every filter must pass", () => {
  assert.deepEqual(
    cycles({ filterSpec: { includePatterns: [serials("*")], excludePatterns: [serials("1")] } }, [A, B, GID]),
    ["2"],
  );
  const filterList = ["[1-2]", "[2-3]"].flatMap(
    (range) => filterOn({ fieldname: "epc" }, [serials(range)]).filterSpec.filterList,
  );
  assert.deepEqual(cycles({ filterSpec: { filterList } }, [A, B, item(3)]), ["2"]);
});

test("a range is of numbers, not of text", () => {
  const reads = [9, 10, 20, 21, 100].map((serial) => item(serial));
  assert.deepEqual(cycles({ filterSpec: { includePatterns: [serials("[10-20]")] } }, reads), ["10,20"]);
});

test("pat minds the encoding and idpat does not", () => {
  const passes = (pattern) =>
    compileSpec(specWith({ filterSpec: { includePatterns: [pattern] } })).passesAnyFilter(
      readOf("sgtin-198:1.392177.1234567.5"),
    );
  assert.deepEqual([passes("urn:epc:idpat:sgtin:392177.*.*"), passes(serials("*"))], [true, false]);
});

test("a tag whose filter field is unreadable is left out, even by an exclude", () => {
  const reads = [item(1, { tid: "E280" }), item(2, { tid: "E200" }), item(3), item(4, { tid: "E2" })];
  assert.deepEqual(cycles(filterOn({ fieldname: "@2.16" }, ["&x00F0=x0080"]), reads), ["1"]);
  assert.deepEqual(
    cycles(filterOn({ fieldname: "@2.8.8", format: "decimal" }, ["[128-129]"], "EXCLUDE"), reads),
    ["2"],
  );
});

test("X makes a group for each value, and the rest go to the default group", () => {
  const reads = [GID, readOf("gid-96:7.8.10"), readOf("gid-96:7.5.9"), A];
  assert.deepEqual(namesOf({ groupSpec: { patterns: ["urn:epc:pat:gid-96:X.X.*"] } }, reads), [
    [undefined, 1],
    ["urn:epc:pat:gid-96:7.8.*", 2],
    ["urn:epc:pat:gid-96:7.5.*", 1],
  ]);
  assert.deepEqual(namesOf({ groupSpec: { patterns: ["urn:epc:pat:sgtin-96:X.*.X.[1-5]"] } }, [A]), [
    ["urn:epc:pat:sgtin-96:1.*.1234567.[1-5]", 1],
  ]);
  assert.deepEqual(namesOf({ groupSpec: { patterns: ["X"], fieldspec: { fieldname: "afi" } } }, [ISO, A]), [
    [undefined, 1],
    ["xA2", 1],
  ]);
});

test("one product is one group, as a tag, a '+' tag or a barcode", () => {
  const plus = readOf(encodeEpc(A.id, { scheme: "sgtin+", filter: 1 }));
  assert.deepEqual(
    namesOf({ groupSpec: { patterns: ["urn:epc:idpat:sgtin:392177.X.*"] } }, [A, plus, BARCODE]),
    [["urn:epc:idpat:sgtin:392177.1234567.*", 3]],
  );
});

test("a count alone has no members", () => {
  assert.deepEqual(groupsOf({ output: { includeCount: true } }, [A, B]), [{ count: 2 }]);
});

test("each kind of read has its four forms, as far as it has bits", () => {
  const [raw, iso] = ["urn:epc:raw:16.x00FF", "urn:epc:raw:16.xA2.xABCD"];
  assert.deepEqual(membersOf({ output: ALL_FORMS }, [item(4711), readOf("00FF"), ISO, BARCODE]), [
    {
      epc: "urn:epc:id:sgtin:392177.1234567.4711",
      tag: "urn:epc:tag:sgtin-96:1.392177.1234567.4711",
      rawHex: "urn:epc:raw:96.x30397EFC44B5A1C000001267",
      rawDecimal: "urn:epc:raw:96.14924788914849986523221201511",
    },
    { epc: raw, tag: raw, rawHex: raw, rawDecimal: "urn:epc:raw:16.255" },
    { epc: iso, tag: iso, rawHex: iso, rawDecimal: "urn:epc:raw:16.43981" },
    { epc: BARCODE.id, tag: BARCODE.id },
  ]);
});

test("memory that a read does not show has no value, rather than a guess", () => {
  const names = [
    "afi",
    "nsi",
    "@1.16.32",
    "@1.17.32",
    "@1.16.16",
    "epcBank",
    "userBank",
    "killPwd",
    "tidBank",
  ];
  const output = outputOf(...names.map((fieldname) => ({ fieldname })));
  const values = (read) =>
    membersOf(output, [read])[0]
      .fields.map(({ value }) => value ?? "-")
      .join(" ");
  assert.equal(values(ISO), "xA2 x1A2 xABCD - - - - - -");
  assert.equal(values(readOf("00FF", { tid: "00E2" })), "- - xFF - - - - - 16:x00E2");
  assert.equal(values({ ...BARCODE, tid: "not hex" }), "- - - - - - - - -");
});

test("TagTimestamps gives the first and last sighting", () => {
  assert.deepEqual(membersOf({ statProfileNames: ["TagTimestamps"] }, [A])[0].stats, [
    {
      profile: "TagTimestamps",
      firstSightingTime: "1970-01-01T00:00:00.100Z",
      lastSightingTime: "1970-01-01T00:00:00.700Z",
    },
  ]);
});

test("reports keep the order of their specs", () => {
  const reportSpecs = ["z", "a", "m"].flatMap((reportName) => specWith({ reportName }).reportSpecs);
  const plan = compileSpec(specWith({}, { reportSpecs }));
  assert.deepEqual(
    plan.reports(tagsOf(plan, [A]), new Map()).map(({ reportName }) => reportName),
    ["z", "a", "m"],
  );
});

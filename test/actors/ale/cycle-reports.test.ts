// What cycles report, from reads on a wire to the document.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { reportsToXml } from "../../../actors/ale/xml/write.ts";
import { identify } from "../../../drivers/epc/index.ts";
import { needs, vector } from "../../support/needs.ts";
import { A, aleRig, B, C, item, membersOf, report, serials, spec, tag } from "./engine-rig.ts";

/** What a subscriber is sent over these cycles. */
async function sentOver(t, reports, cycles, more = {}) {
  const r = await aleRig(t);
  await r.subscribed(spec({ duration: 1000 }, [reports].flat().map(report), more));
  await r.cycles(...cycles);
  return r.sent();
}

const brief = (sent) => sent.map((document) => [new Date(document.date).getUTCSeconds(), serials(document)]);
const including = (...includePatterns) => ({ filterSpec: { includePatterns } });
const range = (text) => `urn:epc:pat:sgtin-96:*.0614141.812345.${text}`;
const raw = (hex) => ({ hex, id: identify(hex) });

test("23: additions and deletions follow from the cycle before", async (t) => {
  const reports = ["ADDITIONS", "DELETIONS"].map((set) => ({ reportName: set, reportSet: set }));
  const sent = await sentOver(t, reports, [A, [A, B], B]);
  assert.deepEqual(
    sent.map((document) => [serials(document, 0), serials(document, 1)]),
    [
      [[1], []],
      [[2], []],
      [[], [1]],
    ],
  );
});

test("24: each immediate, and each lone poll, starts from no tags", async (t) => {
  const r = await aleRig(t);
  const additions = spec(undefined, [report({ reportSet: "ADDITIONS" })]);
  await r.define(additions);
  for (let round = 0; round < 2; round++) {
    const answers = [r.ale.immediate(additions, new AbortController().signal), r.poll()];
    await r.settle();
    await r.cycles(A);
    assert.deepEqual(
      (await Promise.all(answers)).map((answer) => [answer.specName, serials(answer)]),
      [
        ["", [1]],
        ["s", [1]],
      ],
    );
  }
  assert.equal(r.ofType("ale.spec").length, 1);
});

test("25: an empty report is left out unless asked for, but a poll is always answered", async (t) => {
  for (const reportIfEmpty of [false, true]) {
    const r = await aleRig(t);
    await r.subscribed(spec(undefined, [report({ reportIfEmpty })]));
    const poll = r.poll();
    await r.at(1000);
    assert.deepEqual([r.sent().length, (await poll).reports.length], reportIfEmpty ? [1, 1] : [0, 0]);
  }
});

test("26: a report on change comes with each change alone", async (t) => {
  assert.deepEqual(brief(await sentOver(t, { reportOnlyOnChange: true }, [A, A, [], []])), [
    [1, [1]],
    [3, []],
  ]);
});

test("27: change is judged on the current set, whatever the report's set", async (t) => {
  const sent = await sentOver(t, { reportOnlyOnChange: true, reportSet: "ADDITIONS" }, [[A, B], A]);
  assert.deepEqual(brief(sent), [
    [1, [1, 2]],
    [2, []],
  ]);
});

test("28: tags that are filtered out make no change", async (t) => {
  const sent = await sentOver(t, { reportOnlyOnChange: true, ...including(range(1)) }, [
    [A, B],
    [A, C],
  ]);
  assert.deepEqual(brief(sent), [[1, [1]]]);
});

test("29: a tag that two readers read many times is one member", async (t) => {
  const r = await aleRig(t);
  const output = { includeEPC: true, includeCount: true };
  await r.subscribed(spec(undefined, [report({ output })], { logicalReaders: ["door", "desk"] }));
  for (const reader of ["door", "desk", "door"]) await r.read([A, A], reader);
  await r.at(1000);
  assert.deepEqual(r.sent()[0].reports[0].groups, [{ members: [{ epc: A.id }], count: 1 }]);
});

test("30: filter bits tell two tags apart", async (t) => {
  const [sent] = await sentOver(t, {}, [[A, tag("sgtin-96:1.0614141.812345.1")]]);
  assert.deepEqual(membersOf(sent), [{ epc: A.id }, { epc: A.id }]);
});

test("31: with the TID as primary key, two tags may share an EPC", async (t) => {
  const twins = ["E2000001", "E2000002"].map((tid) => ({ ...A, tid }));
  assert.deepEqual(brief(await sentOver(t, {}, [[...twins, B]], { primaryKeyFields: ["tidBank"] })), [
    [1, [1, 1]],
  ]);
});

test("a TID that comes with only one sighting is reported", async (t) => {
  const output = { fieldList: [{ fieldspec: { fieldname: "tidBank" } }] };
  const [sent] = await sentOver(t, { output }, [[A, { ...A, tid: "E2000001" }, A]]);
  assert.equal(membersOf(sent)[0].fields[0].value, "32:xE2000001");
});

test("32: an exclude beats an include, and every entry of a filter list must pass", async (t) => {
  const entry = (text) => ({
    includeExclude: "INCLUDE",
    fieldspec: { fieldname: "epc" },
    patList: [range(text)],
  });
  const reports = [
    { reportName: "old", filterSpec: { includePatterns: [range("*")], excludePatterns: [range(2)] } },
    { reportName: "list", filterSpec: { filterList: [entry("[1-2]"), entry("[2-3]")] } },
  ];
  const [sent] = await sentOver(t, reports, [[A, B, C]]);
  assert.deepEqual([serials(sent, 0), serials(sent, 1)], [[1, 3], [2]]);
});

test("33: a range is numeric and inclusive", async (t) => {
  const [sent] = await sentOver(t, including(range("[10-20]")), [[9, 10, 20, 21, 100].map(item)]);
  assert.deepEqual(serials(sent), [10, 20]);
});

test("34: an identity pattern takes any encoding, and a tag pattern only its own", async (t) => {
  const reports = [
    { ...including("urn:epc:idpat:sgtin:0614141.*.*"), reportName: "id" },
    including(range("*")),
  ];
  const [sent] = await sentOver(t, reports, [tag("sgtin-198:3.0614141.812345.7")]);
  assert.deepEqual([serials(sent, 0), serials(sent, 1)], [[7], []]);
});

test("35: X makes a group for each value, and the rest is the default group", async (t) => {
  const groupSpec = { patterns: ["urn:epc:pat:gid-96:X.X.*"] };
  const [sent] = await sentOver(t, { groupSpec }, [[tag("gid-96:1.2.3"), tag("gid-96:1.4.3"), A]]);
  assert.deepEqual(sent.reports[0].groups.map(({ groupName }) => groupName).sort(), [
    "urn:epc:pat:gid-96:1.2.*",
    "urn:epc:pat:gid-96:1.4.*",
    undefined,
  ]);
});

test("36: a count alone has no list", async (t) => {
  const [sent] = await sentOver(t, { output: { includeCount: true } }, [[A, B]]);
  assert.deepEqual(sent.reports[0].groups, [{ count: 2 }]);
});

test("37: a tag has four forms, and an undecodable one is raw", async (t) => {
  const output = { includeEPC: true, includeTag: true, includeRawHex: true, includeRawDecimal: true };
  const [sent] = await sentOver(t, { output }, [
    ["30397EFC44B5A1C000001267", "FF0000000000000000000001"].map(raw),
  ]);
  const [known, unknown] = membersOf(sent);
  assert.deepEqual(known, {
    epc: "urn:epc:id:sgtin:392177.1234567.4711",
    tag: "urn:epc:tag:sgtin-96:1.392177.1234567.4711",
    rawHex: "urn:epc:raw:96.x30397EFC44B5A1C000001267",
    rawDecimal: "urn:epc:raw:96.14924788914849986523221201511",
  });
  assert.deepEqual([unknown.epc, unknown.tag], Array(2).fill("urn:epc:raw:96.xFF0000000000000000000001"));
});

test("38: timestamps are the first and last sighting in the cycle", async (t) => {
  const r = await aleRig(t);
  await r.subscribed(spec(undefined, [report({ statProfileNames: ["TagTimestamps"] })]));
  for (const ms of [100, 700]) {
    await r.at(ms);
    await r.read(A);
  }
  await r.at(1000);
  assert.deepEqual(membersOf(r.sent()[0])[0].stats, [
    {
      profile: "TagTimestamps",
      firstSightingTime: "2026-01-01T00:00:00.100Z",
      lastSightingTime: "2026-01-01T00:00:00.700Z",
    },
  ]);
});

const XSD = vector("ale", "schema/1.1/EPCglobal-ale-1_1-ale.xsd");

test(
  "39: reports keep their order, and with their spec make valid XML",
  needs("vectors", "xmllint"),
  async (t) => {
    const reports = ["z", "a", "m"].map((reportName) => ({ reportName }));
    const [sent] = await sentOver(t, reports, [A], { includeSpecInReports: true });
    assert.deepEqual(
      sent.reports.map(({ reportName }) => reportName),
      ["z", "a", "m"],
    );
    assert.deepEqual(sent.ECSpec, spec(undefined, reports.map(report), { includeSpecInReports: true }));
    execFileSync("xmllint", ["--nonet", "--noout", "--schema", XSD, "-"], {
      input: reportsToXml(sent),
      stdio: "pipe",
    });
  },
);

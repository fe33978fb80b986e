import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import capture from "../../../actors/epcis/capture.ts";
import { unpackEvent } from "../../../actors/epcis/packed-event.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { HUB_OUTBOX } from "../../../actors/kit/storage.ts";
import { parseTree } from "../../../runtime/definitions/tree.ts";
import { scratch } from "../../support/scratch.ts";
import { A, aleRig, B, C, serials } from "./engine-rig.ts";

const HEAD = `version: 1
id: test
actors:
  door: { type: reader.line, at: "tcp://127.0.0.1:1", format: hex, groups: [Dock] }
  desk: { type: reader.line, at: "tcp://127.0.0.1:1", format: hex, groups: [Dock] }
`;

const inline = (reader, more = "") => `  cycle:
    type: ale.cycle
    ${more}
    spec:
      logicalReaders: [${reader}]
      boundarySpec: { duration: 1s, repeatPeriod: 1000 }
      reportSpecs:
        - { reportName: came, reportSet: ADDITIONS, output: { includeEPC: true } }
        - { reportName: here, reportSet: CURRENT, output: { includeCount: true } }
        - { reportName: went, reportSet: DELETIONS, output: { includeRawHex: true } }
`;

const xml = (reader, ms = 1000) => `<ale:ECSpec xmlns:ale="urn:epcglobal:ale:xsd:1">
<logicalReaders><logicalReader>${reader}</logicalReader></logicalReaders>
<boundarySpec><duration unit="MS">${ms}</duration></boundarySpec>
<reportSpecs><reportSpec reportName="r"><reportSet set="CURRENT"/><output includeEPC="true"/></reportSpec></reportSpecs>
</ale:ECSpec>`;
const FROM_FILE = "  cycle: { type: ale.cycle, file: spec.xml }\n";

/** The tree is only checked: the rig's readers stand in for its two. */
async function running(t, actors, data = scratch()) {
  const { root } = await parseTree(HEAD + actors, "tree.yaml", data);
  return aleRig(t, { data, actors: () => root.children.slice(2) });
}

test("a cycle needs no from, and its reports become arrivals and departures", async (t) => {
  const r = await running(
    t,
    `${inline("Dock")}  epcis: { type: epcis.capture, from: [cycle], departures: true }\n`,
  );
  await r.read(B, "desk");
  await r.cycles(A, A);
  await r.store.committed();
  const events = r.store
    .outbox(HUB_OUTBOX)
    .peek(0, 10, 1e6)
    .map(({ payload }) => unpackEvent(payload));
  assert.deepEqual(
    events.map(({ eventTime, epcList }) => [eventTime, epcList]),
    [
      ["2026-01-01T00:00:01.000Z", [B.id, A.id]],
      ["2026-01-01T00:00:02.000Z", [B.id]],
    ],
  );
  assert.equal(r.status("epcis").fault, undefined);
});

test("capture says so when reports name none of their tags", () => {
  const actor = harness(capture, {});
  actor.send({ type: "report", report: { reports: [{ reportSet: "CURRENT", groups: [{ count: 2 }] }] } });
  assert.match(actor.fault, /Set includeEPC/);
});

test("with a from, a cycle takes its own readers' reads from there", async (t) => {
  const filter = `  ours: { type: filter.epc, from: [Dock], exclude: ["${C.id.replace(":id:", ":idpat:")}"] }\n`;
  const r = await running(t, filter + inline("door", "from: [ours]"));
  await r.read(B, "desk");
  await r.cycles([A, C]);
  assert.deepEqual(serials(r.sent()[0]), [1]);
});

test("a reader's outage makes neither departures nor second arrivals", async (t) => {
  const r = await running(t, inline("door"));
  await r.cycles([A, B]);
  r.hosts.door.cover(undefined);
  await r.at(3500);
  r.hosts.door.cover({ since: 3500, until: Infinity });
  await r.read(A);
  await r.at(4000);
  await r.cycles(A);
  assert.deepEqual(
    r.sent().map(({ reports }) => reports.map(({ reportName }) => reportName)),
    [["came", "here"], ["here"], ["here", "went"]],
  );
  assert.deepEqual(r.sent()[2].reports[1].groups[0].members, [{ rawHex: `urn:epc:raw:96.x${B.hex}` }]);
});

test("a stop reports the tags so far, and none as gone", async (t) => {
  const r = await running(t, inline("door"));
  await r.cycles(A);
  await r.read(B);
  await r.runtime.wiring.cells.get("cycle").life.drain(1000);
  await r.settle();
  const { terminationCondition, reports } = r.sent()[1];
  assert.deepEqual(
    [terminationCondition, reports.map(({ reportName }) => reportName)],
    ["UNDEFINE", ["came", "here"]],
  );
  assert.deepEqual(serials(r.sent()[1]), [2]);
});

test("a spec file works as people save it", async (t) => {
  const data = scratch();
  writeFileSync(join(data, "spec.xml"), `\ufeff${xml("door").replaceAll("\n", "\r\n")}`, "utf16le");
  const r = await running(t, FROM_FILE, data);
  await r.cycles(A);
  assert.deepEqual([r.sent()[0].specName, serials(r.sent()[0])], ["cycle", [1]]);
});

test("the tree check finds what is wrong with a cycle and with the ale section", async () => {
  for (const [actors, file, message] of [
    [inline("dor"), "", /logicalReaders.*Did you mean "door"/],
    [inline("door", "file: spec.xml"), xml("door"), /either "spec" or "file"/],
    ["  cycle: { type: ale.cycle }\n", "", /either "spec" or "file"/],
    [FROM_FILE, xml("dor"), /Did you mean "door"/],
    [FROM_FILE, xml("door", 0), /no stop condition/],
    [FROM_FILE, "<ECSpec>", /cycle\.file/],
    [FROM_FILE.replace("spec.xml", "gone.xml"), "", /gone\.xml/],
    ["ale: { allow: [10.0.0.0/99] }\n", "", /not a range or a host name/],
  ]) {
    const folder = scratch();
    writeFileSync(join(folder, "spec.xml"), file);
    await assert.rejects(parseTree(HEAD + actors, "tree.yaml", folder), { message });
  }
});

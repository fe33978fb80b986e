import assert from "node:assert/strict";
import { test } from "node:test";
import { checkSpecFile } from "../../../../actors/ale/xml/check.ts";
import { readLRSpec, readSpec } from "../../../../actors/ale/xml/read.ts";
import { specContent, toXml } from "../../../../actors/ale/xml/write.ts";
import { readXml } from "../../../../drivers/xml/read.ts";
import { filterOn, specWith } from "../spec/specs.ts";

const XML = `<ale:ECSpec xmlns:ale="urn:epcglobal:ale:xsd:1">
<logicalReaders><logicalReader>door</logicalReader></logicalReaders>
<boundarySpec><duration unit="MS">1000</duration></boundarySpec>
<reportSpecs><reportSpec reportName="r">
<reportSet set="CURRENT"/>
<output includeEPC="true"/>
</reportSpec></reportSpecs>
</ale:ECSpec>`;
const read = (from, to) => readSpec(readXml(XML.replaceAll(from, to)));

for (const [slip, from, to] of [
  ["no unit", ' unit="MS"', ""],
  ["a default namespace", /ale:(?=ECSpec)|:ale(?==)/g, ""],
  ["SOAP's element name", "ale:ECSpec", "spec"],
  ["other letter case", 'includeEPC="true"', 'includeEpc="TRUE"'],
  ["blanks around text", ">door<", ">\n  door\n<"],
  ["the set as text", '<reportSet set="CURRENT"/>', "<reportSet>current</reportSet>"],
  ["an empty trigger and a zero time", "<duration", "<startTrigger/><repeatPeriod>0</repeatPeriod><duration"],
  ["a vendor's element", "<output", '<v:duration xmlns:v="urn:vendor">5</v:duration><output'],
]) {
  test(`a spec with ${slip} reads the same`, () => assert.deepEqual(read(from, to), specWith()));
}

for (const [fault, from, to, message] of [
  [
    "an unknown element",
    "<output",
    "<filtreSpec/><output",
    /^line 6: .*"filtreSpec" .* Did you mean "filterSpec"/,
  ],
  [
    "one inside extensions",
    "<output",
    "<extension><extension><rssi/></extension></extension><output",
    /^line 6: .*"rssi"/,
  ],
  ["one inside a value", ">door<", ">door<antenna/><", /^line 2: .*"antenna" is not supported/],
  ["a misspelt attribute", "reportName", 'reportIfEmtpy="true" reportName', /^line 4: .*"reportIfEmpty"\?/],
  [
    "a pattern without its element",
    "<output",
    "<groupSpec>urn:x</groupSpec><output",
    /cannot hold the text "urn:x"/,
  ],
  ["two durations", "</duration>", "</duration><duration>5</duration>", /<duration> is given twice/],
  ["another unit", '"MS"', '"S"', /^line 3: boundarySpec.duration: The unit "S"/],
  ["a time with a separator", "1000", "1.000", /"1.000" is not a time/],
  ["a doubtful boolean", '"true"', '"ja"', /includeEPC is "ja"/],
  ["an unknown set", "CURRENT", "ALL", /^line 5: .*"ALL". Use CURRENT/],
  ["no boundary", /<boundarySpec.*/g, "", /has no <boundarySpec>/],
]) {
  test(`${fault} is refused, not ignored`, () => {
    assert.throws(() => read(from, to), { exception: "ECSpecValidation", message });
  });
}

test("a check lists faults of XML and of meaning together, and what has no effect", () => {
  const xml = XML.replace("<output", '<x/><v:y xmlns:v="urn:v"/><output colour="red"').replace("1000", "-1");
  const { problems, warnings } = checkSpecFile(xml, "spec.xml");
  assert.deepEqual([problems.map(({ line }) => line), warnings.length], [[3, 6], 2]);
});

test("a single trigger joins the list", () => {
  const triggers =
    "<stopTrigger>a:1</stopTrigger><extension><stopTriggerList><stopTrigger>a:2</stopTrigger></stopTriggerList></extension>";
  assert.deepEqual(read("<duration", `${triggers}<duration`).boundarySpec.stopTriggers.sort(), [
    "a:1",
    "a:2",
  ]);
});

test("every feature, and text that looks like markup, survives writing and reading", () => {
  const fieldspec = { fieldname: "@2.8", datatype: "uint", format: "hex" };
  const report = {
    reportName: ' <é> & "\n',
    reportIfEmpty: true,
    reportOnlyOnChange: true,
    filterSpec: {
      includePatterns: ["a"],
      excludePatterns: ["b"],
      ...filterOn(fieldspec, ["&x1=x1"], "EXCLUDE").filterSpec,
    },
    groupSpec: { patterns: ["X"], fieldspec },
    output: { includeCount: true, fieldList: [{ fieldspec, name: "]]>", includeFieldSpecInReport: true }] },
    statProfileNames: ["TagTimestamps"],
  };
  const times = { repeatPeriod: 3, duration: 2, stableSetInterval: 1 };
  const boundarySpec = {
    startTriggers: ["a:1", "a:2"],
    stopTriggers: ["a:3"],
    whenDataAvailable: true,
    ...times,
  };
  const spec = specWith(report, {
    boundarySpec,
    includeSpecInReports: true,
    primaryKeyFields: ["epc", "tidBank"],
  });
  assert.deepEqual(readSpec(readXml(toXml("ECSpec", specContent(spec)))), spec);
});

test("a bad LRSpec is a ValidationException", () => {
  const refused = (inner, message) =>
    assert.throws(() => readLRSpec(readXml(`<spec>${inner}</spec>`)), { exception: "Validation", message });
  refused("<members/>", /"members" is not supported/);
  refused(`<readers>${"<reader>a</reader>".repeat(257)}</readers>`, /at most 256/);
});

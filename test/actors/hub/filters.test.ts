import assert from "node:assert/strict";
import { testOnBoth as test } from "../../support/databases.ts";
import { assertProblem, documentOf, openRest } from "./rest.ts";
import { item, sighting } from "./support.ts";

const place = (extension) => `urn:epc:id:sgln:0614141.12345.${extension}`;
const link = (path) => `https://id.gs1.org/${path}`;
const PALLET = "urn:epc:id:sscc:0614141.1234567890";
const LOT = "urn:epc:class:lgtin:0614141.812345.L1";
const PRODUCT = "urn:epc:idpat:sgtin:0614141.812345.*";
const { epcList: _, action, ...bare } = sighting();

const EVENTS = {
  made: {
    ...sighting(item(1)),
    action: "ADD",
    eventTime: "2026-03-01T01:00:00+02:00",
    bizStep: "commissioning",
    readPoint: { id: place(2), "ex:gate": { "ex:side": "north" } },
    persistentDisposition: { set: ["active"] },
    ilmd: { "cbvmda:lotNumber": "007", "ex:best": "2027-01-01T00:00:00+01:00", "ex:box": { "ex:kg": -2.5 } },
    "ex:rank": 9,
  },
  packed: {
    ...bare,
    type: "AggregationEvent",
    action,
    parentID: PALLET,
    childEPCs: [item(1)],
    childQuantityList: [{ epcClass: PRODUCT, quantity: 10 }],
    bizStep: "https://ref.gs1.org/cbv/BizStep-packing",
    disposition: "in_progress",
    bizLocation: { id: link("414/0614141123452/254/1") },
    bizTransactionList: [{ type: "po", bizTransaction: "urn:epc:id:gdti:0614141.12345.400" }],
    sourceList: [{ type: "owning_party", source: place(0) }],
    destinationList: [{ type: "location", destination: place(9) }],
    "ex:rank": "10",
    "ex:carrier": place(2),
  },
  mixed: {
    ...bare,
    type: "TransformationEvent",
    transformationID: "urn:test:batch",
    inputEPCList: [item(1)],
    outputEPCList: [item(2)],
    outputQuantityList: [{ epcClass: LOT, quantity: 200, uom: "KGM" }],
    errorDeclaration: {
      declarationTime: "2026-03-05T00:00:00Z",
      reason: "incorrect_data",
      correctiveEventIDs: ["urn:test:sensed"],
      "ex:by": "audit",
    },
    "ex:rank": [-1, 50],
  },
  sensed: {
    ...sighting(),
    readPoint: { id: place(9) },
    sensorElementList: [
      {
        sensorMetadata: { deviceID: "urn:epc:id:giai:0614141.12345400", startTime: "2026-03-01T10:00:00Z" },
        sensorReport: [
          { type: "Temperature", value: 26.5, uom: "CEL", "ex:probe": 3 },
          { type: "ex:Door", booleanValue: false, hexBinaryValue: "f0", stringValue: "open" },
        ],
      },
    ],
  },
};

const vocabularyElementList = [
  { id: link("414/0614141123452"), children: [place(1)] },
  { id: place(1), children: [place(2), place(0)], attributes: [{ id: "cbvmda:site", attribute: "Leeds" }] },
  { id: place(2), attributes: [{ id: "ex:floor", attribute: 3 }] },
  { id: link("01/80614141123458"), attributes: [{ id: "ex:brand", attribute: "Own" }] },
];

async function filled(t) {
  const hub = await openRest(t);
  const events = Object.entries(EVENTS).map(([name, event]) => ({ ...event, eventID: `urn:test:${name}` }));
  const epcisHeader = {
    epcisMasterData: { vocabularyList: [{ type: "urn:test:things", vocabularyElementList }] },
  };
  await hub.capture(documentOf(events, { context: [{ ex: "https://example.com/" }], epcisHeader }));
  const names = async (path) => (await hub.events(path)).map(({ eventID }) => eventID.slice(9)).join(" ");
  return { ...hub, names };
}

const ALL = "made packed mixed sensed";
const QUERIES = {
  "eventType=AggregationEvent|TransformationEvent": "packed mixed",
  "eventType=ObjectEvent&EQ_action=OBSERVE": "sensed",
  "LT_eventTime=2026-03-01T00:00:00Z": "made",
  "GE_eventTime=2026-03-01T13:00:00+01:00": "packed mixed sensed",
  "LT_eventTime=2026-02-28T23:00:00Z": "",
  "LT_recordTime=2001-01-01T00:00:00Z": "",
  "GE_recordTime=2001-01-01T00:00:00Z&EQ_bizStep=": ALL,
  "EQ_bizStep=packing|urn:epcglobal:cbv:bizstep:commissioning": "made packed",
  "EQ_disposition=https://ref.gs1.org/cbv/Disp-in_progress": "packed",
  "EQ_persistentDisposition_set=urn:epcglobal:cbv:disp:active": "made",
  "EQ_persistentDisposition_unset=active": "",
  [`EQ_readPoint=${link("414/0614141123452/254/2")}`]: "made",
  [`EQ_bizLocation=${place(1)}`]: "packed",
  [`WD_readPoint=${place(0)}`]: "made",
  [`WD_readPoint=${place(9)}`]: "sensed",
  [`WD_bizLocation=${place(2)}`]: "",
  [`WD_bizLocation=${place(0)}`]: "packed",
  "EQ_transformationID=urn:test:batch&EQ_eventID=urn:test:mixed|urn:test:made": "mixed",
  [`MATCH_parentID=${link("00/106141412345678908")}`]: "packed",
  [`MATCH_inputEPC=${item(1)}`]: "mixed",
  [`MATCH_outputEPC=${item(1)}`]: "",
  [`MATCH_anyEPC=${item(2)}|urn:epc:idpat:sscc:0614141.*`]: "packed mixed",
  "MATCH_epcClass=urn:epc:idpat:sgtin:0614141.*.*": "packed",
  [`MATCH_epcClass=${item(1)}`]: "",
  [`MATCH_inputEPCClass=${LOT}`]: "",
  [`MATCH_outputEPCClass=${link("01/80614141123458/10/L1")}`]: "mixed",
  [`MATCH_anyEPCClass=${LOT}|${link("01/80614141123458")}`]: "packed mixed",
  "EQ_quantity=10.0": "packed",
  "GT_quantity=10": "mixed",
  "LE_quantity=10": "packed",
  "GE_quantity_KGM=1": "mixed",
  "LT_quantity_KGM=200": "",
  [`EQ_bizTransaction_po=${link("253/0614141123452400")}`]: "packed",
  [`EQ_bizTransaction_inv=${link("253/0614141123452400")}`]: "",
  [`EQ_source_urn:epcglobal:cbv:sdt:owning_party=${place(0)}&EQ_destination_location=${place(9)}`]: "packed",
  EXISTS_errorDeclaration: "mixed",
  "EXISTS_errorDeclaration=false": ALL,
  "GE_errorDeclarationTime=2026-03-05T00:00:00Z&EQ_errorReason=incorrect_data": "mixed",
  "LT_errorDeclarationTime=2026-03-05T00:00:00Z": "",
  "EQ_correctiveEventID=urn:test:sensed&EQ_ERROR_DECLARATION_ex:by=audit": "mixed",
  "EXISTS_ex:rank=true": "made packed mixed",
  "EQ_ex:rank=9.0|10": "made packed",
  "GT_ex:rank=9": "packed mixed",
  "LT_ex:rank=10": "made mixed",
  "GE_ex:rank=10&LE_ex:rank=10": "packed mixed",
  [`EQ_ex:carrier=${link("414/0614141123452/254/2")}`]: "packed",
  "EQ_ILMD_cbvmda:lotNumber=007": "made",
  "EQ_ILMD_urn:epcglobal:cbv:mda:lotNumber=007": "made",
  "EQ_ILMD_cbvmda:lotNumber=7": "",
  "EQ_cbvmda:lotNumber=007": "",
  "EQ_ILMD_ex:best=2026-12-31T23:00:00Z&LT_ILMD_ex:best=2027-01-01T00:00:00Z": "made",
  "GT_ILMD_ex:best=0": "",
  "LT_INNER_ILMD_ex:kg=-2&GT_INNER_ILMD_ex:kg=-3&EXISTS_ILMD_ex:box=true": "made",
  "EXISTS_ILMD_ex:kg=true": "",
  "EQ_INNER_readPoint_ex:side=north": "made",
  "EQ_type=gs1:Temperature&GE_value_CEL=26.5&EQ_SENSORREPORT_ex:probe=3": "sensed",
  "GE_value_FAH=0": "",
  [`EQ_deviceID=${link("8004/061414112345400")}&GE_startTime=2026-03-01T10:00:00Z`]: "sensed",
  "LT_startTime=2026-03-01T10:00:00Z": "",
  "EQ_booleanValue=false&EQ_hexBinaryValue=F0&EQ_stringValue=open": "sensed",
  "EQ_booleanValue=true": "",
  "HASATTR_bizLocation=urn:epcglobal:cbv:mda:site": "packed",
  "HASATTR_readPoint=cbvmda:site": "",
  "EQ_ATTR_readPoint_ex:floor=3.0": "made",
  "EQATTR_bizLocation_cbvmda:site=York": "",
  "EQ_ATTR_epcClass_ex:brand=Own&HASATTR_ex:carrier=ex:floor": "packed",
  "orderBy=ex:rank&orderDirection=ASC&perPage=1": "mixed made packed sensed",
  "orderBy=ex:rank&perPage=1": "packed made mixed sensed",
  "orderBy=eventTime&eventCountLimit=3&perPage=2": "sensed mixed packed",
  "maxEventCount=2&eventType=ObjectEvent&perPage=1": "made sensed",
};

test("each parameter finds what the standard says, among few events and by its index", async (t) => {
  const hub = await filled(t);
  for (const [query, names] of Object.entries(QUERIES))
    assert.equal(await hub.names(`events?${query}`), names, query);
  await hub.repository.add(...Array(100).fill({ ...bare, type: "ex:Filler" }));
  for (const [query, names] of Object.entries(QUERIES)) {
    const types = query.includes("eventType")
      ? ""
      : "&eventType=ObjectEvent|AggregationEvent|TransformationEvent";
    assert.equal(await hub.names(`events?${query}${types}`), names, query);
  }
});

test("a query that makes no sense is refused by name", async (t) => {
  const hub = await filled(t);
  const cases = {
    "EQ_action=add": /ADD, OBSERVE, DELETE/,
    "EQ_bizStep=shipping,receiving": /with \|/,
    "GE_eventTime=yesterday": /not a time/,
    "GT_eventTime=2026-01-01T00:00:00Z": /no query parameter/,
    "GT_quantity=many": /not a number/,
    "GT_ex:rank=high": /neither a number nor a time/,
    "EQ_FOO_ex:rank=1": /no query parameter/,
    "EXISTS_ex:rank=maybe": /true, false/,
    "HASATTR_colour=ex:a": /readPoint/,
    "orderBy=bizStep": /eventTime, recordTime/,
    "eventCountLimit=1": /needs orderBy/,
    "orderBy=eventTime&eventCountLimit=1&maxEventCount=1": /exclude each other/,
  };
  for (const [query, detail] of Object.entries(cases)) {
    await assertProblem(hub.request(`events?${query}`), 400, "QueryParameter", detail);
  }
  await assertProblem(hub.request("events?maxEventCount=3&perPage=1"), 413, "QueryTooLarge", /More than 3/);
  await assertProblem(hub.request("epcs?eventType=ObjectEvent"), 400, "QueryParameter", /perPage/);
});

test("the top-level resources list what events use, and lead to those events", async (t) => {
  const hub = await filled(t);
  const expected = {
    eventTypes: { AggregationEvent: "packed", ObjectEvent: "made sensed", TransformationEvent: "mixed" },
    epcs: { [item(1)]: "made packed mixed", [item(2)]: "mixed", [PALLET]: "packed" },
    bizSteps: { commissioning: "made", packing: "packed" },
    bizLocations: { [EVENTS.packed.bizLocation.id]: "packed" },
    readPoints: { [place(2)]: "made", [place(9)]: "sensed" },
    dispositions: { in_progress: "packed" },
  };
  assert.deepEqual((await hub.get("/epcis")).body.member, [
    "events",
    ...Object.keys(expected),
    "capture",
    "queries",
  ]);
  for (const [resource, members] of Object.entries(expected)) {
    const pages = await hub.pages(`${resource}?perPage=1`);
    assert.deepEqual(
      pages.map(({ member }) => member),
      Object.keys(members).map((member) => [member]),
    );
    for (const [member, names] of Object.entries(members)) {
      const path = `${resource}/${encodeURIComponent(member)}`;
      assert.deepEqual((await hub.get(path)).body.member, ["events"]);
      assert.equal(await hub.names(`${path}/events`), names);
    }
  }
  assert.equal(await hub.names(`epcs/${item(1)}/events?EQ_action=ADD`), "made");
  assert.equal(await hub.names("bizSteps/shipping/events"), "");
  for (const path of [`epcs/${item(3)}`, "eventTypes/Party/events", "events/no-uri", "readPoints/7/events"]) {
    await assertProblem(hub.request(path), 404, "NoSuchName", /no event/);
  }
  const { status, headers } = await hub.request("capture", { method: "OPTIONS" });
  const announced = ["Allow", "GS1-EPCIS-Capture-Limit"].map((name) => headers.get(name));
  assert.deepEqual([status, ...announced], [204, "OPTIONS, GET, POST, HEAD", "10000"]);
});

test("identifiers and words are respelt only on request, and only where that is certain", async (t) => {
  const hub = await filled(t);
  const packed = async (headers) => (await hub.events("events/urn:test:packed", headers))[0];
  const links = await packed({ "GS1-EPC-Format": "Always_GS1_Digital_Link" });
  assert.deepEqual(
    [links.parentID, links.childQuantityList[0].epcClass, links.sourceList[0].source, links["ex:carrier"]],
    [link("00/106141412345678908"), link("01/80614141123458"), link("414/0614141123452"), place(2)],
  );

  const stranger = link("01/04012345123456/21/1");
  await hub.capture(
    documentOf([{ ...links, eventID: "urn:test:links", childEPCs: [item(1), ...links.childEPCs, stranger] }]),
  );
  const [urns] = await hub.events("events/urn:test:links", { "GS1-EPC-Format": "Always_EPC_URN" });
  const { eventID, recordTime } = urns;
  const changes = { eventID, recordTime, childEPCs: [item(1), stranger], bizLocation: { id: place(1) } };
  assert.deepEqual(urns, { ...EVENTS.packed, ...changes });

  const { disposition } = await packed({ "GS1-CBV-XML-Format": "Always_Web_URI" });
  assert.equal(disposition, "https://ref.gs1.org/cbv/Disp-in_progress");
});

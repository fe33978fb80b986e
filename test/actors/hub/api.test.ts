import assert from "node:assert/strict";
import { test } from "node:test";
import api from "../../../actors/hub/api/actor.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { needs } from "../../support/needs.ts";
import { item, officialEvents, officialSchema, openRepository, sighting } from "./support.ts";

const EVENTS = "http://127.0.0.1/epcis/events";

async function start(t, events = []) {
  const repository = await openRepository(t);
  await repository.add(...events);
  const actor = harness(api, {}, { host: { call: (_actor, { name }, args) => repository[name](args) } });
  const request = (url, init) => actor.request(new Request(url, init));
  async function page(url) {
    const response = await request(url);
    const document = await response.json();
    assert.equal(response.status, 200, document.detail);
    const next = /^<(.*)>; rel="next"$/.exec(response.headers.get("link"))?.[1];
    return { document, next, events: document.epcisBody.queryResults.resultsBody.eventList };
  }
  return { repository, request, page };
}

test("the official examples come back as they came, in a valid document", needs("vectors"), async (t) => {
  const sent = officialEvents();
  const hub = await start(t, sent);
  const { document, events } = await hub.page(`${EVENTS}?perPage=1000`);
  const official = officialSchema();
  assert.ok(official(document), JSON.stringify(official.errors));
  const expected = sent.map((event, at) => ({
    eventID: events[at].eventID,
    ...event,
    recordTime: events[at].recordTime,
  }));
  assert.deepEqual(events, expected);
  assert.ok(official((await hub.page(`${EVENTS}?MATCH_epc=ex:nothing`)).document));
});

test("a walk by Link keeps its filter, and has no gap or repeat while events arrive", async (t) => {
  const pair = (serial) => [sighting(item(serial)), sighting("ex:other")];
  const hub = await start(t, [1, 2, 3, 4].flatMap(pair));
  const pages = [];
  let url = `${EVENTS}?perPage=2&MATCH_epc=urn:epc:idpat:sgtin:0614141.*.*`;
  while (url) {
    const { events, next } = await hub.page(url);
    pages.push(events.map(({ epcList }) => epcList[0]));
    if (pages.length === 1) await hub.repository.add(...[5, 6].flatMap(pair));
    url = next;
  }
  assert.deepEqual(
    pages,
    [1, 3, 5].map((serial) => [item(serial), item(serial + 1)]),
  );
});

test("a page holds 30 events unless asked, and never more than 1,000", async (t) => {
  const hub = await start(t, Array(1001).fill(sighting()));
  assert.equal((await hub.page(EVENTS)).events.length, 30);
  assert.equal((await hub.page(`${EVENTS}?perPage=99999999999999999999`)).events.length, 1000);
});

test("MATCH_epc matches by component, in epcList and childEPCs only", async (t) => {
  const { epcList: _, action, ...bare } = sighting();
  const pallet = "urn:epc:id:sscc:0614141.1234567890";
  const long = `ex:${"x".repeat(3000)}`;
  const events = {
    five: sighting(item(5)),
    fifty: sighting(item(50), item(51)),
    link: sighting("https://id.gs1.org/01/00614141999996/21/1"),
    longerCompany: sighting("urn:epc:id:sgtin:06141411.82345.7"),
    gid: sighting("urn:epc:id:gid:1.2.3", long),
    gid10: sighting("urn:epc:id:gid:10.2.3", "ex:it's"),
    packed: { ...bare, type: "AggregationEvent", action, parentID: pallet, childEPCs: [item(5), item(5)] },
    made: { ...bare, type: "TransformationEvent", inputEPCList: [item(5)], outputEPCList: [item(50)] },
  };
  const hub = await start(
    t,
    Object.entries(events).map(([name, event]) => ({ ...event, "ex:name": name })),
  );
  const cases = [
    [item(5), "five packed"],
    ["https://id.gs1.org/01/80614141123458/21/5", "five packed"],
    ["urn:epc:idpat:sgtin:0614141.812345.5", "five packed"],
    [`${item(50)}|${item(51)}|urn:epc:id:gid:1.2.3`, "fifty gid"],
    ["urn:epc:idpat:sgtin:0614141.812345.*", "five fifty packed"],
    ["urn:epc:idpat:sgtin:0614141.*.*", "five fifty link packed"],
    ["urn:epc:idpat:sgtin:*.*.*", "five fifty link longerCompany packed"],
    ["urn:epc:idpat:gid:1.*.*", "gid"],
    ["urn:epc:id:sgtin:0614141.812345.*", ""],
    [pallet, ""],
    ["ex:it's", "gid10"],
    [long, "gid"],
    ["", Object.keys(events).join(" ")],
  ];
  for (const [value, names] of cases) {
    const found = await hub.page(`${EVENTS}?MATCH_epc=${encodeURIComponent(value)}`);
    assert.equal(found.events.map((event) => event["ex:name"]).join(" "), names, value);
  }
});

test("what the hub cannot do is refused by name, never ignored", async (t) => {
  const hub = await start(t);
  const cases = [
    ["?EQ_colour=red", {}, 400, "QueryParameter", /"EQ_colour"/],
    ["?constructor=", {}, 400, "QueryParameter", /"constructor"/],
    ["?perPage=0", {}, 400, "QueryParameter", /^perPage: "0"/],
    ["?perPage=1&perPage=2", {}, 400, "QueryParameter", /Give one/],
    ["?nextPageToken=7", {}, 400, "QueryParameter", /Link header/],
    ["?MATCH_epc=3074257BF7194E4000000005", {}, 400, "QueryParameter", /not a URI/],
    ["?MATCH_epc=urn:epc:idpat:sgtin:*.812345.*", {}, 400, "QueryParameter", /stars last/],
    ["?MATCH_epc=urn:epc:idpat:sgtin:0614141.*", {}, 400, "QueryParameter", /every component/],
    [`?MATCH_epc=${Array(201).fill("a:b").join("|")}`, {}, 413, "QueryTooComplex", /at most 200/],
    ["", { accept: "application/xml" }, 406, "NotAcceptable", /application\/json/],
    ["", { "gs1-epcis-max": "1.2" }, 406, "NotAcceptable", /2\.0\.0 only/],
    ["", { "gs1-epc-format": "Hex" }, 406, "NotAcceptable", /Always_EPC_URN/],
    ["/a/b", {}, 404, "NoSuchName", /nothing at/],
  ];
  for (const [rest, headers, status, name, detail] of cases) {
    const response = await hub.request(EVENTS + rest, { headers });
    const body = await response.json();
    assert.deepEqual([response.status, body.type], [status, `epcisException:${name}Exception`], rest);
    assert.match(body.detail, detail);
    assert.equal(response.headers.get("content-type"), "application/problem+json");
    assert.equal(response.headers.get("gs1-epcis-version"), "2.0.0");
  }
  assert.equal((await hub.request(EVENTS, { method: "DELETE" })).status, 405);
  await hub.page(`${EVENTS}?MATCH_epc=${Array(200).fill("urn:epc:idpat:sgtin:0614141.*.*").join("|")}`);
});

test("the answer is JSON or JSON-LD as asked, with GS1's versions", async (t) => {
  const hub = await start(t);
  const cases = { "text/html,*/*;q=0.8": "application/json", "application/ld+json": "application/ld+json" };
  for (const [accept, type] of Object.entries(cases)) {
    const { headers } = await hub.request(EVENTS, { headers: { accept, "gs1-epcis-min": "2.0.0" } });
    assert.deepEqual([headers.get("content-type"), headers.get("gs1-cbv-version")], [type, "2.0.0"]);
  }
});

test("a broken database gives an ImplementationException, not an empty list", async (t) => {
  const hub = await start(t);
  await hub.repository.database.close();
  const response = await hub.request(EVENTS);
  assert.equal(response.status, 500);
  assert.equal((await response.json()).type, "epcisException:ImplementationException");
});

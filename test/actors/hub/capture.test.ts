import assert from "node:assert/strict";
import { EPCIS_CONTEXT } from "../../../actors/hub/events/context.ts";
import { KEPT_JOBS } from "../../../actors/hub/store/capture.ts";
import { testOnBoth as test } from "../../support/databases.ts";
import { scratch } from "../../support/scratch.ts";
import { assertProblem, documentOf, eventsIn, openRest } from "./rest.ts";
import { item, sighting } from "./support.ts";

const PROCEED = { "GS1-Capture-Error-Behaviour": "proceed" };
const named = (id, serial = id) => ({ ...sighting(item(serial)), eventID: `urn:test:${id}` });
const retracted = (event) => ({ ...event, errorDeclaration: { declarationTime: "2026-03-02T00:00:00Z" } });
const ids = (events) => events.map(({ eventID }) => eventID.slice("urn:test:".length)).join(" ");

test("one bad event keeps nothing under rollback, and only itself out under proceed", async (t) => {
  const hub = await openRest(t);
  await hub.capture(documentOf([named(1)]));
  const invalid = { ...named(3), action: "LOOK" };
  await assertProblem(
    hub.post("capture", documentOf([named(2), invalid])),
    400,
    "Validation",
    /^eventList.1: action is "LOOK"/,
  );

  const place = { id: "urn:test:site", children: ["urn:test:door"] };
  const epcisHeader = {
    epcisMasterData: { vocabularyList: [{ type: "urn:test:places", vocabularyElementList: [place] }] },
  };
  const undone = await hub.capture(documentOf([named(2), named(1, 99)], { epcisHeader }));
  assert.deepEqual(
    [undone.running, undone.success, undone.captureErrorBehaviour],
    [false, false, "rollback"],
  );
  assert.equal(ids(await hub.events()), "1");
  assert.deepEqual(await hub.repository.database.query("SELECT * FROM master_children"), []);

  const partial = await hub.capture(documentOf([named(1, 99), named(2), invalid, named(2, 98)]), PROCEED);
  assert.equal(partial.success, false);
  assert.deepEqual(
    partial.errors.map(({ status, detail }) => `${status} ${detail.split(":")[0]}`),
    ["409 eventList.0", "400 eventList.2", "409 eventList.3"],
  );
  assert.equal(ids(await hub.events()), "1 2");
});

test("a document that is sent again stores nothing twice, with or without eventIDs", async (t) => {
  const hub = await openRest(t);
  const sent = [{ ...named(1), "ex:a": 1, "ex:b": 2 }, sighting(item(2)), sighting(item(2))];
  const context = [{ ex: "https://example.com/" }];
  await hub.capture(documentOf(sent, { context }));
  const reordered = sent.map((event) => Object.fromEntries(Object.entries(event).reverse()));
  const { body: answer } = await hub.get("events");
  for (const again of [documentOf(reordered, { context }), answer]) {
    assert.deepEqual((await hub.capture(again)).errors, []);
  }
  assert.deepEqual(await hub.events(), eventsIn(answer));
  assert.equal(new Set(eventsIn(answer).map(({ eventID }) => eventID)).size, 3);

  const otherMeaning = await hub.capture(
    documentOf([sent[0]], { context: [{ ex: "https://example.org/" }] }),
  );
  assert.equal(otherMeaning.success, false);
});

test("an error declaration is not a repeat, whether it comes before or after its event", async (t) => {
  const hub = await openRest(t);
  const nameless = sighting(item(3));
  const sent = [named(1), retracted(named(1)), retracted(named(1)), retracted(named(2)), named(2)];
  for (const event of [...sent, nameless, retracted(nameless)]) {
    assert.equal((await hub.capture(documentOf([event]))).success, true);
  }
  const held = await hub.events();
  assert.equal(held.length, 6);
  for (const { eventID } of held) assert.equal((await hub.events(`events/${eventID}`)).length, 2);
});

test("a single event is stored at once, and its Location finds it", async (t) => {
  const hub = await openRest(t);
  const event = {
    "@context": EPCIS_CONTEXT,
    ...sighting(item(1)),
    eventID: "ni:///sha-256;a%2Fb?ver=CBV2.0",
  };
  for (const _ of ["first", "again"]) {
    const response = await hub.post("events", { ...event, recordTime: "2001-01-01T00:00:00Z" });
    assert.equal(response.status, 201);
    assert.deepEqual(await hub.events(response.headers.get("location")), [await response.json()]);
  }
  await assertProblem(
    hub.post("events", { ...event, epcList: [] }),
    409,
    "ResourceAlreadyExists",
    /different event/,
  );
  await assertProblem(hub.post("events", sighting()), 400, "Validation", /@context is missing/);
  await assertProblem(hub.request("events/urn:test:none"), 404, "NoSuchName", /no event/);
});

test("jobs outlast a restart, are listed newest first, and the oldest make room", async (t) => {
  const folder = scratch();
  const before = await openRest(t, { folder });
  const first = await before.capture(documentOf([]));
  const second = await before.capture(documentOf(Array(150).fill(7)), PROCEED);
  assert.deepEqual(
    [second.errors.length, second.errors.at(-1).detail],
    [101, "50 more events were refused."],
  );
  await before.repository.database.close();

  const hub = await openRest(t, { folder });
  assert.deepEqual(await hub.pages("capture?perPage=1"), [[second], [first]]);
  await hub.repository.database.query("UPDATE capture_jobs SET number = ? WHERE number = 2", [KEPT_JOBS]);
  const third = await hub.capture(documentOf([]));
  assert.deepEqual(await hub.pages("capture"), [[third, second]]);
  await assertProblem(hub.request(`capture/${first.captureID}`), 404, "NoSuchName", /no capture job/);
});

test("what cannot be captured is refused by name, and leaves no job", async (t) => {
  const hub = await openRest(t);
  const empty = documentOf([]);
  const cases = [
    ["{", {}, 400, "Validation", /not JSON/],
    ["[]", {}, 400, "Validation", /JSON object/],
    [sighting(), {}, 400, "Validation", /goes to \/epcis\/events/],
    [{ ...empty, creationDate: undefined }, {}, 400, "Validation", /creationDate is missing/],
    [
      `{"type":"EPCISDocument","a:b":${"[".repeat(9000)}${"]".repeat(9000)}}`,
      {},
      400,
      "Validation",
      /32 deep/,
    ],
    [empty, { "GS1-Capture-Error-Behaviour": "all" }, 400, "Validation", /rollback or proceed/],
    [empty, { "content-type": "application/xml" }, 415, "UnsupportedMediaType", /application\/json/],
    [empty, { "GS1-EPCIS-Version": "1.2" }, 406, "NotAcceptable", /2\.0\.0 only/],
    [documentOf(Array(10_001).fill({})), {}, 413, "CaptureLimitExceeded", /at most 10000/],
    [{ ...empty, "a:b": Array(250_000).fill(0) }, {}, 413, "CaptureLimitExceeded", /250000 values/],
    [documentOf([], { context: [{ a: "b".repeat(70_000) }] }), {}, 413, "CaptureLimitExceeded", /@context/],
  ];
  for (const [body, headers, ...problem] of cases)
    await assertProblem(hub.post("capture", body, headers), ...problem);
  assert.deepEqual(await hub.pages("capture"), [[]]);
});

test("awkward text, a type of one's own and a file saved as UTF-16 all come back whole", async (t) => {
  const hub = await openRest(t);
  const awkward = { "a\0b": ["nul\0", "\ud800", "'; --", "é".repeat(5000), null, [], { "@value": 1 }] };
  const sent = [
    { ...named(1), "ex:awkward": awkward, bizStep: `ex:${"long".repeat(2000)}` },
    { ...named(2), type: "ex:Inspection", grade: "B", eventTime: "2016-12-31T23:59:60Z" },
  ];
  await hub.capture(Buffer.from(`\ufeff${JSON.stringify(documentOf(sent))}`, "utf16le"));
  assert.deepEqual(
    (await hub.events()).map(({ recordTime: _, ...event }) => event),
    sent,
  );
  assert.equal(ids(await hub.events("eventTypes/ex:Inspection/events")), "2");
  assert.equal(ids(await hub.events(`events?EQ_bizStep=${sent[0].bizStep}`)), "1");
});

test("a prefix that documents use differently keeps each meaning in one answer", async (t) => {
  const hub = await openRest(t);
  const [a, b, remote] = [
    { ex: "https://a.example/" },
    { ex: "https://b.example/" },
    "https://c.example/context",
  ];
  const contexts = [
    [a],
    [b],
    [a, { more: "https://more.example/" }],
    [remote],
    [{ un: "https://un.example/" }],
    [],
  ];
  const fields = ["ex:lot", "ex:lot", "more:lot", "far:lot", "un:lot", "un:lot"];
  for (const [at, context] of contexts.entries()) {
    await hub.capture(documentOf([{ ...named(at), [fields[at]]: "L" }], { context }));
  }
  const { body } = await hub.get("events");
  assert.deepEqual(body["@context"], [EPCIS_CONTEXT, ...contexts[2]]);
  assert.deepEqual(
    eventsIn(body).map((event) => event["@context"]),
    [undefined, [b], undefined, [remote], contexts[4], undefined],
  );

  assert.equal(ids(await hub.events("events?EQ_ex:lot=L")), "0 1");
  assert.equal(ids(await hub.events("events?EQ_my:lot=L", { "GS1-Extensions": `my=${b.ex}` })), "1");
  const alone = await hub.request("events?EQ_https://b.example/%23lot=L");
  assert.equal(alone.headers.get("GS1-Extensions"), `ex=${b.ex}`);
  assert.deepEqual((await alone.json())["@context"], [EPCIS_CONTEXT, b]);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { checkEvent } from "../../../actors/hub/events/schema.ts";
import { needs } from "../../support/needs.ts";
import { item, officialEvents, officialSchema, sighting } from "./support.ts";

test("every official example event is accepted untouched", needs("vectors"), () => {
  const events = officialEvents();
  assert.ok(events.length > 50);
  for (const event of events) assert.equal(checkEvent(event).event, event, checkEvent(event).problem);
});

const REPLACEMENTS = [
  ...[undefined, null, 7, true, [], {}, "", "two words", "word", "ex:value", ["ex:value"], "ADD", "DELETE"],
  ...["urn:epcglobal:cbv:bizstep:shipping", "https://gs1.org/voc/Mass", "2026-02-30T00:00:00Z", "+14:30"],
];

/** Changes the value in place, one spot at a time, and yields what it did. */
function* mutations(value, path = "") {
  if (typeof value !== "object" || value === null) return;
  const additions = Array.isArray(value) ? [] : ["stray", "ex:more", "ilmd", "persistentDisposition"];
  for (const key of new Set([...Object.keys(value), ...additions])) {
    const original = value[key];
    const put = (next) => (next === undefined ? delete value[key] : Reflect.set(value, key, next));
    const doubled = Array.isArray(original) ? [[...original, ...original]] : [];
    for (const replacement of [...REPLACEMENTS, ...doubled]) {
      if (replacement === undefined && Array.isArray(value)) continue;
      put(replacement);
      yield `${path}.${key} = ${JSON.stringify(replacement)}`;
    }
    put(original);
    if (!key.includes(":")) yield* mutations(original, `${path}.${key}`);
  }
}

test("our schema and GS1's agree on each damaged copy of the examples", needs("vectors"), () => {
  const official = officialSchema();
  const verdicts = { true: 0, false: 0 };
  const tried = new Set();
  for (const event of officialEvents()) {
    const shape = `${event.type} ${event.action} ${Object.keys(event).filter((key) => /List|EPCs/.test(key))}`;
    for (const change of mutations(event)) {
      if (tried.size === tried.add(shape + change.replace(/\.\d+/g, "")).size) continue;
      const expected = official({ "@context": "ex:context", ...event });
      assert.equal("event" in checkEvent(event), expected, `${shape}: ${change}`);
      verdicts[expected]++;
    }
  }
  assert.ok(verdicts.true > 1000 && verdicts.false > 1000);
});

test("odd URIs and times are judged as GS1's schema judges them", needs("vectors"), () => {
  const official = officialSchema();
  const uris = [
    "a:",
    "a:b",
    "a:%zz",
    "a:%2F",
    "a:é",
    "a:b#c#d",
    "a:b\n",
    "http://[::1]:80/x",
    "http://[1]/",
    "1:a",
  ];
  const times = [
    "2024-02-29T23:59:59.123456-05:00",
    "2026-01-01T24:00:00Z",
    "2026-01-01T00:00:00",
    "2016-12-31T23:59:60Z",
    "2017-01-01T00:59:60+01:00",
    "2016-12-31T12:00:60Z",
    "2026-01-01 00:00:00Z",
    "2026-01-01T00:00:00+0100",
    "2026-01-01T00:00:00-01",
  ];
  const events = [
    ...uris.map((uri) => sighting(uri)),
    ...[...times, "2026-13-01T00:00:00Z", "2026-01-01T00:00:00+25:00", "2026-01-01t00:00:00z"].map(
      (eventTime) => ({ ...sighting(), eventTime }),
    ),
  ];
  for (const event of events) {
    assert.equal(
      "event" in checkEvent(event),
      official({ "@context": "a:b", ...event }),
      JSON.stringify(event),
    );
  }
});

test("a refusal names the field, the value and the remedy", () => {
  const problemOf = (changes) => checkEvent({ ...sighting(item(1)), ...changes }).problem;
  assert.equal(problemOf({ epcList: [item(1), "30 74"] }), 'epcList.1 is "30 74", but it must be a URI.');
  assert.equal(problemOf({ readPoint: {} }), "readPoint.id is missing, but it is required.");
  assert.match(
    problemOf({ bizStep: "recieving" }),
    /^bizStep is "recieving", but it must be a standard word/,
  );
  assert.match(problemOf({ colour: "red" }), /cannot have the field "colour". Name an extension like/);
  assert.match(problemOf({ type: "constructor" }), /^type is "constructor", but it must be one of/);
  assert.match(problemOf(JSON.parse('{"__proto__": 1}')), /cannot have the field "__proto__"/);
  assert.match(problemOf({ "ex:deep": JSON.parse("[".repeat(5000) + "]".repeat(5000)) }), /at most 32 deep/);
  assert.match(problemOf({ "ex:huge": JSON.parse("1e999") }), /plain JSON/);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { keyOf } from "../../../actors/hub/store/events/values.ts";
import { MANY_MATCHES } from "../../../actors/hub/store/events/walks.ts";
import { testOnBoth } from "../../support/databases.ts";
import { assertProblem, eventsIn, openRest } from "./rest.ts";
import { item, sighting } from "./support.ts";

const minute = (n) => new Date(n * 60_000).toISOString();
const numbers = (events) => events.map((event) => event["ex:n"]);

/** Event times that tie and run out of order, and a field that some events lack. */
function numbered(n) {
  const rank = n % 5 === 0 ? {} : { "ex:rank": (n * 7) % 11 };
  return { ...sighting(item(n % 3)), eventTime: minute((n * 13) % 4), "ex:n": n, ...rank };
}

const many = (count) => Array.from({ length: count }, (_, n) => numbered(n));

/** A clock on which every look at it takes `step` milliseconds. */
function slowClock(step) {
  let looks = 0;
  return { wall: Date.now, now: () => ++looks * step };
}

testOnBoth("pages join up under every order, by index and by walking", async (t) => {
  const hub = await openRest(t);
  const events = many(300);
  events[0].epcList.push(...Array.from({ length: MANY_MATCHES }, (_, serial) => item(`x${serial}`)));
  await hub.repository.add(...events);
  const filters = {
    "": () => true,
    [`MATCH_epc=${item(1)}`]: ({ epcList }) => epcList[0] === item(1),
    "MATCH_epc=urn:epc:idpat:sgtin:0614141.*.*": () => true,
    [`GE_eventTime=${minute(1)}&LT_eventTime=${minute(3)}`]: ({ eventTime }) =>
      [minute(1), minute(2)].includes(eventTime),
    [`GE_eventTime=${minute(0)}&LT_eventTime=${minute(4)}`]: () => true,
  };
  const places = {
    recordTime: () => 0,
    eventTime: (event) => Date.parse(event.eventTime),
    "ex:rank": (event, sign) => event["ex:rank"] ?? sign * 99,
  };
  for (const [filter, holds] of Object.entries(filters)) {
    for (const [by, place] of Object.entries(places)) {
      for (const [direction, sign] of Object.entries({ ASC: 1, DESC: -1 })) {
        const inOrder = (a, b) => sign * (place(a, sign) - place(b, sign) || a["ex:n"] - b["ex:n"]);
        const path = `events?${filter}&orderBy=${by}&orderDirection=${direction}&perPage=70`;
        assert.deepEqual(numbers(await hub.events(path)), numbers(events.filter(holds).sort(inOrder)), path);
      }
    }
  }
});

testOnBoth("a poller on recordTime misses no event that arrives between its pages", async (t) => {
  const hub = await openRest(t);
  const at = (n, time) => ({ ...numbered(n), eventTime: minute(time) });
  await hub.repository.add(at(0, 5), at(1, 6));
  const path = "events?orderBy=eventTime&orderDirection=ASC&perPage=1";
  const { body, next } = await hub.get(path);
  await hub.repository.add(at(2, 1));
  await hub.repository.add(at(3, 9));
  const seen = [...eventsIn(body), ...(await hub.events(next))];
  const newest = Math.max(...seen.map(({ recordTime }) => Date.parse(recordTime)));
  seen.push(...(await hub.events(`${path}&GE_recordTime=${new Date(newest + 1).toISOString()}`)));
  assert.deepEqual(numbers(seen), [0, 1, 2, 3]);
});

testOnBoth("a search that runs out of time ends its page early, or says that it cannot", async (t) => {
  const hub = await openRest(t, { clock: slowClock(6000) });
  await hub.repository.add(...many(200), { ...numbered(200), action: "DELETE", eventTime: minute(9) });
  for (const order of ["", "&orderBy=eventTime&orderDirection=ASC"]) {
    const pages = await hub.pages(`events?EQ_action=DELETE${order}`);
    assert.deepEqual([eventsIn(pages[0]), numbers(pages.flatMap(eventsIn))], [[], [200]]);
  }
  await assertProblem(hub.request("events?orderBy=ex:rank"), 413, "QueryTooComplex", /Narrow the query/);
});

test("a long search lets events in before it ends", async (t) => {
  const { repository } = await openRest(t, { clock: slowClock(20) });
  await repository.add(...many(640));
  const search = repository.findEvents({
    where: [{ text: "action = 'DELETE'", values: [] }],
    after: 0,
    limit: 1,
  });
  const ingest = new Promise(setImmediate).then(() => repository.add(sighting()));
  assert.deepEqual(await Promise.race([search, ingest]), { stored: 1, repeats: 0 });
  await search;
});

test("an item's history scans no table, in any order", async (t) => {
  const hub = await openRest(t);
  await hub.repository.add(...many(500), sighting(item("rare")));
  const { database } = hub.repository;
  const statements = t.mock.method(database, "query");
  for (const order of ["recordTime", "eventTime"])
    await hub.events(`epcs/${item("rare")}/events?orderBy=${order}`);
  statements.mock.restore();
  assert.ok(statements.mock.calls.length > 0);
  for (const {
    arguments: [text, values],
  } of statements.mock.calls) {
    const steps = await database.query(`EXPLAIN QUERY PLAN ${text}`, values);
    assert.doesNotMatch(
      steps.map(({ detail }) => detail).join("\n"),
      /SCAN (?!head)|rowid[<>]|event_time/,
      text,
    );
  }
});

test("the keys of numbers sort as the numbers do", () => {
  const number = fc.double({ noNaN: true, noDefaultInfinity: true });
  const property = fc.property(number, number, (a, b) => a < b === keyOf(a) < keyOf(b));
  fc.assert(property, { seed: 1, examples: [[-0, 0]] });
});

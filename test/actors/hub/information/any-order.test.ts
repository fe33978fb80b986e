// Whatever the order of delivery, the answers are those of replaying the events that stand, in order of time.
import assert from "node:assert/strict";
import fc from "fast-check";
import { testOnBoth as test } from "../../../support/databases.ts";
import { item } from "../support.ts";
import { door, event, information, link, retraction, second } from "./support.ts";

const THINGS = [0, 1, 2, 3];
const thing = fc.constantFrom(...THINGS);

const fact = fc.record({
  kind: fc.constantFrom("pack", "pack", "see", "unpack", "empty", "arrive", "depart", "tie", "untie", "end"),
  time: fc.integer({ min: 1, max: 6 }),
  parent: thing,
  things: fc.uniqueArray(thing, { minLength: 1, maxLength: 2 }),
  sensor: fc.constantFrom(1, 2),
  asLinks: fc.boolean(),
  retracted: fc.constantFrom(false, false, false, true),
  // When the event and its retraction are delivered.
  turns: fc.tuple(fc.nat(5), fc.nat(5)),
});

const REMOVALS = ["unpack", "empty", "untie", "end"];

/** Each run has its own identifiers, so that all share one database. */
function namesOf(run) {
  return {
    uri: (number, asLink) => (asLink ? link : item)(run * 10 + number),
    numberOf: (uri) => Number(uri.at(-1)),
    sensor: (number) => door(run * 10 + number),
    order: `urn:order:${run}`,
    eventID: (index) => `urn:x:${run}:${100 + index}`,
  };
}

function eventOf({ kind, time, parent, things, sensor, asLinks, eventID }, names) {
  const uris = ["empty", "end"].includes(kind) ? [] : things.map((number) => names.uri(number, asLinks));
  const action = REMOVALS.includes(kind) ? "DELETE" : ["pack", "tie"].includes(kind) ? "ADD" : "OBSERVE";
  if (kind === "arrive" || kind === "depart") {
    const bizStep = kind === "depart" ? "departing" : "receiving";
    return event("Object", time, {
      eventID,
      action,
      bizStep,
      epcList: uris,
      readPoint: { id: names.sensor(sensor) },
    });
  }
  if (["tie", "untie", "end"].includes(kind)) {
    return event("Transaction", time, {
      eventID,
      action,
      epcList: uris,
      bizTransactionList: [{ bizTransaction: names.order }],
    });
  }
  return event("Aggregation", time, {
    eventID,
    action,
    parentID: names.uri(parent, asLinks),
    childEPCs: uris,
  });
}

function replay(facts) {
  const first = ({ kind }) => (REMOVALS.includes(kind) ? 0 : 1);
  const ordered = facts.toSorted((a, b) => a.time - b.time || first(a) - first(b));
  const world = { parents: {}, views: { 1: {}, 2: {} }, order: undefined, history: THINGS.map(() => []) };
  for (const { kind, time, parent, things, sensor, eventID } of ordered) {
    const named = new Set(["empty", "end"].includes(kind) ? [] : things);
    if (["tie", "untie"].includes(kind)) world.order ??= new Set();
    if (kind === "end") world.order = undefined;
    for (const it of kind === "empty" ? THINGS : named) {
      if (["pack", "see"].includes(kind) && it !== parent) world.parents[it] = parent;
      if (["unpack", "empty"].includes(kind) && world.parents[it] === parent) delete world.parents[it];
      if (kind === "arrive") world.views[sensor][it] = second(time);
      if (kind === "depart" && world.views[sensor][it] !== second(time)) delete world.views[sensor][it];
      if (kind === "tie") world.order.add(it);
      if (kind === "untie") world.order.delete(it);
    }
    if (["pack", "see", "unpack", "empty"].includes(kind)) named.add(parent);
    for (const it of named) world.history[it].unshift(eventID);
  }
  return world;
}

test("late and retracted events give the answers of a plain replay", async (t) => {
  const { hub, walk, repository } = await information(t);
  let run = 0;
  const facts = fc.array(fact, { minLength: 6, maxLength: 24, size: "max" });
  const property = fc.asyncProperty(facts, fc.integer({ min: 1, max: 6 }), async (drawn, past) => {
    const names = namesOf(++run);
    const all = drawn.map((it, index) => ({ ...it, eventID: names.eventID(index) }));
    for (let turn = 0; turn <= 5; turn++) {
      const originals = all.filter(({ turns }) => turns[0] === turn).map((it) => eventOf(it, names));
      const retractions = all.filter(({ turns, retracted }) => retracted && turns[1] === turn);
      await repository.add(
        ...retractions.map((it) => retraction(eventOf(it, names))),
        ...originals.reverse(),
      );
    }

    const standing = all.filter(({ retracted }) => !retracted);
    const [now, then] = [replay(standing), replay(standing.filter(({ time }) => time <= past))];
    const numbers = (uris) => uris.map(names.numberOf).sort();
    for (const it of THINGS) {
      const uri = names.uri(it);
      for (const [{ parents }, at] of [[now], [then, second(past)]]) {
        const [above, below] = [await hub.parents(uri, { at }), await hub.children(uri, { at })];
        assert.deepEqual(
          numbers(above.links.map(({ parent }) => parent)),
          it in parents ? [parents[it]] : [],
        );
        assert.deepEqual(
          numbers(below.links.map(({ item }) => item)),
          THINGS.filter((child) => parents[child] === it),
        );
      }
      const history = await walk(`/api/items/${uri}/history?limit=3`);
      assert.deepEqual(
        history.map(({ eventID }) => eventID),
        now.history[it],
      );
    }
    for (const sensor of [1, 2]) {
      const inView = await walk(`/api/observations/current/${names.sensor(sensor)}?limit=2`);
      assert.deepEqual(
        Object.fromEntries(inView.map(({ item, time }) => [names.numberOf(item), time])),
        now.views[sensor],
      );
    }
    const order = await hub.transaction(names.order).catch((error) => assert.equal(error.status, 404));
    assert.deepEqual(order && numbers(order.items), now.order && [...now.order].sort());
  });
  await fc.assert(property, { seed: 7, numRuns: t.name.includes("SQLite") ? 40 : 10, endOnFailure: true });
});

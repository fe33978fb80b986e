import assert from "node:assert/strict";
import { test } from "node:test";
import location from "../../../actors/filters/location.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { keepSeeing, see, tag } from "./tags.ts";
import { CONDITIONS, simulateShelves } from "./traffic.ts";

const zones = { left: ["door"], right: ["desk"] };
const left = (rssi) => tag(1, { rssi });
const right = (rssi) => tag(1, { reader: "desk", rssi });

function reports(actor) {
  return actor
    .take()
    .flatMap(({ arrived, departed }) => [
      ...arrived.map(({ props }) => props),
      ...departed.map(({ props }) => ({ goneFrom: props.zone })),
    ]);
}

test("a tag moves only to a zone that beats its own by the hysteresis, and departs when gone", async () => {
  const actor = harness(location, { zones, hysteresis: 4 });
  await keepSeeing(actor, 1000, right(-60), left(-55));
  assert.deepEqual(reports(actor), [{ zone: "left" }]);
  const { writes } = actor;
  await keepSeeing(actor, 20_000, right(-52), left(-55));
  assert.deepEqual([reports(actor), actor.writes], [[], writes]);
  await keepSeeing(actor, 5000, right(-50), left(-55));
  await actor.advance(10_000);
  assert.deepEqual(reports(actor), [{ zone: "right", previousZone: "left" }, { goneFrom: "right" }]);
});

test("one strong stray read neither places a tag nor moves it", async () => {
  const actor = harness(location, { zones });
  see(actor, tag(2, { rssi: -30 }));
  await keepSeeing(actor, 1000, left(-60));
  see(actor, right(-30));
  await keepSeeing(actor, 12_000, left(-60));
  assert.deepEqual(reports(actor), [{ zone: "left" }]);
});

test("neither an offline reader nor a restart moves a tag, or makes it depart and arrive", async () => {
  const actor = harness(location, { zones });
  await keepSeeing(actor, 1000, left(-50), right(-60));
  actor.take();
  actor.cover("door", undefined);
  await keepSeeing(actor, 12_000, right(-60));
  actor.restart();
  await keepSeeing(actor, 12_000, right(-60));
  await actor.advance(12_000);
  actor.cover("door", { since: actor.clock.now(), until: Infinity });
  await keepSeeing(actor, 12_000, right(-60), left(-50));
  assert.deepEqual(reports(actor), []);
});

test("a tag that moved or left while the gateway was down is reported", async () => {
  const actor = harness(location, { zones });
  await keepSeeing(actor, 1000, left(-50), tag(2));
  actor.take();
  actor.restart();
  await keepSeeing(actor, 12_000, right(-60));
  assert.deepEqual(reports(actor), [{ goneFrom: "left" }, { zone: "right", previousZone: "left" }]);
});

test("a hot swap that renames a zone moves its tags there", async () => {
  const old = harness(location, { zones });
  await keepSeeing(old, 1000, left(-50));
  const actor = harness(location, { zones: { shelf: ["door"] } }, { saved: old.save() });
  await keepSeeing(actor, 3000, left(-50));
  assert.deepEqual(reports(actor), [{ zone: "shelf", previousZone: "left" }]);
});

test("on simulated traffic with stray and missed reads, it does not flap and sees every move", async () => {
  const result = await simulateShelves(CONDITIONS.poor, 7, 100);
  assert.ok(result.falseMoves < 0.2 && result.naiveMoves > 100, JSON.stringify(result));
  assert.equal(result.unseenMoves, 0);
});

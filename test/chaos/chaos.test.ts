import assert from "node:assert/strict";
import { test } from "node:test";
import { needs } from "../support/needs.ts";
import { item } from "../support/services.ts";
import { endure } from "./chaos.ts";
import { FAULTS } from "./faults.ts";
import { judgeFlatness } from "./flatness.ts";
import { judge } from "./judge.ts";
import { serialOf } from "./ledger.ts";

test(
  "one fault of each kind loses and repeats nothing",
  needs("mosquitto", "socat", "prlimit"),
  async (t) => {
    const { ledger, events, outbox, crashes } = await endure(t, { seed: 1, faults: FAULTS.length });
    const { problems, tally } = judge(ledger, events, outbox);
    t.diagnostic(JSON.stringify(tally));
    assert.deepEqual([...problems, ...crashes], []);

    const verdictOn = (doctored) => judge(ledger, doctored, outbox).problems.join("\n");
    const without = (id) =>
      events.map((event) => ({ ...event, epcList: event.epcList.filter((it) => it !== id) }));
    await t.test("the judge catches a lost event", () => {
      assert.match(verdictOn(events.slice(1)), /events were committed, and the hub holds/);
    });
    await t.test("the judge catches a repeated event", () => {
      assert.match(verdictOn([...events, events[0]]), /in the hub more than once/);
    });
    await t.test("the judge catches a single tag that the gateway received and lost", () => {
      const first = events.flatMap(({ epcList }) => epcList).find((id) => ledger.tags[serialOf(id)].handed);
      assert.match(verdictOn(without(first)), /1 tags are missing for no reason/);
    });
    await t.test("the judge catches a time that was corrected the wrong way", () => {
      const eventTime = new Date(Date.parse(events[0].eventTime) + 3_600_000).toISOString();
      const misdated = { ...events[0], eventTime, "readpoint:clock": undefined };
      assert.match(verdictOn(events.with(0, misdated)), /never showed/);
    });
    await t.test("the judge catches a tag that nobody sent", () => {
      const invented = { ...events[0], epcList: [...events[0].epcList, item(2 ** 30).id] };
      assert.match(verdictOn(events.with(0, invented)), /never sent/);
    });
  },
);

test("the soak's judge tells a leak from a sawtooth", () => {
  const run = (sample) => judgeFlatness(Array.from({ length: 600 }, (_, second) => sample(second))).problems;
  assert.deepEqual(
    run((second) => ({ rss: 100 + (second % 30), heap: 20, descriptors: 28 })),
    [],
  );
  const leaks = run((second) => ({
    rss: 100 + second / 20,
    heap: 20 + second / 100,
    descriptors: 28 + (second >> 7),
  }));
  assert.deepEqual(
    leaks.map((problem) => problem.split(" ")[0]),
    ["rss", "heap", "descriptors"],
  );
});

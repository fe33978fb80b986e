import assert from "node:assert/strict";
import { test } from "node:test";
import { checkFilter, checkTopic, gatewayOf, matchesFilter, topicOf } from "../../../actors/kit/topics.ts";

test("a topic names its gateway", () => {
  assert.equal(topicOf("dock-1", "sync/ack"), "readpoint/dock-1/sync/ack");
  assert.deepEqual(["readpoint/dock-1/status", "other/dock-1", "readpoint//status"].map(gatewayOf), [
    "dock-1",
    undefined,
    undefined,
  ]);
});

test("filters match as MQTT says", () => {
  for (const [filter, topic, expected] of [
    ["a/+/c", "a/b/c", true],
    ["a/+", "a/", true],
    ["a/+", "a", false],
    ["a/+", "a/b/c", false],
    ["a/#", "a", true],
    ["a/b", "A/b", false],
    ["#", "$SYS/load", false],
    ["$SYS/#", "$SYS/load", true],
    ["$share/hubs/a/+", "a/b", true],
    ["$share/hubs/a/+", "hubs/a", false],
  ]) {
    assert.equal(matchesFilter(filter, topic), expected, `${filter} and ${topic}`);
  }
});

test("what a broker would hang up on is refused", () => {
  checkTopic("readpoint/Tür 1/😀");
  checkFilter("$share/hubs/readpoint/+/#");
  for (const topic of ["", "a/+", "a#", "$SYS/a", "a\0", "a\u0085", "a\uffff", "a\ud800", "ü".repeat(513)]) {
    assert.throws(() => checkTopic(topic), { code: "invalid" });
  }
  for (const filter of ["", "a+", "#/a", "$share/hubs", "$share//a", "$share/+/a", "a\n"]) {
    assert.throws(() => checkFilter(filter), { code: "invalid" });
  }
});

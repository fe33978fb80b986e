import assert from "node:assert/strict";
import { test } from "node:test";
import { parse, refuses, specOf, withActors } from "./support.ts";

const DOOR = "door: { type: reader.test, groups: Dock }";
const actor = (name, type, from, more = "") => `${name}: { type: ${type}, from: ${from}, ${more} }`;

test("filters pass on what they do not change, in whatever order they are written", async () => {
  const tree = await parse(
    withActors(
      actor("capture", "epcis.capture", "ours"),
      actor("ours", "filter.epc", "changes"),
      actor("changes", "filter.delta", "smooth"),
      actor("smooth", "filter.smoothing", "Dock"),
      actor("alarm", "connector.alarm", "changes"),
      actor("log", "connector.all", "button"),
      "button: { type: trigger.test }",
      DOOR,
    ),
  );
  assert.deepEqual(specOf(tree, "smooth").from, ["Dock"]);
});

const FAULTS = {
  "reads into a delta filter": [
    [actor("a", "filter.delta", "door"), actor("b", "epcis.capture", "a")],
    5,
    /^"door" emits reads, but filter.delta needs view\. Put a filter.smoothing between them\.$/,
  ],
  "a wire on which only status would do": [
    [actor("a", "filter.epc", "door"), actor("b", "epcis.capture", "a")],
    6,
    /filter.smoothing and then a filter.delta/,
  ],
  "a group member that does not fit": [
    [actor("a", "filter.delta", "Dock")],
    5,
    /"door" \(in "Dock"\) emits reads/,
  ],
  "a sender that emits nothing": [
    [actor("a", "connector.all", "door"), actor("b", "connector.all", "a")],
    6,
    /"a" emits nothing/,
  ],
  "a consumer with no from": [
    ["a: { type: filter.epc }", actor("b", "filter.delta", "a")],
    5,
    /Nothing is wired/,
  ],
  "an empty from": [[actor("a", "filter.epc", "[]")], 5, /Nothing is wired/],
  "from on a reader": [[actor("a", "reader.test", "nobody")], 5, /takes no events/],
  "an unknown source": [
    [actor("a", "filter.epc", "dock"), actor("b", "filter.delta", "a")],
    5,
    /Did you mean "Dock"/,
  ],
  "an unknown type upstream": [
    [actor("a", "filter.smooth", "door"), actor("b", "filter.delta", "a")],
    5,
    /Did you mean "filter.smoothing"/,
  ],
  "a supervisor with no readers": [
    ["s: { type: supervisor, children: {} }", actor("a", "filter.epc", "s")],
    6,
    /has no readers/,
  ],
  "a loop": [
    [actor("a", "filter.epc", "[door, c]"), actor("b", "filter.epc", "a"), actor("c", "filter.epc", "b")],
    5,
    /loop: a → b → c → a\./,
  ],
  "a loop through a group": [
    [actor("a", "filter.epc", "Dock", "groups: Dock")],
    5,
    /loop: a → group "Dock" → a\./,
  ],
};

for (const [fault, [lines, line, pattern]] of Object.entries(FAULTS)) {
  test(`${fault} gives one problem`, () => refuses(withActors(DOOR, ...lines), [[line, pattern]]));
}

test("the longest chain that the limits allow is checked", async () => {
  const chain = Array.from({ length: 999 }, (_, n) =>
    actor(`f${n}`, "filter.epc", n === 998 ? "door" : `f${n + 1}`),
  );
  assert.equal((await parse(withActors(...chain, DOOR))).root.children.length, 1000);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { LIMITS, Roll } from "../../../actors/hub/fleet/roll.ts";

const ONLINE = { version: 1, state: "online", since: "2026-01-01T00:00:00.000Z" };
const NOW = "2026-02-02T00:00:00.000Z";

const actor = (name, more) => ({
  ...{ version: 1, name, type: "t", kind: "filter", state: "running", parent: null, position: 0 },
  ...{ restarts: 0, from: [], groups: [], ...more },
});

function tell(roll, topic, value, { retained = false, now = NOW } = {}) {
  const payload = Buffer.from(typeof value === "string" ? value : JSON.stringify(value));
  return roll.hear({ topic: `readpoint/${topic}`, payload, retained }, now);
}

const namesIn = (roll, id) => roll.detail(id).actors.map(({ name }) => name);

test("neither a retained status nor the last will counts as having seen a gateway", () => {
  const roll = new Roll();
  tell(roll, "a/status", ONLINE, { retained: true });
  assert.deepEqual([roll.detail("a").online, roll.detail("a").lastSeen], [true, ONLINE.since]);
  tell(roll, "a/actors/x", actor("x"));
  tell(roll, "a/status", { version: 1, state: "offline", reason: "lost" }, { now: "2027" });
  const { online, reason, lastSeen } = roll.detail("a");
  assert.deepEqual({ online, reason, lastSeen }, { online: false, reason: "lost", lastSeen: NOW });
});

test("a report that is malformed, or is not of its topic, changes nothing", () => {
  const roll = new Roll();
  const verdicts = [
    tell(roll, "a/status", "{"),
    tell(roll, "a/status", "null"),
    tell(roll, "a/health", { version: 1, uptime: "long" }),
    tell(roll, "a/actors/x", actor("y")),
    tell(roll, "a/actors/x", actor("x", { restarts: -1 })),
    tell(roll, "not a name/status", ONLINE),
  ];
  assert.deepEqual(verdicts, Array(6).fill("invalid"));
  assert.deepEqual(roll.summaries(), []);
});

test("one gateway cannot fill the hub, and room that is freed is used again", () => {
  const roll = new Roll([], { ...LIMITS, gateways: 3, actorsEach: 3, bytesEach: 900, bytes: 1400 });
  const big = { fault: "x".repeat(600) };
  for (const name of "pqrs") tell(roll, `a/actors/${name}`, actor(name));
  assert.deepEqual([namesIn(roll, "a"), roll.detail("a").incomplete], [["p", "q", "r"], true]);
  assert.equal(tell(roll, "b/actors/p", actor("p", big)), "taken");
  assert.equal(tell(roll, "b/actors/q", actor("q", { fault: "x".repeat(60) })), "overLimit");
  assert.equal(tell(roll, "c/actors/p", actor("p", big)), "overLimit");
  assert.equal(tell(roll, "d/status", ONLINE), "overLimit");

  tell(roll, "b/status", "");
  assert.equal(tell(roll, "d/actors/p", actor("p", big)), "taken");
  assert.deepEqual(roll.ids, ["a", "c", "d"]);
});

test("an actor that was removed while the hub was cut off does not linger", () => {
  const roll = new Roll();
  tell(roll, "a/status", ONLINE);
  for (const name of "xy") tell(roll, `a/actors/${name}`, actor(name, { fault: "jammed" }));
  roll.disconnected();
  assert.equal(roll.detail("a").reason, "unknown");
  tell(roll, "a/actors/y", actor("y"), { retained: true });
  assert.deepEqual([namesIn(roll, "a"), roll.summaries()[0].faults], [["y"], []]);
});

test("actors that name each other as parent are still listed", () => {
  const roll = new Roll();
  tell(roll, "a/actors/x", actor("x", { parent: "y" }));
  tell(roll, "a/actors/y", actor("y", { parent: "x" }));
  assert.deepEqual(namesIn(roll, "a"), ["x", "y"]);
});

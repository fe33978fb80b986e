import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { decode } from "cborg";
import fc from "fast-check";
import { connectAsync } from "mqtt";
import connector from "../../../actors/connectors/mqtt.ts";
import { checkTemplate, fillTemplate } from "../../../actors/connectors/topic-template.ts";
import { connect } from "../../support/connect.ts";
import { mosquitto } from "../../support/mosquitto.ts";
import { needs } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { note, reaches, run } from "./support.ts";

async function watch(t, { url }) {
  const client = await connectAsync(url, { reconnectPeriod: 0 });
  t.after(() => client.end(true));
  const messages = [];
  client.on("message", (topic, payload) => messages.push({ topic, payload })).on("error", () => {});
  await client.subscribeAsync("#", { qos: 1 });
  return messages;
}

test("events wait for the broker, and then arrive in order as plain CBOR", needs("mosquitto"), async (t) => {
  const broker = await mosquitto(t);
  const messages = await watch(t, broker);
  const { mqtt } = connect(t, { url: broker.url });
  const actor = run(t, connector, { format: "cbor" }, { mqtt, name: "feed" });
  const names = Array.from({ length: 200 }, (_, index) => String(index));
  for (const name of names) actor.send(note(name));
  await until("the messages", () => messages.length === 200);
  assert.deepEqual(
    messages.map(({ payload }) => decode(payload).name),
    names,
  );
  assert.equal(messages[0].topic, "readpoint/test/events/feed");
  await reaches(actor, "idle");

  await broker.kill();
  actor.send(note("late"));
  await reaches(actor, "backingOff");
  assert.match(actor.fault, /broker.*Events wait/);
  await broker.start();
  await until("the late one", () => actor.counters.delivered === 201);
  assert.equal(actor.fault, undefined);
});

test("what can never be published is set aside, and a denied topic waits", needs("mosquitto"), async (t) => {
  const acl = join(scratch(), "acl");
  writeFileSync(acl, "topic readwrite +/test/status\n");
  const broker = await mosquitto(t, ["max_packet_size 2000", `acl_file ${acl}`]);
  const messages = await watch(t, broker);
  const { mqtt, online } = connect(t, { url: broker.url });
  await online();
  const actor = run(t, connector, { topic: "{name}/{gateway}/status" }, { mqtt });
  for (const name of ["readpoint", "x".repeat(2000), "a/#"]) actor.send(note(name));
  actor.send(note("big", { pad: "x".repeat(3000) }));
  await until("all to be settled", () => actor.counters.setAside === 3 && messages.length > 0);
  assert.deepEqual(
    messages.map(({ topic }) => topic),
    ["a%2F%23/test/status"],
  );

  const denied = run(t, connector, {}, { mqtt });
  denied.send(note("a"));
  await reaches(denied, "backingOff");
  assert.match(denied.fault, /Check its ACL/);
  assert.equal(denied.gauges.waiting, 1);
});

test("no text adds a level or a wildcard to a topic", () => {
  const unit = fc.oneof(fc.constantFrom(..."/+#$%{}\0\n\uffff", "\ud800"), fc.string({ unit: "binary" }));
  const holds = fc.property(fc.string({ unit, maxLength: 6 }), (name) => {
    assert.match(fillTemplate("{name}/x", { name }), /^[^/+#$]+\/x$/);
  });
  fc.assert(holds, { seed: 1, numRuns: 300 });
});

test("a gateway's own topics, wildcards and a tree without a broker are refused at check", () => {
  for (const own of ["status", "sync/batch", "request/push", "{type}", "events{name}"]) {
    assert.throws(() => checkTemplate(`readpoint/{gateway}/${own}`), /gateway's own topics/);
  }
  assert.throws(() => checkTemplate("site/{epc}"), /unknown placeholder/);
  for (const topic of ["site/#", "$SYS/a", ""]) assert.throws(() => checkTemplate(topic), /not a usable/);
  checkTemplate("readpoint/dock-1/events/{source}/{type}");
  assert.match(connector.check({}, { hasMqtt: false })[0].message, /Add "mqtt"/);
});

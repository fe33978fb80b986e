// The manual's two charts, each in a whole gateway.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import mqtt from "mqtt";
import { startLlrpShim } from "../../firmware-shims/llrp/shim.ts";
import { startZplShim } from "../../firmware-shims/zpl/shim.ts";
import { GATE, STATION } from "../actors/statechart/support.ts";
import { gateway, hub, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const bodyOf = (example) => example.replace(/^(version|id|http):.*\n/gm, "");

test("the conveyor gate follows an LLRP reader's input, and works its output", async (t) => {
  const shim = await startLlrpShim({ everyMs: 20 });
  t.after(() => shim.close());
  const { broker } = await hub(t);
  const client = await mqtt.connectAsync(broker, { reconnectPeriod: 0 });
  t.after(() => client.endAsync(true));
  const rejects = [];
  client.on("message", (_, payload) => rejects.push(JSON.parse(payload)));
  await client.subscribeAsync("readpoint/dock-1/events/rejects");
  const tree = bodyOf(GATE).replace("mqtt://127.0.0.1:1883", broker).replace("tcp://127.0.0.1:5084", shim.at);
  const belt = await gateway(t, tree);
  await shim.whenReading();
  await belt.reaches("_mqtt", "session.online");

  shim.setInput(1, true);
  await until("the reject output", () => shim.outputs[1]);
  await until("it to fall again", () => !shim.outputs[1]);
  await until("the report", () => rejects.length > 0);

  shim.setTags([item(7).hex]);
  shim.setInput(1, false);
  shim.setInput(1, true);
  const [passed] = await until(
    "the box",
    () => belt.events("passed.jsonl").length && belt.events("passed.jsonl"),
  );
  assert.deepEqual([passed.reads[0].id, rejects], [item(7).id, [{ rejected: 1 }]]);
  assert.equal((await belt.actor("gate")).state, "waiting");
});

test("the station prints one label for the last tag, however often it is triggered", async (t) => {
  const printer = await startZplShim();
  t.after(() => printer.close());
  const scanner = createServer().listen(0, "127.0.0.1");
  t.after(() => scanner.close());
  await once(scanner, "listening");
  const connected = once(scanner, "connection");
  const tree = bodyOf(STATION)
    .replace(":4001", `:${scanner.address().port}`)
    .replace("tcp://127.0.0.1:9100", printer.at);
  const pack = await gateway(t, tree);
  const [socket] = await connected;
  socket.on("error", () => {});
  await until("the tag to be read", async () => {
    socket.write(`${item(7).hex}\n`);
    return (await pack.actor("station")).state === "loaded";
  });
  socket.end();
  await until("the scanner's last line", async () => (await pack.actor("scanner")).fault);
  await pack.reaches("button", "armed");

  for (const _ of [1, 2]) assert.ok((await fetch(`${pack.url}/api/triggers/print`, { method: "POST" })).ok);
  await until("the label", () => printer.labels.length > 0);
  assert.deepEqual(printer.labels[0].fields, [`Holds ${item(7).id}`]);
  assert.equal((await pack.get("/api/printers/labels/jobs")).length, 1);
});

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { connectAsync } from "mqtt";
import { startLlrpShim } from "../../firmware-shims/llrp/shim.ts";
import { mosquitto } from "../support/mosquitto.ts";
import { needs } from "../support/needs.ts";
import { runToEnd } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { gateway, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const log = (from) => `  log: { type: connector.file, from: [${from}], path: log.jsonl, format: json }\n`;
const sources = (box) =>
  box
    .events("log.jsonl")
    .map(({ source }) => source)
    .sort();

test("a tag, a pin, a call and a user's actor fire the tree's triggers", async (t) => {
  const shim = await startLlrpShim({ tags: [], everyMs: 20 });
  t.after(() => shim.close());
  const chain = `
    import { defineActor, fireTrigger, setup, v } from "readpoint";
    export default defineActor({
      kind: "connector", version: 1, description: "Passes a firing on.", settings: v.strictObject({}),
      consumes: ["misc"],
      logic: setup({}).createMachine({
        context: ({ input }) => input,
        on: { misc: { actions: ({ context }) => fireTrigger(context.host, "départ") } },
      }),
    });`;
  const yaml = `actors:
  door: { type: reader.llrp, at: "${shim.at}" }
  tag: { type: trigger, uri: "urn:epc:idpat:sgtin:0614141.*.*" }
  pin: { type: trigger, uri: "urn:readpoint:trigger:input:door:1:high" }
  one: { type: trigger, uri: "urn:readpoint:trigger:http:départ" }
  two: { type: trigger, uri: "urn:havis:ale:trigger:http:d%C3%A9part" }
  other: { type: trigger, uri: "urn:readpoint:trigger:http:other" }
  chain: { type: ./chain.mjs, from: [pin] }
${log("tag, pin, one, two, other")}`;
  const box = await gateway(t, yaml, { files: { "chain.mjs": chain } });
  for (const name of ["tag", "pin", "one", "two", "other"]) await box.reaches(name, "armed");
  await until("the reader", () => shim.reading);
  const call = (name) => fetch(`${box.url}/api/triggers/${name}`, { method: "POST" });

  assert.deepEqual(await (await call("départ")).json(), { fired: 2 });
  assert.equal((await call("nobody")).status, 404);
  shim.report([item(1).hex]);
  shim.setInput(1, true);
  await until("six firings", () => sources(box).length >= 6);
  assert.deepEqual(sources(box), ["one", "one", "pin", "tag", "two", "two"]);
  assert.deepEqual(box.events("log.jsonl")[0].data, { uri: "urn:readpoint:trigger:http:départ" });
});

test("a message fires every trigger on its topic, and a retained one none", needs("mosquitto"), async (t) => {
  const broker = await mosquitto(t);
  const client = await connectAsync(broker.url);
  t.after(() => client.end(true));
  await client.publishAsync("line/1/go", "stale", { retain: true, qos: 1 });
  const yaml = `mqtt: { url: "${broker.url}" }
actors:
  one: { type: trigger, uri: "urn:readpoint:trigger:mqtt:line/+/go" }
  two: { type: trigger, uri: "urn:readpoint:trigger:mqtt:line/+/go" }
  end: { type: trigger, uri: "urn:readpoint:trigger:mqtt:end" }
${log("one, two, end")}`;
  const box = await gateway(t, yaml);
  for (const name of ["one", "two", "end"]) await box.reaches(`${name}.mqtt`, "watching");
  await client.publishAsync("line/2/go", "", { qos: 1 });
  await client.publishAsync("end", "", { qos: 1 });
  await until("the last message", () => sources(box).includes("end"));
  assert.deepEqual(sources(box), ["end", "one", "two"]);
});

test("check names what is wrong with a trigger", async (t) => {
  const file = join(scratch(), "tree.yaml");
  writeFileSync(
    file,
    `version: 1
id: dock-1
actors:
  door: { type: reader.llrp, at: "tcp://127.0.0.1:5084" }
  a: { type: trigger, uri: "jms://queue" }
  b: { type: trigger, uri: "urn:readpoint:trigger:mqtt:go" }
  c: { type: trigger, uri: "urn:epc:idpat:sgtin:*.*.*", readers: [dor] }
`,
  );
  const { code, stdout, stderr } = await runToEnd(t, ["check", file]);
  assert.equal(code, 1);
  assert.match(stdout + stderr, /not a usable trigger.*no broker.*"dor" is not a reader.*door/s);
});

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startLlrpShim } from "../../firmware-shims/llrp/shim.ts";
import { ReaderClient, RemoteGateways } from "../../runtime/index.ts";
import { keyPair, operatorAt } from "../runtime/control/support.ts";
import { mosquitto } from "../support/mosquitto.ts";
import { needs } from "../support/needs.ts";
import { readpoint, runToEnd } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { gateway, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const { keyFile, pubFile } = keyPair();
const wait = 30_000;

async function llrp(t, serial) {
  const shim = await startLlrpShim({ tags: [item(serial).hex], everyMs: 20 });
  t.after(() => shim.close());
  return shim;
}

/** A gateway with no `http`, whose reader `door` sees one tag. */
async function behindNat(t, url, number) {
  const shim = await llrp(t, number);
  const file = join(scratch(), "tree.yaml");
  const door = `door: { type: reader.llrp, at: "${shim.at}", groups: [Dock ${number}] }`;
  const id = `dock-${number}`;
  writeFileSync(
    file,
    `version: 1\nid: ${id}\nmqtt: { url: "${url}" }\ntrust: [${pubFile}]\nactors:\n  ${door}\n`,
  );
  return { shim, file, run: readpoint(t, ["run", file]) };
}

test("the client and the commands reach a device behind NAT", needs("mosquitto"), async (t) => {
  const { url } = await mosquitto(t);
  const [, second] = [await behindNat(t, url, 1), await behindNat(t, url, 2)];
  const fleet = await RemoteGateways.connect({ url }, { key: keyFile });
  t.after(() => fleet.close());
  await until(
    "both readers",
    async () => (await fleet.search("reader")).filter((r) => r.connected).length === 2,
  );

  const { gateway: id, name } = await fleet.locate("reader", "Dock 1");
  const reader = new ReaderClient(fleet.target(id), name);
  await until("the tag", async () => (await reader.scan(100)).tags[0].id === item(1).id);
  await assert.rejects(reader.events(), /readpoint tail/);
  await assert.rejects(new ReaderClient(fleet.target(id), "gate").status(), { status: 404 });
  await assert.rejects(fleet.locate("printer"), /No gateway that is online has a printer\./);

  const command = (...args) => runToEnd(t, [...args, "--mqtt", url]);
  const write = (...args) => command("write", ...args, "--tag", item(2).hex, "--epc", item(9).hex);
  assert.match((await command("read", "--status")).stdout, /^dock-1 {2}door .*\ndock-2 {2}door /);
  assert.match((await write("door", "--key", keyFile)).stderr, /door on dock-1 or door on dock-2/);
  assert.match((await write("door", "--to", "dock-2")).stderr, /must be signed/);
  assert.ok(second.shim.field.find(item(2).hex));
  assert.equal((await write("Dock 2", "--key", keyFile)).code, 0);
  assert.ok(second.shim.field.find(item(9).hex));
  assert.match((await command("print", "--to", "dock-1")).stderr, /There is no printer/);
  assert.equal((await runToEnd(t, ["read", "--to", "dock-1"])).code, 2);
});

test("a recorded request does nothing, before or after kill -9", needs("mosquitto"), async (t) => {
  const { url } = await mosquitto(t);
  const { file, run } = await behindNat(t, url, 1);
  const operator = await operatorAt(t, url);
  const [recorded, reasons] = [[], []];
  operator.mqtt.subscribe("readpoint/+/request/api", (message) => recorded.push(message));
  operator.mqtt.subscribe("readpoint/+/response/api", ({ payload }) =>
    reasons.push(JSON.parse(payload).error?.reason),
  );
  await operator.online("dock-1", { wait });
  const actor = (action) =>
    runToEnd(t, ["actor", action, "door", "--mqtt", url, "--to", "dock-1", "--key", keyFile, "--json"]);
  assert.equal(JSON.parse((await actor("pause")).stdout).state, "paused");
  assert.equal((await actor("resume")).code, 0);

  async function replayIs(reason) {
    await operator.mqtt.publish(recorded[0].topic, recorded[0].payload);
    await until(`the refusal as ${reason}`, () => reasons.includes(reason));
    const { body } = await operator.ask("dock-1", "api", { path: "/api/actors/door" });
    assert.notEqual(JSON.parse(body).state, "paused");
  }
  await replayIs("replayed");
  await run.kill();
  await until("the last will", async () => (await operator.fleet())[0].state === "offline");
  readpoint(t, ["run", file]);
  await operator.online("dock-1", { wait });
  await replayIs("stale");
});

test("actors are paused, resumed, restarted and quietened over HTTP", async (t) => {
  const shim = await llrp(t, 1);
  const dock = await gateway(
    t,
    `actors:
  door: { type: reader.llrp, at: "${shim.at}" }
  outputs:
    type: supervisor
    children:
      log: { type: connector.file, from: [door], path: log.jsonl, format: json }
      other: { type: connector.file, from: [door], path: other.jsonl, format: json }
`,
  );
  const actor = (...args) => runToEnd(t, ["actor", ...args, "--url", dock.url]);
  const post = (path) => fetch(`${dock.url}/api/actors/${path}`, { method: "POST" });
  const logged = (name) =>
    dock.run.stderr.split("\n").filter((line) => line.includes(`"${name}"`) && line.includes("on request"));

  assert.equal((await (await post("log/pause")).json()).state, "paused");
  await until("mail to wait", async () => (await dock.actor("log")).mailbox > 3);
  await post("outputs/resume");
  await until("the mail to go", async () => (await dock.actor("log")).mailbox === 0);
  const reads = (file) => dock.events(file).filter(({ type }) => type === "reads");
  const expected = reads("other.jsonl");
  await until("the files to agree", () => reads("log.jsonl").length >= expected.length);
  assert.deepEqual(reads("log.jsonl").slice(0, expected.length), expected);

  assert.equal((await actor("log-level", "outputs", "error")).code, 0);
  await post("other/restart");
  assert.equal((await actor("restart", "door")).stdout, "Restarted door.\n");
  await until("the log", () => logged("door").length === 1);
  assert.deepEqual([logged("log").length, logged("other").length], [2, 0]);

  assert.deepEqual([(await post("_readers/pause")).status, (await post("gate/pause")).status], [403, 404]);
  assert.equal((await actor("log-level", "door")).code, 2);
});

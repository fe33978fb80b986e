import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { startLlrpShim } from "../../firmware-shims/llrp/shim.ts";
import { mosquitto } from "../support/mosquitto.ts";
import { needs, program } from "../support/needs.ts";
import { readpoint, runToEnd, start } from "../support/processes.ts";
import { gateway, hub, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const WITH_MOSQUITTO = needs("mosquitto", "mosquitto_sub");
const STRANGER = "30143D08FF194E4000000005";
const STEERING = "\\u001b[2J\\u009b31m\\u202e";

const FLAKY = `
import { defineActor, setup, v } from "readpoint";
export default defineActor({
  kind: "connector", version: 1, description: "", settings: v.strictObject({}), consumes: ["delta"],
  logic: setup({}).createMachine({
    entry: ({ event }) => event.input.host.fault("It says ${STEERING}boo"),
    on: { delta: { actions: () => { throw new Error("no arrivals, please"); } } },
  }),
});`;

const dock = (broker, shim, more = "") => `
mqtt: { url: "${broker}", reconnectWithin: 200ms }
actors:
  door: { type: reader.llrp, at: "${shim.at}", retryMax: 500ms }
  ours: { type: filter.epc, from: [door], include: ["urn:epc:idpat:sgtin:0614141.*.*"] }
  smooth: { type: filter.smoothing, from: [ours] }
  changes: { type: filter.delta, from: [smooth] }
${more}`;

async function door(t) {
  const shim = await startLlrpShim();
  t.after(() => shim.close());
  shim.setTags([item(5).hex, STRANGER].map((hex) => ({ hex })));
  return shim;
}

/** What `mosquitto_sub` knows: the last message of each topic, without those that were cleared. */
function subscriber(t, broker) {
  const args = ["-h", "127.0.0.1", "-p", String(broker.port), "-t", "readpoint/dock-1/#", "-T", "+/+/sync/#"];
  const run = start(t, program("mosquitto_sub"), [...args, "-F", "%t %p"]);
  return (name) => {
    const prefix = `readpoint/dock-1/${name} `;
    const line = run.stdout
      .split("\n")
      .slice(0, -1)
      .findLast((each) => each.startsWith(prefix));
    return line && line !== prefix ? JSON.parse(line.slice(prefix.length)) : undefined;
  };
}

test(
  "mosquitto_sub sees a crash, a fault, a removal, and all again after a wipe",
  WITH_MOSQUITTO,
  async (t) => {
    const [broker, shim] = await Promise.all([mosquitto(t), door(t)]);
    const seen = subscriber(t, broker);
    const tree = dock(broker.url, shim, "  flaky: { type: ./flaky.js, from: [changes] }");
    const box = await gateway(t, tree, { files: { "flaky.js": FLAKY } });

    await until("the restart", () => seen("actors/flaky").restarts >= 1 && seen("actors/flaky").fault);
    assert.equal((await until("the crash", () => seen("crashes"))).reason, "no arrivals, please");
    await until("the reader", () => seen("actors/door").state === "reading");

    for (const way of [
      ["--url", box.url],
      ["--mqtt", broker.url, "dock-1"],
      ["--url", box.url, "--json"],
    ]) {
      const { stdout } = await runToEnd(t, ["top", "--once", ...way]);
      assert.doesNotMatch(stdout, /[^\P{Cc}\n]|\u202e/u);
      if (way.includes("--json")) assert.equal(JSON.parse(stdout).faults[0].actor, "flaky");
      else
        assert.match(
          stdout,
          /^! flaky: It says .*boo$[\s\S]*^ {2}├─ door +reader\.llrp +reading[\s\S]*^! └─ flaky/m,
        );
    }

    await box.kill();
    await until("the last will", () => seen("status").reason === "lost");
    writeFileSync(box.file, box.head + dock(broker.url, shim));
    await box.start();
    await until("the removed actor's topic to be cleared", () => seen("actors/flaky") === undefined);

    await broker.kill();
    await shim.close();
    await broker.start();
    await box.reaches("_monitor", "publishing");
    const later = subscriber(t, broker);
    await until("the topics to be back", () => later("actors/door").fault && later("health").memory.rss > 0);
    for (const { name, type, parent } of await box.get("/api/actors")) {
      const report = await until(name, () => later(`actors/${name}`));
      assert.deepEqual([report.type, report.parent], [type, parent]);
    }
  },
);

test("tail and trace work through a broker with no key, and over HTTP", WITH_MOSQUITTO, async (t) => {
  const [broker, shim] = await Promise.all([mosquitto(t), door(t)]);
  const box = await gateway(t, dock(broker.url, shim));
  await box.reaches("_control", "listening");

  for (const way of [
    ["--mqtt", broker.url],
    ["--url", box.url],
  ]) {
    const trace = readpoint(t, ["trace", STRANGER, ...way]);
    const tail = readpoint(t, ["tail", "ours", "--json", ...way]);
    await until("the verdict", () => /^! +ours +filter\.epc .*dropped it: not included$/m.test(trace.stdout));
    await until("an event", () => tail.stdout.includes("\n"));
    assert.deepEqual(await Promise.all([trace.kill("SIGINT"), tail.kill("SIGINT")]), [0, 0]);
    assert.equal(JSON.parse(tail.stdout.split("\n")[0]).event.reads[0].id, item(5).id);
    await until("the taps to close", async () => (await box.actor("_monitor")).gauges.taps === 0);

    const { code, stderr } = await runToEnd(t, ["tail", "ourz", ...way]);
    assert.deepEqual([code, stderr], [1, 'No actor is named "ourz". Did you mean "ours"?\n']);
  }
});

test("the hub shows a gateway's tree, marks it offline by its will, and does not forget it", async (t) => {
  const [store, shim] = await Promise.all([hub(t), door(t)]);
  const box = await gateway(t, dock(store.broker, shim));
  const detail = await until("the tree", async () => {
    const found = await store.get("/api/gateways/dock-1");
    return found.online && found.health && found.actors.some(({ name }) => name === "changes") && found;
  });
  const below = detail.actors.filter(({ parent }) => parent === "_root").map(({ name }) => name);
  assert.deepEqual(below, ["door", "ours", "smooth", "changes"]);
  assert.match(detail.revision, /^\w+/);
  assert.match(
    await (await fetch(`${store.url}/metrics`)).text(),
    /^readpoint_actor_gauge\{actor="fleet",name="gateways"\} 1$/m,
  );
  assert.equal((await store.get("/api/gateways/dock-2")).status, 404);
  assert.ok((await box.get("/api/openapi.json")).paths["/api/tail/{actor}"]);

  await box.kill();
  await until("the will", async () => (await store.get("/api/gateways"))[0].reason === "lost");
  const { stdout } = await runToEnd(t, ["top", "--once", "--url", store.url]);
  assert.match(stdout, /^0 of 1 gateways online$[\s\S]*^! dock-1 +offline \(lost\)/m);

  await store.kill("SIGTERM");
  await store.start();
  const { id, online, lastSeen } = await until("the list", async () => (await store.get("/api/gateways"))[0]);
  assert.deepEqual([id, online, lastSeen >= detail.lastSeen], ["dock-1", false, true]);
});

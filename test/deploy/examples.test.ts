// Each example tree, with only its addresses changed, does what its opening comment says.
import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { connectAsync } from "mqtt";
import { startLlrpShim } from "../../firmware-shims/llrp/shim.ts";
import { startZplShim } from "../../firmware-shims/zpl/shim.ts";
import { loadTree } from "../../runtime/definitions/tree.ts";
import { ROOT, runToEnd } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { gateway, hub, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const EXAMPLES = join(ROOT, "deploy/examples");
const PALLET = { hex: "3154257BF4499602D2000000", id: "urn:epc:id:sscc:0614141.1234567890" };
const FORKLIFT = "3414257BF400000000000001";

test("every example is a valid tree as it stands", async () => {
  const names = readdirSync(EXAMPLES).sort();
  assert.deepEqual(names, ["conveyor", "dock-door", "print-station", "smart-shelf"]);
  for (const name of names) await loadTree(join(EXAMPLES, name, "gateway.yaml"));
});

test("the examples, against shims", { concurrency: true }, async (t) => {
  const central = await hub(t);
  const client = await connectAsync(central.broker, { reconnectPeriod: 0 });
  t.after(() => client.endAsync(true));
  const messages = [];
  client.on("message", (topic, payload) => messages.push({ topic, ...JSON.parse(payload) }));
  await client.subscribeAsync("readpoint/+/events/#");
  const published = (topic) => until(topic, () => messages.find((message) => message.topic === topic));

  function run(t, name, shim) {
    t.after(() => shim.close());
    const folder = scratch();
    cpSync(join(EXAMPLES, name), folder, { recursive: true });
    const tree = readFileSync(join(folder, "gateway.yaml"), "utf8");
    const body = tree
      .replace(/^(version|id|http):.*\n/gm, "")
      .replace("mqtt://127.0.0.1:1883", central.broker)
      .replace(/tcp:\/\/127.0.0.1:\d+/, shim.at);
    return gateway(t, body, { id: /^id: (.*)/m.exec(tree)[1], folder });
  }
  const stored = (query) => until(query, async () => (await central.events(query))[0]);

  async function dockDoor(t) {
    const shim = await startLlrpShim({ tags: [], everyMs: 20 });
    const dock = await run(t, "dock-door", shim);
    await shim.whenReading();
    async function carry(epcs, ...antennas) {
      const reads = async () => (await dock.actor("passages")).counters.readsIn ?? 0;
      for (const [index, antenna] of antennas.entries()) {
        const before = await reads();
        shim.setTags(epcs.map((hex) => ({ hex, antenna, rssi: -60 + 20 * index })));
        await until("some reads", async () => (await reads()) > before + 20);
      }
    }
    await carry([PALLET.hex, item(101).hex, FORKLIFT], 1, 3);
    const pallet = await stored("eventType=AggregationEvent&EQ_bizStep=receiving");
    assert.deepEqual([pallet.parentID, pallet.childEPCs], [PALLET.id, [item(101).id]]);
    await carry([item(102).hex], 4, 2);
    assert.deepEqual((await stored("EQ_bizStep=shipping")).epcList, [item(102).id]);
  }

  async function conveyor(t) {
    const shim = await startLlrpShim({ tags: [], everyMs: 20 });
    await run(t, "conveyor", shim);
    await shim.whenReading();
    shim.setInput(1, true);
    await until("the pusher", () => shim.outputs[1]);
    await until("its return", () => !shim.outputs[1]);
    assert.equal((await published("readpoint/belt-1/events/rejects")).name, "rejected");
    shim.setInput(1, false);
    shim.setTags([item(201).hex]);
    shim.setInput(1, true);
    assert.deepEqual((await stored("EQ_bizStep=inspecting")).epcList, [item(201).id]);
  }

  async function printStation(t) {
    const station = await run(t, "print-station", await startZplShim());
    const values = ["--set", "product=Kettle", "--set", "lot=L-204"];
    const { code, stderr } = await runToEnd(t, ["print", ...values, "--url", station.url]);
    assert.equal(code, 0, stderr);
    assert.deepEqual((await stored("EQ_bizStep=commissioning")).epcList, [item(1).id]);
    await until("the journal", () => station.events("data/jobs.jsonl").some(({ name }) => name === "job"));
  }

  async function smartShelf(t) {
    const kettle = (antenna, rssi) => ({ hex: item(301).hex, antenna, rssi });
    const tags = [kettle(2, -45), kettle(1, -70), { hex: FORKLIFT, antenna: 1, rssi: -50 }];
    const shim = await startLlrpShim({ tags, everyMs: 20 });
    await run(t, "smart-shelf", shim);
    const stocked = await stored("EQ_bizStep=stocking");
    assert.deepEqual(
      [stocked.epcList, stocked.readPoint.id],
      [[item(301).id], "urn:epc:id:sgln:0614141.00888.2"],
    );
    const { arrived } = await published("readpoint/shelf-1/events/changes");
    assert.deepEqual(
      arrived.map(({ props }) => props),
      [{ zone: "bottom", sku: "00712", name: "Kettle" }],
    );
    shim.setTags([]);
    assert.deepEqual((await stored("EQ_bizStep=picking")).epcList, [item(301).id]);
  }

  await Promise.all([
    t.test("the dock door tells receiving from shipping, and what is on a pallet", dockDoor),
    t.test("the conveyor rejects a box without a tag, and records one with", conveyor),
    t.test("the print station commissions the label that it printed", printStation),
    t.test("the shelf knows an item's board, and that it was taken", smartShelf),
  ]);
});

import assert from "node:assert/strict";
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { identify } from "../../drivers/epc/identify.ts";
import { startLlrpShim } from "../../firmware-shims/llrp/shim.ts";
import { assertValidDocument } from "../support/epcis-schema.ts";
import { mosquitto } from "../support/mosquitto.ts";
import { needs, vector } from "../support/needs.ts";
import { gateway, hub, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

async function door(t, options) {
  const shim = await startLlrpShim(options);
  t.after(() => shim.close());
  return shim;
}

const dock = (shim, broker, { lostAfter = "1h", capture = "" } = {}) => `
mqtt: { url: "${broker}" }
actors:
  door: { type: reader.llrp, at: "${shim.at}", keepalive: 500ms, retryMax: 500ms }
  smooth: { type: filter.smoothing, from: [door], lostAfter: ${lostAfter} }
  changes: { type: filter.delta, from: [smooth] }
  log: { type: connector.file, from: [changes], path: changes.jsonl, format: json }
  received:
    type: epcis.capture
    from: [changes]
    bizStep: receiving
    readPoint: "urn:epc:id:sgln:0614141.00777.0"
    ${capture}
`;

const epcsOf = (events) => events.flatMap((event) => event.epcList).sort();
const holds = (store, count) =>
  until(`the hub to hold ${count} tags`, async () => epcsOf(await store.events()).length >= count, 90_000);
const backlog = async (box) => (await box.actor("_sync")).gauges.backlog;

test("a real reader's 45 reports end in the hub as valid EPCIS", needs("vectors"), async (t) => {
  const { messages } = JSON.parse(readFileSync(vector("llrp/real/sllurp-45-reports.expected.json"), "utf8"));
  const tags = messages.flatMap((message) => message.tags.map(({ epc }) => identify(epc.toUpperCase())));
  const expected = [...new Set(tags)].sort();
  const [shim, store] = await Promise.all([door(t), hub(t)]);
  const box = await gateway(t, dock(shim, store.broker));
  await box.reaches("door", "reading");

  shim.send(readFileSync(vector("llrp/real/sllurp-45-reports.bin")));
  await holds(store, expected.length);

  assert.equal((await box.actor("door")).counters.readsOut, 45);
  assert.deepEqual(epcsOf(await store.events()), expected);
  for (const page of await store.pages()) assertValidDocument(page);
  assert.equal((await store.events(`MATCH_epc=${encodeURIComponent(expected[0])}`)).length, 1);
});

test(
  "5,000 events collected without a hub arrive once, through kill -9 of all three",
  needs("mosquitto"),
  async (t) => {
    const total = 5000;
    const [shim, broker] = await Promise.all([door(t), mosquitto(t)]);
    const store = await hub(t, ["--mqtt", broker.url]);
    await store.kill();
    // One event a tag, and batches so small that the drain lasts long enough to be cut three times.
    const tree = `sync: { batchSize: 2kB, window: 1 }${dock(shim, broker.url, { capture: "maxEpcs: 1" })}`;
    const box = await gateway(t, tree);
    const items = Array.from({ length: total }, (_, serial) => item(serial));

    // The tags stay in view, so those read in the moment before a kill are read again after it.
    shim.setTags(items.slice(0, total / 2).map(({ hex }) => hex));
    await until("the first events", async () => (await backlog(box)) > 0);
    await box.kill();
    await box.start();
    shim.setTags(items.map(({ hex }) => hex));
    await until("the whole backlog", async () => (await backlog(box)) >= total);
    shim.setTags([]);
    await broker.kill();
    await broker.start();

    await store.start();
    for (const victim of [store, broker, box]) {
      const before = await backlog(box);
      await until(
        "the backlog to shrink",
        async () => (await backlog(box)) <= Math.max(before - 800, 0),
        90_000,
      );
      t.diagnostic(`killed with ${await backlog(box)} events waiting`);
      await victim.kill();
      await victim.start();
    }
    await until("the outbox to empty", async () => (await backlog(box)) === 0, 90_000);

    const events = await store.events();
    assert.deepEqual(epcsOf(events), items.map(({ id }) => id).sort());
    assert.equal(new Set(events.map((event) => event.eventID)).size, total);
  },
);

test("a re-flashed gateway that reuses its id is not taken for a repeat", async (t) => {
  const [shim, store] = await Promise.all([door(t, { tags: [item(1).hex] }), hub(t)]);
  const box = await gateway(t, dock(shim, store.broker));
  await holds(store, 1);
  await box.kill();
  rmSync(join(box.folder, "data"), { recursive: true });
  shim.setTags([item(2).hex]);
  shim.abortInventory();
  await box.start();
  await until("the second tag", async () => epcsOf(await store.events()).includes(item(2).id));
});

test("tags in view stay through a reader's absence and a restart, and leave when they really do", async (t) => {
  const stays = item(1);
  const leaves = item(2);
  const [shim, store] = await Promise.all([door(t, { tags: [stays.hex, leaves.hex] }), hub(t)]);
  const box = await gateway(t, dock(shim, store.broker, { lostAfter: "2s" }));
  await holds(store, 2);

  shim.faults.busy = true;
  shim.drop();
  const absentSince = performance.now();
  await until("the reader to be away for longer than lostAfter", async () => {
    return (await box.actor("door")).fault && performance.now() - absentSince > 3000;
  });
  shim.faults.busy = false;
  await box.reaches("door", "reading");
  for (const signal of ["SIGTERM", "SIGKILL"]) {
    await box.kill(signal);
    await box.start();
    await box.reaches("door", "reading");
  }

  shim.setTags([stays.hex]);
  const changes = (side) =>
    box
      .events("changes.jsonl")
      .flatMap((event) => event[side] ?? [])
      .map(({ id }) => id);
  await until("a departure", () => changes("departed").length > 0);
  assert.deepEqual(changes("arrived").sort(), [stays.id, leaves.id]);
  assert.deepEqual(changes("departed"), [leaves.id]);
  assert.deepEqual(epcsOf(await store.events()), [stays.id, leaves.id]);
});

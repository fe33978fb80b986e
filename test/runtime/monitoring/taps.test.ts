import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { monitoringOperations } from "../../../runtime/monitoring/operations.ts";
import { tagMatcher } from "../../../runtime/monitoring/tag-matcher.ts";
import { item } from "../../support/services.ts";
import { fail } from "../supervision/rig.ts";
import { monitored, reads } from "./support.ts";

/** As a request over MQTT. */
function ask({ requests }, op, body) {
  const operation = requests.get(op);
  const items = [];
  const answer = operation.handle(v.parse(operation.body, body), { progress: (each) => items.push(each) });
  return { items, answer };
}

const isObserved = ({ runtime }) => [...runtime.wiring.cells.values()].some((cell) => cell.observer);

test("a tap expires by itself unless renewed, and then nothing observes the tree", async (t) => {
  const box = await monitored(t);
  box.start([box.puppet("door", { kind: "filter" })]);
  assert.equal(isObserved(box), false);
  const request = { actor: "door", tap: "mine", seconds: 10 };
  const serials = ({ items }) => items.flatMap(({ event }) => event?.reads[0].id.at(-1) ?? []);

  const first = ask(box, "tail", request);
  box.hosts.door.emit(reads(1));
  await box.clock.advance(9000);
  const second = ask(box, "tail", request);
  assert.deepEqual(await first.answer, { ended: "renewed" });
  await box.clock.advance(9000);
  box.hosts.door.emit(reads(2));
  await box.clock.advance(1000);
  box.hosts.door.emit(reads(3));

  assert.deepEqual(await second.answer, { ended: "expired" });
  assert.deepEqual([serials(first), serials(second)], [["1"], ["2"]]);
  assert.equal(isObserved(box), false);
});

test("a flood is rationed and its size shown, and does not hide an arrival", async (t) => {
  const box = await monitored(t);
  box.start([box.puppet("door", { kind: "filter" })]);
  const { items } = ask(box, "tail", { actor: "door" });
  const batch = reads(...Array.from({ length: 60 }, (_, serial) => serial));
  for (let count = 0; count < 1000; count++) box.hosts.door.emit(batch);
  box.hosts.door.emit({ type: "delta", arrived: reads(7).reads, departed: [] });
  await box.clock.advance(1000);

  const batches = items.filter(({ event }) => event?.type === "reads");
  assert.ok(JSON.stringify(items).length < 64 * 1024);
  assert.deepEqual([batches[0].event.reads.length, batches[0].omitted], [50, 10]);
  assert.equal(items.at(-2).event.type, "delta");
  const skipped = 1000 - batches.length;
  assert.deepEqual(items.at(-1), { skipped: { events: skipped, reads: skipped * 60 } });
});

test("the ninth tap is refused, and a listener that hangs up frees its place", async (t) => {
  const box = await monitored(t);
  box.start([box.puppet("door")]);
  for (let count = 0; count < 7; count++) ask(box, "trace", { epc: item(count).hex });
  const eighth = await box.get("/api/tail/door");
  assert.equal((await box.get("/api/tail/door")).status, 503);
  assert.throws(() => ask(box, "tail", { actor: "door" }), /8 tails and traces are open/);
  await eighth.body.cancel();
  assert.equal((await box.get("/api/tail/door")).status, 200);
});

test("an event that is no JSON ends the tail, not the actor", async (t) => {
  const box = await monitored(t);
  box.start([box.puppet("door", { kind: "filter" })]);
  const items = await box.client.listen(monitoringOperations.tailActor, { actor: "door" }, {});
  await items.next();
  box.hosts.door.guard(() => box.hosts.door.emit({ type: "misc", name: "odd", data: { big: 1n } }))();
  await assert.rejects(items.next(), /BigInt/);
  assert.equal(box.status("door").counters.crashes, undefined);
});

test("a trace says what each actor did with a tag read 100 times a second, once a second", async (t) => {
  const box = await monitored(t);
  const { puppet, clock } = box;
  const filter = (name, spec) => puppet(name, { kind: "filter", from: ["door"], ...spec });
  const refuse = (event, host) => event.reads.map((read) => host.filtered(read, "too weak"));
  box.start([
    puppet("sink", { kind: "connector", from: ["passes"] }),
    puppet("door", { kind: "reader" }),
    filter("passes", { consumes: [] }),
    filter("refuses", { onEvent: refuse }),
    filter("swallows"),
    filter("chokes", { onEvent: () => fail("bad tag") }),
    filter("full", { restart: "temporary", mailbox: 5 }),
    filter("away", { restart: "temporary" }),
    puppet("deaf", { from: ["door"], consumes: ["delta"] }),
    puppet("unwired"),
  ]);
  for (const name of ["full", "away"]) box.tell(name, "finish");
  const { items } = ask(box, "trace", { epc: item(5).id });
  for (let count = 0; count < 200; count++) {
    box.hosts.door.emit(reads(4, 5));
    await clock.advance(10);
  }
  await clock.advance(5000);

  const steps = Object.fromEntries(items[1].steps.map((step) => [step.actor, step]));
  assert.deepEqual(Object.fromEntries(Object.values(steps).map(({ actor, verdict }) => [actor, verdict])), {
    ...{ door: "read", passes: "passed", refuses: "filtered", swallows: "silent", chokes: "crashed" },
    ...{ full: "overflowed", away: "waiting", deaf: "ignored", sink: "delivered" },
  });
  assert.deepEqual([items[1].steps[0].actor, items[1].steps.at(-1).actor], ["door", "sink"]);
  assert.deepEqual([steps.refuses.detail, steps.refuses.dropped], ["dropped it: too weak", 100]);
  assert.deepEqual([steps.chokes.detail, steps.full.dropped], ["crashed over it: bad tag", 95]);
  assert.ok(items.length <= 8);
});

test("a crash over another tag is not blamed on the traced one", async (t) => {
  const box = await monitored(t);
  const onEvent = (event) => event.reads[0].id === item(6).id && fail("bad tag");
  box.start([box.puppet("door", { kind: "reader" }), box.puppet("sink", { from: ["door"], onEvent })]);
  const { items } = ask(box, "trace", { epc: item(5).hex });
  for (const serial of [5, 6]) box.hosts.door.emit(reads(serial));
  await box.clock.advance(1000);
  assert.equal(box.status("sink").restarts, 1);
  assert.equal(items.at(-1).steps.at(-1).verdict, "delivered");
});

test("a tag is found however it is spelt", () => {
  const spellings = [
    ...[item(5).hex, ` 0x${item(5).hex.toLowerCase()} `, "3014257BF7194E4000000005", item(5).id],
    ...["urn:epc:tag:sgtin-96:3.0614141.812345.5", `urn:epc:raw:96.x${item(5).hex}`],
    ...["https://id.gs1.org/01/80614141123458/21/5", "(01)80614141123458(21)5"],
  ];
  for (const text of spellings)
    assert.deepEqual([item(5), item(6)].map(tagMatcher(text)), [true, false], text);
  for (const text of ["", "pallet", "urn:epc:id:sgtin:1"])
    assert.throws(() => tagMatcher(text), { code: "invalid" });
});

import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { openDatabase } from "../../../drivers/sqlite.ts";
import { MIGRATIONS } from "../../../runtime/store/schema.ts";
import { scratch } from "../../support/scratch.ts";
import { append, everything, open, texts } from "./support.ts";

test("a table shows writes at once, and keeps any key across a restart", async (t) => {
  const { store, folder } = await open(t);
  const keys = ["", "__proto__", "a", "a\0b", "a\0c", "é'; --", "\ud800"];
  const table = store.table("door", "seen");
  for (const key of keys.toReversed()) table.set(key, { key });
  const expected = keys.map((key) => [key, { key }]);
  assert.deepEqual(table.entries(), expected);
  assert.deepEqual(store.table("doo", "rseen").entries(), []);
  assert.throws(() => table.set("a", undefined), /cannot hold undefined under "a"/);
  store.close();
  assert.throws(() => table.set("a", 1), /is closed/);

  const again = (await open(t, { folder })).store.table("door", "seen");
  assert.deepEqual(again.entries(), expected);
  again.delete("a\0b");
  assert.equal(again.get("a\0b"), undefined);
  assert.deepEqual(again.get("a\0c"), { key: "a\0c" });
});

test("an entry shows only once committed, with its times, as it was when appended", async (t) => {
  const { store, clock } = await open(t);
  const outbox = store.outbox("out");
  const heard = [];
  outbox.onChange(() => heard.push(outbox.stats().waiting));
  await clock.advance(7);
  const [buffer, queuedAt] = [Buffer.from("one"), clock.wall()];
  outbox.append(buffer);
  buffer.fill(0);
  const done = t.mock.fn();
  store.committed().then(done);
  await clock.advance(24);
  assert.deepEqual([outbox.peek(0, 9, 99), heard, done.mock.callCount()], [[], [], 0]);
  await clock.advance(1);
  const [{ payload, ...entry }] = outbox.peek(0, 9, 99);
  assert.deepEqual(entry, { run: outbox.run, seq: 1, queuedAt, monotonic: 7 });
  assert.deepEqual([texts([{ payload }]), heard, done.mock.callCount()], [["one"], [1], 1]);
});

test("a throwing listener stops nothing", async (t) => {
  const { store, clock, commit, logs } = await open(t);
  const outbox = store.outbox("out");
  outbox.onChange(() => assert.fail("listener"));
  append(outbox, "first");
  await commit();
  assert.deepEqual([texts(everything(outbox)), clock.pending, logs.length], [["first"], 0, 1]);
  append(outbox, "second");
  await commit();
  assert.deepEqual(texts(everything(outbox)), ["first", "second"]);
});

test("what a listener writes to another outbox of the same commit is not lost", async (t) => {
  const { store, commit } = await open(t);
  const [first, second] = [store.outbox("first"), store.outbox("second")];
  first.onChange(() => append(second, "echo"));
  append(first, "a");
  append(second, "b");
  await commit();
  await commit();
  assert.deepEqual(texts(everything(second)), ["b", "echo"]);
});

test("nothing is written while nothing changes", async (t) => {
  const { store, folder, clock, commit } = await open(t);
  const files = () => ["store.db", "store.db-wal"].map((name) => readFileSync(join(folder, name)));
  const table = store.table("door", "seen");
  table.set("tag", { antenna: 1 });
  await commit();
  const before = files();
  table.set("tag", { antenna: 1 });
  table.delete("absent");
  store.outbox("out").acknowledge(5);
  await clock.advance(60_000);
  assert.deepEqual(files(), before);
  assert.equal(clock.pending, 0);
});

test("a restored folder counts the same numbers again, but under another run", async (t) => {
  const first = await open(t);
  append(first.store.outbox("out"), "old");
  first.store.close();
  const backup = scratch();
  cpSync(first.folder, backup, { recursive: true });

  const copies = [];
  for (const folder of [first.folder, backup]) {
    const { store, commit } = await open(t, { folder });
    append(store.outbox("out"), "new");
    await commit();
    assert.deepEqual(texts(store.outbox("out").peek(0, 9, 99)), ["old"], "a batch is of one run");
    copies.push(everything(store.outbox("out")).map(({ run, seq }) => `${run}/${seq}`));
  }
  assert.equal(copies[0][0], copies[1][0]);
  assert.notEqual(copies[0][1], copies[1][1]);
});

test("a full outbox drops its oldest, counts them, and says so once a minute", async (t) => {
  const { store, commit, logs } = await open(t, { outboxLimit: 6 });
  const outbox = store.outbox("out");
  append(outbox, "aa", "bb", "cc", "dd");
  await commit();
  append(outbox, "larger than the limit", "ee");
  await commit();
  assert.deepEqual(texts(everything(outbox)), ["cc", "dd", "ee"]);
  assert.equal(store.outboxes().out.dropped, 3);
  assert.equal(logs.length, 1);
  assert.match(logs[0], /"out" has dropped 1 .* limit of 6 bytes/);
});

test("only the newest thousand refused entries are kept, with their reasons", async (t) => {
  const { store, folder, commit } = await open(t);
  const outbox = store.outbox("out");
  append(outbox, ...Array(1005).fill("bad"));
  await commit();
  for (const { seq } of everything(outbox)) outbox.setAside(seq, `reason ${seq}`);
  assert.equal(outbox.stats().setAside, 1005);
  store.close();
  const database = await openDatabase(join(folder, "store.db"), MIGRATIONS);
  const rows = database.prepare("SELECT reason FROM set_aside ORDER BY seq").all();
  database.close();
  assert.deepEqual([rows.length, rows[0].reason], [1000, "reason 6"]);
});

test("forgetting an owner takes its tables and outbox, but no later write and no sequence number", async (t) => {
  const { store, folder, commit } = await open(t);
  for (const owner of ["gone", "kept"]) {
    store.table(owner, "t").set("old", 1);
    append(store.outbox(owner), "old");
  }
  await commit();
  store.forget("gone");
  store.table("gone", "t").set("new", 2);
  assert.equal(store.table("gone", "t").get("old"), undefined);
  assert.deepEqual(Object.keys(store.outboxes()), ["kept"]);
  store.close();

  const next = await open(t, { folder });
  assert.deepEqual(Object.keys(next.store.outboxes()), ["kept"]);
  assert.deepEqual(next.store.table("gone", "t").entries(), [["new", 2]]);
  assert.deepEqual(next.store.table("kept", "t").entries(), [["old", 1]]);
  append(next.store.outbox("gone"), "new");
  await next.commit();
  assert.deepEqual(
    everything(next.store.outbox("gone")).map(({ seq }) => seq),
    [2],
  );
});

test("an outbox agrees with a plain list through any order of calls and restarts", async (t) => {
  const calls = ["append", "append", "append", "commit", "acknowledge", "setAside", "peek", "restart"];
  const steps = fc.array(fc.tuple(fc.constantFrom(...calls), fc.integer({ min: 1, max: 12 })), {
    minLength: 40,
    maxLength: 60,
  });
  const outboxLimit = 50;
  const size = (entries) => entries.reduce((sum, { bytes }) => sum + bytes, 0);
  const property = fc.asyncProperty(steps, async (steps) => {
    let opened = await open(t, { outboxLimit });
    let [list, pending, lastSeq, dropped, setAside] = [[], [], 0, 0, 0];
    for (const [call, n] of steps) {
      const outbox = opened.store.outbox("out");
      const seq = lastSeq + 3 - n;
      if (call === "append") {
        outbox.append(new Uint8Array(n));
        pending.push({ bytes: n, run: outbox.run, queuedAt: opened.clock.wall() });
      } else if (call === "acknowledge") {
        outbox.acknowledge(seq);
        list = list.filter((entry) => entry.seq > seq);
      } else if (call === "setAside") {
        outbox.setAside(seq, "refused");
        setAside += list.filter((entry) => entry.seq === seq).length;
        list = list.filter((entry) => entry.seq !== seq);
      } else if (call === "peek") {
        const fits = (entry, i, all) =>
          i === 0 || (i < 3 && entry.run === all[0].run && size(all.slice(0, i + 1)) <= 20);
        const expected = list.filter((entry) => entry.seq > seq).filter(fits);
        assert.deepEqual(
          outbox.peek(seq, 3, 20).map(({ seq }) => seq),
          expected.map(({ seq }) => seq),
        );
      } else {
        if (call === "restart") {
          opened.store.close();
          opened = await open(t, { folder: opened.folder, outboxLimit });
        } else await opened.commit();
        list.push(...pending.splice(0).map((entry) => ({ ...entry, seq: ++lastSeq })));
        for (; size(list) > outboxLimit; dropped++) list.shift();
      }
      const stats = { waiting: list.length, bytes: size(list), oldest: list[0]?.queuedAt, dropped, setAside };
      assert.deepEqual(opened.store.outbox("out").stats(), stats);
    }
    opened.store.close();
  });
  await fc.assert(property, { seed: 1, numRuns: 20 });
});

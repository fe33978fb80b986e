import assert from "node:assert/strict";
import { test } from "node:test";
import { chain, counter, numberedDoor, serialOf, site } from "../runtime/revisions/site.ts";
import { needs } from "../support/needs.ts";
import { until } from "../support/wait.ts";

const options = needs("mosquitto");

test(
  "at 10,000 reads a second, 100 swaps of stateful filters lose, repeat and reorder nothing",
  options,
  async (t) => {
    const shelf = await numberedDoor(t);
    const tree = (at, round) =>
      chain(
        at,
        `type: filter.dedupe, window: ${1000 + round}ms`,
        `  shelf: { type: reader.line, at: "${shelf.at}" }
  smooth: { type: filter.smoothing, from: [shelf], lostAfter: ${600 + round}s }
  changes: { type: filter.delta, from: [smooth] }
  arrivals: { type: connector.file, from: [changes], path: arrivals.jsonl, events: [delta] }
  once: { type: filter.dedupe, from: [shelf], window: ${600 + round}s }
  firsts: { type: connector.file, from: [once], path: firsts.jsonl }
`,
      );
    const s = await site(t, (at) => tree(at, 0));
    await s.dock.reaches("shelf", "reading");
    const inView = Array.from({ length: 50 }, (_, index) => index + 1);
    const stop = s.door.stream(10_000);
    for (let round = 1; round <= 100; round++) {
      shelf.show(inView);
      const { state, changes } = await s.push(tree(s.door.at, round));
      assert.deepEqual([state, changes.changed], ["kept", ["mark", "smooth", "once"]]);
    }
    stop();
    await s.assertAllReadsInOrder();

    shelf.show([51]);
    const deltas = () => s.dock.events("arrivals.jsonl");
    await until("the last tag", () => s.reads("firsts.jsonl").some((read) => serialOf(read) === 51));
    await until("its arrival", () =>
      deltas()
        .at(-1)
        .arrived.some((read) => serialOf(read) === 51),
    );
    assert.deepEqual(
      deltas().flatMap(({ arrived }) => arrived.map(serialOf)),
      [...inView, 51],
    );
    assert.deepEqual(
      deltas().flatMap(({ departed }) => departed),
      [],
    );
    assert.deepEqual(s.reads("firsts.jsonl").map(serialOf), [...inView, 51]);
    assert.deepEqual([s.door.connections, shelf.connections], [1, 1]);
    assert.equal((await s.history()).attempts.length, 50);
    t.diagnostic(`${s.door.sent} reads`);
  },
);

test(
  "faulty modules are rolled back, and the reads that waited reach the restored one",
  options,
  async (t) => {
    const tree = (at) =>
      chain(
        at,
        "type: ./count.ts, heap: 32MiB, mailbox: 100000",
        "  side: { type: connector.file, from: [door], path: side.jsonl }",
      );
    const s = await site(t, tree, { files: { "count.ts": counter() } });
    const stop = s.door.stream(500);
    const faults = [
      [{ onEvent: 'if (events === 100) throw new Error("the 100th");' }, /mark crashed: the 100th/],
      [{ onEvent: "while (events === 5);" }, /mark crashed: .*endless loop/],
      [{ onEvent: "hoard.push(new Array(1e5).fill(events));" }, /mark crashed: .*out of memory/],
      [
        { version: 2, more: 'migrate() { throw new Error("no way"); },' },
        /cannot be migrated to version 2: no way/,
      ],
    ];
    for (const [fault, reason] of faults) {
      const attempt = await s.push(
        tree(s.door.at),
        { "count.ts": counter({ name: "bad", ...fault }) },
        { probation: 60_000 },
      );
      assert.equal(attempt.state, "rolledBack");
      assert.match(attempt.reason, reason);
    }
    stop();
    await s.assertAllReadsInOrder();
    await s.assertAllReadsInOrder("side.jsonl");

    // Whatever the bad ones counted is undone, in the handover and in the table.
    const good = s.reads().filter(({ props }) => props.by === "good");
    assert.ok(good.length < s.door.sent);
    assert.equal(
      good.findIndex(({ props }, index) => props.seen !== index + 1 || props.stored !== index + 1),
      -1,
    );
    assert.equal(s.door.connections, 1);
    assert.equal((await s.dock.actor("side")).restarts, 0);
  },
);

test("a loop that outlasts a short probation is still found", options, async (t) => {
  const tree = (at) => chain(at, "type: ./count.ts");
  const s = await site(t, tree, { files: { "count.ts": counter() } });
  s.door.stream(200);
  const attempt = await s.push(
    tree(s.door.at),
    { "count.ts": counter({ onEvent: "for (;;);" }) },
    { probation: 500 },
  );
  assert.match(attempt.reason, /endless loop/);
});

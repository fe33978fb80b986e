import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { chain, counter, label, site, write } from "../runtime/revisions/site.ts";
import { needs } from "../support/needs.ts";
import { until } from "../support/wait.ts";

const options = needs("mosquitto");

test("kill -9 at each step of a swap leaves the old revision or the new one, whole", options, async (t) => {
  // Two filters and a file change together, so half a revision would show.
  const tree = (at, name) => `actors:
  door: { type: reader.line, at: "${at}" }
  first: { type: filter.annotate, from: [door], file: list.csv }
  ${name}: { type: filter.annotate, from: [first], props: { second: ${name} } }
  out: { type: connector.file, from: [${name}], path: out.jsonl }
`;
  const list = (name) => ({ "list.csv": `pattern,first\nurn:epc:idpat:sgtin:0614141.*.*,${name}\n` });
  const s = await site(t, (at) => tree(at, "r0"), { files: list("r0") });
  let running = "r0";
  const steps = [
    ["being checked", 60_000],
    ["being swapped in", 60_000],
    ["on probation", 60_000],
    ["on probation", 60_000, 150],
    ["being rolled back", 60_000],
    ["was rolled back", 60_000],
    ["is kept", 100],
    ["is kept", 100, 150],
  ];
  for (const [index, [step, probation, delay = 0]] of steps.entries()) {
    const name = `r${index + 1}`;
    const { child } = s.dock.run;
    const from = s.dock.run.stderr.length;
    const reached = new Promise((resolve) =>
      child.stderr.on("data", () => s.dock.run.stderr.includes(step, from) && resolve()),
    );
    write(s.desk, { "next.yaml": tree(s.door.at, name), ...list(name) });
    const push = s.command("push", "next.yaml", "--probation", `${probation}ms`);
    if (step.includes("rolled back")) {
      await until("the probation", () => push.stderr.includes("on probation"));
      s.ask("rollback", {}).catch(() => {});
    }
    await reached;
    if (delay) await pause(delay);
    await s.restart();

    // What the operator is told is what runs.
    if ((await push.exited) === 0) running = name;
    if (step !== "is kept") assert.notEqual(running, name, push.stderr);
    assert.deepEqual((await s.probe()).props, { first: running, second: running }, step);
    const { attempts, running: status } = await s.history();
    assert.equal(status.state, "idle");
    assert.equal(attempts.find(({ state }) => state === "kept").revision, status.id);
  }
  assert.notEqual(running, "r0");
});

test("a restart during probation brings back a module's earlier handover and tables", options, async (t) => {
  const tree = (at) => chain(at, "type: ./count.ts");
  const s = await site(t, tree, { files: { "count.ts": counter() } });
  await s.probe();
  await s.probe();
  write(s.desk, { "next.yaml": tree(s.door.at), "count.ts": counter({ name: "new" }) });
  const push = s.command("push", "next.yaml", "--probation", "1h");
  await until("the probation", () => push.stderr.includes("on probation"));
  assert.deepEqual((await s.probe()).props, { by: "new", seen: 3, stored: 3 });

  await s.restart("SIGTERM");
  assert.deepEqual((await s.probe()).props, { by: "good", seen: 3, stored: 3 });
  assert.equal(await push.exited, 1);
  assert.match(push.stderr, /was rolled back\. The gateway restarted during probation/);
});

test("push learns that the revision was kept, though the broker was away at the time", options, async (t) => {
  const s = await site(t, (at) => chain(at, label("old")));
  write(s.desk, { "next.yaml": chain(s.door.at, label("new")) });
  const push = s.command("push", "next.yaml", "--probation", "2s");
  await until("the probation", () => push.stderr.includes("on probation"));
  await s.broker.kill();
  await s.dock.reaches("_revisions", "probation.judging.waiting");
  await s.broker.start();
  assert.equal(await push.exited, 0, push.stderr);
  assert.equal((await s.probe()).props.by, "new");
});

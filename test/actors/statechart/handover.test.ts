import assert from "node:assert/strict";
import { test } from "node:test";
import { until } from "../../support/wait.ts";
import { GATE, running } from "./support.ts";

const say = (name) => `{ emit: { name: "${name}" } }`;

test("an unchanged chart is not touched", async (t) => {
  const { swapTo } = await running(t, GATE);
  assert.deepEqual((await swapTo(GATE)).changed, []);
});

for (const [window, left] of [
  ["2s", 500],
  ["5s", 3500],
  ["1s", 0],
]) {
  test(`1.5 s into a window that becomes ${window}, ${left} ms are left after two swaps`, async (t) => {
    const { input, advance, swapTo, gate } = await running(t, GATE);
    await input(1);
    await advance(1000);
    await swapTo(GATE.replace("500ms", "600ms"));
    await advance(500);
    await swapTo(GATE.replace("2s:", `${window}:`));
    if (left > 0) {
      await advance(left - 1);
      assert.equal(gate().state, "reading");
      await advance(1);
    }
    assert.equal(gate().state, "rejecting");
  });
}

test("a resumed state repeats no entry action or timer, and its timers end when it is left", async (t) => {
  const chart = `
entry: ${say("start")}
initial: a
states:
  a:
    entry: ${say("in")}
    exit: ${say("out")}
    after: { 1s: { actions: ${say("one")} }, 3s: { actions: ${say("three")} } }
    on: { input: { target: a, reenter: true } }`;
  const { advance, swapTo, said, input } = await running(t, chart);
  await advance(2000);
  assert.deepEqual(said(), ["start", "in", "one"]);
  await swapTo(`${chart}\ndescription: new`);
  await advance(500);
  assert.deepEqual(said(), []);
  await input(1);
  await advance(2999);
  assert.deepEqual(said(), ["out", "in", "one"]);
});

test("a state that is gone starts from its parent's initial, and other parts carry on", async (t) => {
  const part = (name, second) =>
    `${name}: { initial: a, states: { a: { entry: ${say(name)}, after: { 1s: ${second} } }, ${second}: {} } }`;
  const chart = (...parts) =>
    `initial: all\nstates: { all: { type: parallel, states: { ${parts.join(", ")} } } }`;
  const { advance, swapTo, said, gate, logs } = await running(t, chart(part("x", "b"), part("y", "b")));
  await advance(1000);
  said();
  await swapTo(chart(part("x", "b"), part("y", "c"), part("z", "b")));
  assert.deepEqual([gate().state, said()], ["all.x.b,y.a,z.a", ["y", "z"]]);
  await advance(1000);
  assert.equal(gate().state, "all.x.b,y.c,z.b");

  await swapTo(`initial: fresh\nstates: { fresh: { entry: ${say("fresh")} } }`);
  assert.deepEqual([gate().state, said()], ["fresh", ["fresh"]]);
  assert.deepEqual(
    logs.filter(({ level }) => level === "warn").map(({ message }) => message),
    [
      'The state "all.y.b" is gone from the chart. It starts from "a".',
      'The state "all" is gone from the chart. It starts from "fresh".',
    ],
  );
});

test("a count is kept, a constant changes, and a new always transition is taken", async (t) => {
  const chart = (limit, more = "") => `
context: { seen: 0, limit: ${limit} ${more} }
initial: a
states:
  a:
    on: { input: { actions: { increment: seen } } }
    always: { guard: { compare: { value: "{context.seen}", atLeast: "{context.limit}" } }, target: full }
  full: { entry: ${say("{context.seen} of {context.limit}")} }`;
  const { input, swapTo, said } = await running(t, chart(9));
  for (const pin of [1, 2, 3]) await input(pin);
  await swapTo(chart(2, ", extra: 1"));
  assert.deepEqual(said(), ["3 of 2"]);
});

test("a swap waits for a call, and the successor hears of its failure and of the events meanwhile", async (t) => {
  const chart = (version) => `
initial: a
states: { a: {} }
on:
  input: { actions: { setOutput: { actor: door, pin: 1, high: true } } }
  status: { actions: ${say(`status ${version}`)} }
  failed: { actions: ${say(`failed ${version}`)} }`;
  const { input, send, devices, swapTo, said, asked, runtime } = await running(t, chart(1));
  let refuse: (error: Error) => void;
  devices.answer = () =>
    new Promise((_, reject) => {
      refuse = reject;
    });
  await input(1);
  const swapped = swapTo(chart(2));
  await until("the drain", () => !runtime.wiring.cells.get("gate").receptive);
  await send({ type: "status", state: "offline", detail: "" });
  refuse(new Error("no"));
  await swapped;
  assert.deepEqual([said(), asked.length], [["failed 2", "status 2"], 1]);
});

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { test } from "node:test";
import { swap } from "../../../runtime/supervision/swap.ts";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { counter, dock } from "./support.ts";

test("at 10,000 reads a second, state passes from module to module and no read is lost, repeated or reordered", async (t) => {
  const roomy = { mailbox: 10_000 };
  const second = await counter({ version: 2, more: "migrate: (saved) => saved,", spec: roomy });
  const r = await dock(t, await counter({ spec: roomy }));
  await until("its start", () => r.status("mine").state === "running");
  let batches = 0;
  const flow = async () => {
    // Bounded, so that a slow machine cannot overflow the mailbox.
    for (const last = batches + 100; batches < last; batches++) {
      r.send(100);
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
  };
  await flow();
  await Promise.all([flow(), swap(r.runtime, r.around(second))]);
  await r.caughtUp();
  assert.deepEqual(r.logged("id"), r.all());
  assert.deepEqual(r.logged("count"), r.all());
  assert.deepEqual(r.crashes, []);
});

test("a drain that is cut short still hands over the state, and the worker's own cleanup runs", async (t) => {
  const machine = `initial: "open", states: { open: { on: { drain: "closing" } }, closing: {} },`;
  const flag = `${scratch()}/cleaned`;
  const onStart = `host.signal.addEventListener("abort", () => require("node:fs").writeFileSync(${JSON.stringify(flag)}, ""));`;
  const r = await dock(t, await counter({ machine, onStart, spec: { shutdown: 1000 } }));
  r.send(3);
  await r.caughtUp();
  assert.equal(r.status("mine").state, "open");
  const { handovers } = await swap(r.runtime, r.around());
  assert.deepEqual(handovers.get("mine"), { version: 1, saved: { seen: 3 } });
  await until("its cleanup", () => existsSync(flag));
});

const onHundredth = (code) => ({ onEvent: `if (tally.events === 100) { ${code} }` });
const SMALL = 32 * 2 ** 20;
const FAULTS = {
  "throws on the 100th event": [onHundredth('throw new Error("one too many");'), /^one too many$/],
  "loops forever": [onHundredth("for (;;);"), /did not yield for 2 s/],
  // V8's own limit would abort the process over this one. On a slow machine it runs out of time first.
  "grows one array without end": [
    onHundredth("for (const all = []; ; ) all.push(1.5);"),
    /heap or Buffers grew past 64MiB|did not yield/,
  ],
  "leaks objects slowly": [
    { top: "const all = [];", onEvent: "all.push(new Array(1e5).fill(1.5));", heap: SMALL },
    /its heap grew past 32MiB/,
  ],
  "hoards Buffers": [
    { ...onHundredth("for (const all = []; ; ) all.push(Buffer.alloc(1e6));"), heap: SMALL },
    /its Buffers grew past 32MiB/,
  ],
  "leaks typed arrays slowly": [
    { top: "const all = [];", onEvent: "all.push(new Uint8Array(1e6));", heap: SMALL },
    /its Buffers grew past 32MiB/,
  ],
  "emits without end": [
    onHundredth("for (const pad = 'x'.repeat(1e6); ; ) host.emit({ ...event, pad });"),
    /over 16MiB/,
  ],
  "calls process.exit": [onHundredth("process.exit(3);"), /process.exit\(3\)/],
  "fails to migrate": [
    { version: 2, more: 'migrate() { throw new Error("no way"); },' },
    /version 1 cannot be migrated to version 2: no way/,
  ],
};

for (const [fault, [source, reason]] of Object.entries(FAULTS)) {
  test(`a module that ${fault} crashes alone, and what waited for it reaches the restored actor`, async (t) => {
    const bad = await counter({ ...source, spec: { restart: "temporary" } });
    const r = await dock(t);
    const restore = new Map([["mine", { version: 1, saved: { seen: 0 } }]]);
    await swap(r.runtime, r.around(bad), { probation: true, restore });
    for (let event = 0; event < 120; event++) r.send();
    assert.match((await r.crashed()).reason, reason);
    r.send();
    await until("the neighbour", () => r.logged("id", "witness").length === 121);
    assert.equal(r.status("mine").mailbox, 121 - r.logged("id").length);

    const onEvent = (event, host) => host.emit(event);
    await swap(r.runtime, r.around(r.puppet("mine", { from: ["door"], onEvent })));
    await r.caughtUp();
    assert.deepEqual(r.logged("id"), r.all());
    assert.deepEqual(
      r.crashes.map(({ actor }) => actor),
      ["mine"],
    );
  });
}

const STRAYS = {
  "an endless loop in a timer": ["setTimeout(() => { for (;;); })", /did not yield/],
  "a throw in a timer": ['setTimeout(() => { throw new Error("stray"); })', /^stray$/, /mine\.ts:8:/],
  "a rejection": ['Promise.reject(new Error("unheard"))', /^unheard$/],
};

for (const [fault, [onStart, reason, stack = /./]] of Object.entries(STRAYS)) {
  test(`${fault}, outside any event, crashes the module's actor`, async (t) => {
    const r = await dock(t, await counter({ onStart, spec: { restart: "temporary" } }));
    const report = await r.crashed();
    assert.match(report.reason, reason);
    assert.match(report.stack, stack);
  });
}

test("a stalled main thread is not taken for a stuck module, even one that waits for it", async (t) => {
  const r = await dock(t, await counter({ onEvent: 'host.table("t").get("k");' }));
  r.send();
  await r.caughtUp();
  r.send();
  await Promise.resolve();
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2600);
  await r.caughtUp();
  assert.deepEqual(r.crashes, []);
});

test("Buffers that are garbage are no leak", async (t) => {
  const onEvent = "for (let round = 0; round < 100; round++) Buffer.alloc(1e6);";
  const r = await dock(t, await counter({ onEvent, heap: SMALL }));
  r.send();
  await until("an end", () => r.crashes[0] ?? r.logged("id")[0]);
  assert.deepEqual(r.crashes, []);
});

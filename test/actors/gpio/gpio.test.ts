import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { test } from "node:test";
import input from "../../../actors/gpio/input.ts";
import output from "../../../actors/gpio/output.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { readerCalls } from "../../../actors/readers/calls.ts";
import { startGpioShim } from "../../../firmware-shims/gpio/shim.ts";
import { needs } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";

const TAG = { hex: "AB", id: "urn:epc:raw:8.xAB", reader: "door" };
const arrival = { type: "delta", arrived: [TAG], departed: [] };

async function startShim(t, options) {
  const shim = await startGpioShim(options);
  t.after(() => shim.close());
  return shim;
}

function start(t, definition, { tools }, settings) {
  const actor = harness(definition, { tools, ...settings });
  t.after(() => actor.stop());
  return actor;
}

const reaches = (actor, state) => until(state, () => actor.state.includes(state));
const levelsOf = (actor) =>
  actor.take().flatMap(({ name, data }) => (name === "input" ? [[data.pin, data.high]] : []));
const allFree = ({ board }) =>
  until("every line to be free", () => board.lines.every(({ holder }) => !holder));

for (const version of [1, 2]) {
  test(`v${version}: an input tells its first level and each that lasts, and no bounce`, async (t) => {
    const shim = await startShim(t, { version });
    shim.drive(27, true);
    const actor = start(t, input, shim, { lines: ["gpio17", 27], bias: "disabled" });
    await reaches(actor, "watching");
    assert.deepEqual(levelsOf(actor), [
      [17, false],
      [27, true],
    ]);
    assert.match(shim.board.lines[17].bias, /^disable/);

    for (const [at, high] of [
      [1005, true],
      [1006, false],
      [1012, true],
    ])
      shim.drive(17, high, at);
    await until("the edges", () => actor.counters.edges === 3);
    await actor.advance(9);
    assert.deepEqual(levelsOf(actor), []);
    await actor.advance(1);
    assert.deepEqual(levelsOf(actor), [[17, true]]);

    // The clock stands still, as if the gateway were busy for the whole of a pulse.
    shim.drive(27, false, 2000);
    shim.drive(27, true, 2050);
    await until("the edges", () => actor.counters.edges === 5);
    await actor.advance(10);
    assert.deepEqual(levelsOf(actor), [
      [27, false],
      [27, true],
    ]);
    actor.stop();
    await allFree(shim);
  });

  test(`v${version}: an output sets one line without touching the other, and rests before a stop`, async (t) => {
    const shim = await startShim(t, { version });
    const { lines } = shim.board;
    const actor = start(t, output, shim, { lines: [5, "GPIO6"], rest: "high" });
    await reaches(actor, "holding");
    await actor.call(readerCalls.setOutput, { pin: 5, high: false });
    assert.deepEqual([lines[5].driven, lines[5].holder.tool], [[true, false], "gpioset"]);
    await assert.rejects(actor.call(readerCalls.setOutput, { pin: 7, high: true }), /one of 5, 6/);
    const drained = actor.drain();
    await assert.rejects(actor.call(readerCalls.setOutput, { pin: 6, high: false }), /being stopped/);
    assert.ok(await drained);
    assert.deepEqual([lines[5].driven, lines[6].driven], [[true, false, true], [true]]);
    await allFree(shim);
  });
}

test("an input whose tool exits names the cause, and tells what changed meanwhile", async (t) => {
  const shim = await startShim(t);
  const actor = start(t, input, shim, { lines: [17, 27] });
  await reaches(actor, "watching");
  actor.take();
  shim.crash();
  assert.match(await until("the fault", () => actor.fault), /gpiomon ended \(.*Input\/output error\)/);
  shim.drive(17, true);
  await actor.advance(250);
  await reaches(actor, "watching");
  assert.deepEqual([levelsOf(actor), actor.fault], [[[17, true]], undefined]);
});

test("a missing tool, permission, chip or line is a state that names it", async (t) => {
  const shim = await startShim(t, { label: "gpio-sim" });
  const faultOf = (settings) => {
    const actor = start(t, input, shim, { lines: [1], chip: "gpio-sim", ...settings });
    return until("the fault", () => actor.state === "waiting" && actor.fault);
  };
  assert.match(await faultOf({ tools: scratch() }), /gpiodetect is not in .* Install the package gpiod/);
  assert.match(await faultOf({ chip: undefined }), /Set chip to one of .*gpio-sim/);
  assert.match(await faultOf({ lines: ["--help; x"] }), /gpio-sim has no line "--help; x"/);
  shim.board.lines[2].holder = { tool: "spi0 CS0" };
  assert.match(await faultOf({ lines: [2] }), /is held by "spi0 CS0"/);
  shim.board.denied = true;
  assert.match(await faultOf({}), /Permission denied.*group gpio/);
});

test("a tool that hangs is given up on", async (t) => {
  const actor = start(t, output, await startShim(t), { lines: [5] });
  await actor.advance(15_000);
  assert.match(actor.fault, /did not finish within 15000 ms/);
});

test("a pulse is timed from when the line is high, and another arrival prolongs it", async (t) => {
  const shim = await startShim(t);
  const line = shim.board.lines[5];
  const actor = start(t, output, shim, { lines: [5], follow: "arrivals" });
  await reaches(actor, "holding");
  actor.send({ type: "delta", arrived: [], departed: [TAG] });
  assert.match(actor.state, /pulse\.off/);
  actor.send(arrival);
  await actor.advance(1000);
  await reaches(actor, "pulse.on");
  await actor.advance(199);
  actor.send(arrival);
  await actor.advance(199);
  assert.match(actor.state, /holding,pulse\.on/);
  await actor.advance(1);
  await reaches(actor, "holding");
  assert.deepEqual(line.driven, [false, true, false]);
});

test("after an outage presence is shown again, and what was refused meanwhile is not done", async (t) => {
  const shim = await startShim(t);
  const actor = start(t, output, shim, { lines: [5], follow: "presence" });
  actor.send({ type: "view", source: "a", reads: [TAG] });
  actor.send({ type: "view", source: "b", reads: [] });
  await reaches(actor, "holding");
  shim.crash();
  await reaches(actor, "waiting");
  await assert.rejects(actor.call(readerCalls.setOutput, { pin: 5, high: false }), /gpioset ended/);
  await actor.advance(250);
  await reaches(actor, "holding");
  assert.deepEqual(shim.board.lines[5].driven, [true, true]);
});

test("a tool does not outlive a gateway that is killed", needs("setpriv"), async (t) => {
  const shim = await startShim(t);
  const script = `
    import { Tools } from ${JSON.stringify(new URL("../../../drivers/gpio/tools.ts", import.meta.url))};
    new Tools(process.argv[1], new AbortController().signal).start("gpioset", ["--chip=gpiochip4", "5=1"]);`;
  const gateway = spawn(process.execPath, [
    "--import",
    "tsx",
    "--input-type=module",
    "-e",
    script,
    shim.tools,
  ]);
  t.after(() => gateway.kill("SIGKILL"));
  await until("the line to be held", () => shim.board.lines[5].holder);
  gateway.kill("SIGKILL");
  await allFree(shim);
});

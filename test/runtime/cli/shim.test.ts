import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, test } from "node:test";
import { readerCalls } from "../../../actors/readers/calls.ts";
import { EPCS, startReader } from "../../actors/readers/devices.ts";
import { aedes } from "../../support/connect.ts";
import { needs, vector } from "../../support/needs.ts";
import { readpoint, runToEnd } from "../../support/processes.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { gateway } from "../../support/services.ts";
import { until } from "../../support/wait.ts";

const [FIRST, SECOND] = EPCS;

async function shim(t, driver, args, settings = {}) {
  const run = readpoint(t, ["shim", driver, ...args]);
  const at = await until("the address", () => /^(.*)\n/.exec(run.stdout)?.[1]);
  const order = (line) => run.child.stdin.write(`${line}\n`);
  return { run, at, order, reader: await startReader(t, { driver }, at, settings) };
}

function file(text) {
  const path = join(scratch(), "script.yaml");
  writeFileSync(path, text);
  return path;
}

describe("readpoint shim", { concurrency: true }, () => {
  test(
    "it shows five tags, outlives its input, and leaves no pty after SIGTERM",
    needs("socat"),
    async (t) => {
      const path = join(scratch(), "tty");
      const { run, at, reader } = await shim(t, "mercury", ["--pty", path]);
      run.child.stdin.end();
      await reader.reads([FIRST]);
      assert.deepEqual([at, reader.seen().size], [`serial://${path}`, 5]);
      assert.equal(await run.kill("SIGTERM"), 0);
      assert.equal(existsSync(path), false);
    },
  );

  test("orders on its input move tags and cause faults, and a slip ends nothing", async (t) => {
    const port = await freePort();
    const { run, at, order, reader } = await shim(t, "m100", ["--listen", `${port}`, "--tags", FIRST]);
    assert.equal(at, `tcp://127.0.0.1:${port}`);
    await reader.reads([FIRST]);
    order("fault silnet\nunplug");
    await until("the fault", () => reader.fault);
    await until("the advice", () => /Did you mean \\"silent/.test(run.stderr));
    reader.take();
    order("leave\nplug\narrive urn:epc:tag:sgtin-96:3.0614141.812345.6");
    await reader.reads([SECOND]);
    assert.deepEqual([...reader.seen()], [SECOND]);
  });

  test("a script's tags have their memory, and its steps loop", async (t) => {
    const script = file(`version: 1
tags:
  pallet: { epc: ${FIRST}, antenna: 2, rssi: -61, user: 0012 3456 }
steps:
  - { at: 50ms, do: pass ${SECOND} }
  - { at: 0s, do: arrive pallet }
loop: 100ms`);
    const { reader } = await shim(t, "llrp", ["--script", script]);
    for (const _lap of [1, 2]) {
      reader.take();
      await reader.reads(EPCS);
    }
    const { antenna, rssi } = reader.emitted
      .flatMap(({ reads = [] }) => reads)
      .find(({ hex }) => hex === FIRST);
    assert.deepEqual([antenna, rssi], [2, -61]);
    const memory = await reader.call(readerCalls.readMemory, { tag: FIRST, bank: "user", words: 2 });
    assert.equal(memory.data, "00123456");
  });

  test("every mistake in a script is listed with its line", async (t) => {
    const script = file(`version: 1
tags:
  a: { epc: 307 }
steps:
  - { at: 0s, do: arive }
  - { at: 2s, do: unplug }
loop: 1s`);
    const { code, stdout, stderr } = await runToEnd(t, ["shim", "llrp", "--script", script]);
    assert.deepEqual([code, stdout], [1, ""]);
    assert.match(stderr, /:3: .*"307" is not a tag.*\n.*:5: .*"arrive".*\n.*:6: .*loop/);
  });

  test("a printer shows its labels, and its faults in its status", async (t) => {
    const run = readpoint(t, ["shim", "printer.zpl", "--json"]);
    const { port } = new URL(await until("the address", () => JSON.parse(run.stdout).at));
    const socket = connect(Number(port), "127.0.0.1").on("error", () => {});
    t.after(() => socket.destroy());
    socket.write(`^XA^RFW,H^FD${FIRST}^FS^XZ`);
    await until("the label", () => run.stdout.includes(FIRST));
    run.child.stdin.write("fault paper-out\n");
    await until("the fault", () => run.stderr.includes("Done"));
    socket.write("~HS");
    assert.equal(String(await once(socket, "data")).split(",")[1], "1");
  });

  test("IoT shims reach a gateway by webhook and by MQTT, and what it records replays", async (t) => {
    const broker = await aedes(t);
    const secret = "0123456789abcdef";
    const dock = await gateway(
      t,
      `mqtt: { url: "${broker.url}" }
actors:
  gate: { type: reader.impinj-iot, secret: ${secret}, record: { path: gate.bin } }
  again: { type: reader.impinj-iot, topic: readers/again }
  belt: { type: reader.zebra-iot, topic: readers/belt }
  log: { type: connector.file, from: [gate, again, belt], path: log.jsonl, format: json }`,
    );
    const reads = (name, tag) =>
      until(`${name} to read`, () =>
        dock.events("log.jsonl").some(({ source, reads }) => source === name && reads?.[0].hex === tag),
      );
    const hook = ["shim", "impinj-iot", "--to", `${dock.url}/hooks/gate`, "--tags", FIRST, "--secret"];
    readpoint(t, [...hook, secret]);
    const refused = readpoint(t, [...hook, "wrong"]);
    readpoint(t, ["shim", "zebra-iot", "--to", `${broker.url}/readers/belt`, "--tags", SECOND]);
    await Promise.all([reads("gate", FIRST), reads("belt", SECOND)]);
    await until("the refusal", () => refused.stderr.includes("401"));

    const recording = join(dock.folder, "gate.bin");
    await until("the recording", () => readFileSync(recording, "utf8").includes("tagInventory"));
    readpoint(t, ["shim", "impinj-iot", "--to", `${broker.url}/readers/again`, "--replay", recording]);
    await reads("again", FIRST);
  });

  test("a real reader's reports are replayed to our driver", needs("vectors"), async (t) => {
    const { reader } = await shim(t, "llrp", [
      "--replay",
      vector("llrp", "real", "issue115-zebra-report.bin"),
    ]);
    await reader.reads(["E2005037590701270270EDAF"]);
  });
});

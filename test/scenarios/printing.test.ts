import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startZplShim } from "../../firmware-shims/zpl/shim.ts";
import { PrinterClient } from "../../runtime/client/printer-client.ts";
import { assertValidEvents } from "../support/epcis-schema.ts";
import { ROOT, runToEnd, start } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { gateway, hub, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const CASE = "^XA\r\n^FO20,20^A0N,30^FD{{product}}^FS\r\n^FO20,60^A0N,30^FD{{lot}}^FS\r\n^XZ\r\n";
const files = { "case.zpl": Buffer.from(`\uFEFF${CASE}`, "utf16le") };

const printerAt = (at) => `
actors:
  labels:
    type: printer.zpl
    at: "${at}"
    groups: [Packing]
    handle: asset-7
    templates: { case: { file: case.zpl } }
    serials: { widgets: "urn:epc:pat:sgtin-96:3.0614141.812345.[1-1000]" }
`;

async function shimFor(t, options) {
  const shim = await startZplShim(options);
  t.after(() => shim.close());
  return shim;
}

test("kill -9 mid-queue prints no label twice, repeats no serial, and commissions what was printed", async (t) => {
  let onLabel = () => {};
  const shim = await shimFor(t, { onLabel: () => onLabel() });
  const central = await hub(t);
  const capture = "  born: { type: epcis.capture, from: [labels], action: ADD, bizStep: commissioning }\n";
  const dock = await gateway(t, `mqtt: { url: "${central.broker}" }${printerAt(shim.at)}${capture}`, {
    files,
  });
  const printer = new PrinterClient(dock, "labels");
  const ids = Array.from({ length: 24 }, (_, n) => `job-${n}`);
  const submitAll = () =>
    Promise.all(ids.map((id) => printer.submit({ id, data: { product: "x", lot: id } })));

  shim.set({ paused: true });
  shim.spoil("void");
  await submitAll();
  // First as a label comes out, then at ever later moments of the next one's turn.
  for (const delay of [undefined, 5, 20, 35]) {
    const enough = shim.labels.length + 3;
    await new Promise((resolve) => {
      onLabel = () => {
        if (shim.labels.length !== enough) return;
        if (delay === undefined) resolve(dock.kill());
        else setTimeout(() => resolve(dock.kill()), delay);
      };
      shim.set({ paused: false });
    });
    shim.set({ paused: true });
    await dock.start();
    await submitAll();
  }
  shim.set({ paused: false });
  const jobs = await Promise.all(ids.map((id) => printer.wait(id)));

  const good = shim.labels.filter(({ voided }) => !voided);
  const epcByJob = new Map(good.map(({ fields, epc }) => [fields[1], epc]));
  assert.equal(epcByJob.size, good.length, "a job was printed twice");
  assert.equal(new Set(epcByJob.values()).size, good.length, "a serial was repeated");
  assert.ok(!good.some(({ epc }) => epc === item(1).hex), "the void's serial was used again");
  for (const { id, state, hex } of jobs) {
    if (state === "printed" || epcByJob.has(id)) assert.equal(epcByJob.get(id), hex);
    if (state !== "printed") assert.equal(state, "unknown");
  }
  const printed = jobs.filter(({ state }) => state === "printed").map(({ epc }) => epc);
  assert.ok(printed.length < ids.length && printed.length >= ids.length - 8, `${printed.length} printed`);

  await until("the hub to hold them", async () => (await central.events()).length >= printed.length);
  const events = await central.events();
  assertValidEvents(events);
  assert.deepEqual(events.flatMap(({ epcList }) => epcList).sort(), printed.sort());
  assert.ok(events.every(({ action, bizStep }) => action === "ADD" && bizStep === "commissioning"));
});

test("the API, the example and the command", async (t) => {
  const shim = await shimFor(t);
  const dock = await gateway(t, printerAt(shim.at), { files });
  await dock.reaches("labels", "connected.ready");
  const print = (...args) => runToEnd(t, ["print", "--url", dock.url, ...args]);
  const values = ["--set", "product=a=b", "--set", "lot=7"];

  await t.test("a printer is found by name, group or handle", async () => {
    for (const query of ["name=labels", "group=Packing", "handle=asset-7"]) {
      const [{ state, identity, templates, serials }] = await dock.get(`/api/printers?${query}`);
      assert.deepEqual(
        [state, identity.model, templates, serials],
        ["online", "ZD421-300dpi", { case: ["product", "lot"] }, { widgets: "1000" }],
      );
    }
    assert.deepEqual(await dock.get("/api/printers?group=Other"), []);
    await assert.rejects(new PrinterClient(dock, "_serials").submit(), { status: 404 });
    assert.ok((await dock.get("/api/openapi.json")).paths["/api/printers/{name}/jobs"].post.requestBody);
  });

  await t.test("the example prints its label once", async () => {
    for (let runs = 0; runs < 2; runs++) {
      const run = start(t, process.execPath, [`${ROOT}docs/examples/print-label.mjs`, dock.url]);
      assert.deepEqual([await run.exited, run.stdout], [0, `printed ${item(1).id}\n`], run.stderr);
    }
    assert.deepEqual(
      shim.labels.map(({ fields }) => fields),
      [["Crème brûlée", "L-204"]],
    );
  });

  await t.test("print exits 0 only if every label was printed", async () => {
    const good = await print("asset-7", ...values, "--id", "run", "--count", "2");
    assert.deepEqual(
      [good.code, good.stdout],
      [0, `run-1  printed  ${item(2).id}\nrun-2  printed  ${item(3).id}\n`],
    );
    assert.deepEqual(shim.labels.at(-1).fields, ["a=b", "7"]);
    shim.spoil("wrongReadBack");
    const bad = await print(...values, "--json");
    assert.deepEqual([bad.code, JSON.parse(bad.stdout).reason], [1, "mismatch"]);
  });

  await t.test("a wait that runs out names the printer's fault, and the job can be cancelled", async () => {
    shim.set({ paperOut: true });
    await dock.reaches("labels", "connected.paperOut");
    const stuck = await print(...values, "--id", "stuck", "--timeout", "50ms");
    assert.equal(stuck.code, 1);
    assert.match(stuck.stderr, /"stuck" is still queued.*out of labels/);
    assert.match((await print("--cancel", "stuck")).stdout, /^stuck {2}failed/);
    const failed = await new PrinterClient(dock, "labels").jobs({ state: "failed", limit: 1 });
    assert.deepEqual(
      failed.map(({ id }) => id),
      ["stuck"],
    );
  });
});

test("check names the file and line of a bad template", async (t) => {
  const folder = scratch();
  writeFileSync(join(folder, "tree.yaml"), `version: 1\nid: a${printerAt("tcp://127.0.0.1")}`);
  writeFileSync(join(folder, "case.zpl"), "^XA\n^PQ5\n^XZ");
  const { code, stdout, stderr } = await runToEnd(t, ["check", join(folder, "tree.yaml")]);
  assert.equal(code, 1);
  assert.match(stdout + stderr, /case\.zpl: Line 2: "\^PQ5" prints several labels/);
});

import assert from "node:assert/strict";
import { test } from "node:test";
import Ajv from "ajv/dist/2020.js";
import { startAlienShim } from "../../firmware-shims/alien/shim.ts";
import { startChafonShim } from "../../firmware-shims/chafon/shim.ts";
import { startLlrpShim } from "../../firmware-shims/llrp/shim.ts";
import { startM100Shim } from "../../firmware-shims/m100/shim.ts";
import { startMercuryShim } from "../../firmware-shims/mercury/shim.ts";
import { ReaderClient } from "../../runtime/client/readers.ts";
import { ROOT, runToEnd, start } from "../support/processes.ts";
import { freePort } from "../support/scratch.ts";
import { gateway, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const [first, second] = [item(1), item(2)];

async function dock(t, settings = "") {
  const shim = await startLlrpShim({ tags: [first.hex], everyMs: 20 });
  t.after(() => shim.close());
  const box = await gateway(
    t,
    `actors:
  door: { type: reader.llrp, at: "${shim.at}", groups: [Dock 1], handle: "55123", ${settings} }
  desk: { type: reader.line, at: "tcp://127.0.0.1:${await freePort()}", groups: [Dock 1] }
`,
    { env: { ...process.env, READPOINT_LOG: "debug" } },
  );
  const target = { url: box.url };
  const door = await ReaderClient.find(target, "55123");
  await until("the door to connect", async () => (await door.status()).connected);
  const command = (...args) => runToEnd(t, [...args, "--url", box.url]);
  return { shim, box, target, door, command };
}

test("a program reads, writes, locks and kills a tag through a gateway", async (t) => {
  const { shim, box, door } = await dock(t);
  const tag = second.hex;
  const [accessPassword, killPassword] = ["5EC2E7AA", "DEAD5EC2"];
  assert.equal((await door.takeLastList(10_000)).tags[0].id, first.id);
  assert.deepEqual(await door.writeEpc({ tag: first.hex, epc: second.id, filter: 3 }), second);
  await door.writeMemory({ tag, bank: "reserved", data: killPassword + accessPassword });
  await door.lock({ tag, accessPassword, locks: { user: "lock" } });

  const toWrite = { tag, bank: "user", offset: 1, data: "beef" };
  await assert.rejects(door.writeMemory(toWrite), { code: "device", failure: "locked" });
  await assert.rejects(door.writeMemory({ ...toWrite, accessPassword: `${accessPassword}0` }), (error) => {
    return error.code === "invalid" && !error.message.includes(accessPassword);
  });
  await door.writeMemory({ ...toWrite, accessPassword });
  assert.equal(await door.readMemory({ tag, bank: "user", words: 2 }), "0000BEEF");

  await assert.rejects(door.kill({ tag, killPassword }), /cannot be undone/);
  await door.kill({ tag, killPassword, confirm: true });
  assert.deepEqual(shim.field.sightings(), []);
  await until("inventory to resume", () => shim.reading);
  assert.doesNotMatch(box.run.stderr, /5EC2|1589831594|3735903938/i);
});

test("status, pins, start and stop, and live events", async (t) => {
  const { shim, box, target, door } = await dock(t, "autoRead: false");
  assert.deepEqual([(await door.status()).state, shim.reading], ["idle", false]);
  await assert.rejects(ReaderClient.find(target, "Dock 1"), { code: "conflict" });
  await assert.rejects(new ReaderClient(target, "_readers").status(), { code: "not-found" });
  assert.equal((await box.get("/api/readers?handle=55123")).length, 1);
  const desk = new ReaderClient(target, "desk");
  await assert.rejects(desk.setOutput(1, true), { code: "unsupported", message: /desk cannot set outputs/ });
  await assert.rejects(desk.scan(), { code: "unavailable", message: /desk is not connected/ });
  assert.equal(await desk.takeLastList(20), null);

  assert.deepEqual((await box.actor("_readers")).from, []);
  const events = await door.events({ types: ["misc"] });
  assert.equal((await door.start()).state, "reading");
  await door.setOutput(2, true);
  assert.equal(shim.outputs[1], true);
  shim.setInput(1, true);
  assert.deepEqual((await events.next()).value.data, { pin: 1, high: true });
  assert.deepEqual((await door.readInputs())[0], { pin: 1, high: true });
  await events.return();
  await until("the wire to go", async () => (await box.actor("_readers")).from.length === 0);
  assert.deepEqual([(await door.stop()).state, shim.reading], ["idle", false]);
});

test("the answers fit the OpenAPI description", async (t) => {
  const { box, door } = await dock(t);
  const { paths } = await box.get("/api/openapi.json");
  const ajv = new Ajv();
  for (const [operation, answer] of [
    [paths["/api/readers"].get, await box.get("/api/readers")],
    [paths["/api/readers/{name}/last-list/take"].post, await door.takeLastList(10_000)],
    [paths["/api/readers/{name}/inputs"].get, await door.readInputs()],
  ]) {
    const { schema } = operation.responses[200].content["application/json"];
    assert.ok(ajv.validate(schema, answer), ajv.errorsText());
    assert.equal(ajv.validate(schema, [{}]), false);
  }
});

test("the example lists a tag and rewrites it", async (t) => {
  const { shim, box } = await dock(t, "autoRead: false");
  const example = `${ROOT}docs/examples/reader-client.mjs`;
  const run = start(t, process.execPath, [example, box.url, "door", second.hex]);
  assert.equal(await run.exited, 0, run.stderr);
  assert.equal(run.stdout, `door is idle\n${first.id}\n  TID E2801160\nIt is now ${second.id}\n`);
  assert.ok(shim.field.find(second.hex));
});

test("the commands read and write, and refuse a careless call", async (t) => {
  const { shim, command } = await dock(t);
  const write = (...args) => command("write", "door", "--tag", first.hex, ...args);
  assert.equal(JSON.parse((await command("read", "door", "--json")).stdout).id, first.id);
  assert.match((await command("read", "Dock 1", "--status")).stdout, /^door .* reading .*\ndesk /);
  assert.equal((await write("--bank", "user", "--data", "CAFE")).code, 0);
  const memory = await command("read", "door", "--tag", first.hex, "--bank", "user", "--words", "1");
  assert.equal(memory.stdout, "CAFE\n");

  for (const [args, code, message] of [
    [["--lock", "user=permalock"], 1, /--confirm/],
    [["--lock", "user"], 2, /AREA=STATE/],
    [["--epc", second.hex, "--kill"], 2, /cannot be used with/],
    [["--kill-password", "0000BEEF", "--confirm"], 2, /say what to do/],
  ]) {
    const run = await write(...args);
    assert.equal(run.code, code, run.stderr);
    assert.match(run.stderr, message);
  }
  assert.deepEqual(JSON.parse((await write("--epc", second.hex, "--json")).stdout), second);
  assert.ok(shim.field.find(second.hex));
});

test("every driver that writes changes an EPC's length, and reads on afterwards", async (t) => {
  const drivers = {
    llrp: startLlrpShim,
    alien: startAlienShim,
    mercury: startMercuryShim,
    m100: startM100Shim,
    chafon: startChafonShim,
  };
  let yaml = "actors:\n";
  for (const [name, startShim] of Object.entries(drivers)) {
    const shim = await startShim({ tags: [first.hex], everyMs: 20 });
    t.after(() => shim.close());
    yaml += `  ${name}: { type: reader.${name}, at: "${shim.at}" }\n`;
  }
  const box = await gateway(t, yaml);
  for (const name of Object.keys(drivers)) {
    await t.test(name, async () => {
      await box.reaches(name, "reading");
      const reader = new ReaderClient({ url: box.url }, name);
      let tag = first.hex;
      for (const epc of ["11".repeat(16), "ABCD1234", second.hex, first.hex]) {
        tag = (await reader.writeEpc({ tag, epc })).hex;
        await until(`${epc} to be read`, async () =>
          (await reader.lastList())?.tags.some(({ hex }) => hex === epc),
        );
        await reader.takeLastList();
      }
    });
  }
});

test("no tag departs while its reader is stopped or looks for another", async (t) => {
  const shim = await startLlrpShim({ tags: [first.hex], everyMs: 20 });
  t.after(() => shim.close());
  const box = await gateway(
    t,
    `actors:
  door: { type: reader.llrp, at: "${shim.at}", keepalive: 100ms }
  smooth: { type: filter.smoothing, from: [door], lostAfter: 1s }
  changes: { type: filter.delta, from: [smooth] }
  log: { type: connector.file, from: [changes], path: log.jsonl, format: json }
`,
  );
  const deltas = () => box.events("log.jsonl").filter(({ type }) => type === "delta");
  await until("the arrival", () => deltas().length > 0);
  const door = new ReaderClient({ url: box.url }, "door");
  await door.stop();
  // The search for an absent tag outlasts lostAfter.
  await assert.rejects(door.readMemory({ tag: second.hex, bank: "tid", words: 1 }), { failure: "no-tag" });
  shim.setTags([first.hex, second.hex]);
  await door.start();
  await until("the second arrival", () => deltas().length > 1);
  const story = deltas().map(({ arrived, departed }) => [arrived.map(({ hex }) => hex), departed]);
  assert.deepEqual(story, [
    [[first.hex], []],
    [[second.hex], []],
  ]);
});

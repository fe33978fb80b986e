import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startLlrpShim } from "../../firmware-shims/llrp/shim.ts";
import { readpoint, runToEnd } from "../support/processes.ts";
import { freePort, scratch } from "../support/scratch.ts";
import { gateway, hub, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

/** A user's actor that runs `code` on its first `times` starts. */
const faulty = (code, times = 1) => `
import net from "node:net";
import * as v from "valibot";
import { createMachine } from "xstate";
import { defineActor } from "readpoint";
let starts = 0;
export default defineActor({
  kind: "service", version: 1, description: "Fails.", settings: v.strictObject({}), consumes: [],
  logic: createMachine({ entry: () => { if (starts++ < ${times}) { ${code} } } }),
});`;

test("SIGTERM passes the last reads on and exits 0, also when a wrapper repeats the signal", async (t) => {
  const shim = await startLlrpShim();
  t.after(() => shim.close());
  const box = await gateway(
    t,
    `actors:
      door: { type: reader.llrp, at: "${shim.at}" }
      log: { type: connector.file, from: door, path: reads.jsonl }`,
  );
  await box.reaches("door", "reading");
  shim.report(Array.from({ length: 2000 }, (_, serial) => item(serial).hex));

  box.run.child.kill("SIGINT");
  assert.equal(await box.kill("SIGTERM"), 0);
  assert.equal(box.events("reads.jsonl").flatMap((event) => event.reads ?? []).length, 2000);
  assert.equal(box.run.stdout, "");
});

test("a throw in an actor's own timer, listener or promise ends that actor only", async (t) => {
  const files = {
    "timer.ts": faulty(`setTimeout(() => { throw new Error("in a timer"); })`),
    "promise.ts": faulty(`Promise.reject(new Error("in a promise"))`),
    "listener.ts": faulty(
      `net.connect(${await freePort()}, "127.0.0.1").on("error", () => { throw new Error("in a listener"); })`,
    ),
    "sound.ts": faulty(""),
  };
  const actors = Object.keys(files).map((file) => `  ${file.slice(0, -3)}: { type: ./${file} }`);
  const box = await gateway(t, `actors:\n${actors.join("\n")}`, { files });

  for (const name of ["timer", "promise", "listener"]) {
    await until(`${name} to be restarted`, async () => (await box.actor(name)).restarts === 1);
    assert.equal((await box.actor(name)).lastCrash.reason, `in a ${name}`);
  }
  assert.equal((await box.actor("sound")).restarts, 0);
  assert.equal(await box.kill("SIGTERM"), 0);
});

test("HTTP and MQTT stay up while the root cools down", async (t) => {
  const store = await hub(t);
  const box = await gateway(
    t,
    `mqtt: { url: "${store.broker}" }\nactors:
      inner:
        type: supervisor
        intensity: 0
        children: { bad: { type: ./bad.ts } }
      ${Array.from({ length: 11 }, (_, n) => `bad${n}: { type: ./bad.ts }`).join("\n      ")}`,
    { files: { "bad.ts": faulty(`throw new Error("always")`, Infinity) } },
  );
  await box.reaches("_root", "coolingDown");
  await box.reaches("_mqtt", "session.online");
  assert.equal((await box.get("/healthz")).status, "degraded");
  assert.equal((await box.actor("_mqtt")).restarts, 0);
});

test("a data folder or a port that another gateway holds gets one line", async (t) => {
  const box = await gateway(
    t,
    `actors: { door: { type: reader.llrp, at: "tcp://127.0.0.1:${await freePort()}" } }`,
  );
  const elsewhere = join(scratch(), "tree.yaml");
  writeFileSync(elsewhere, readFileSync(box.file));

  for (const [file, cause] of [
    [box.file, join(box.folder, "data")],
    [elsewhere, new URL(box.url).port],
  ]) {
    const { code, stderr } = await runToEnd(t, ["run", file]);
    assert.equal(code, 1);
    assert.equal(stderr.trimEnd().split("\n").length, 1, stderr);
    assert.ok(stderr.includes(cause), stderr);
  }
});

test("a wrong call exits 2, and a failure 1", async (t) => {
  for (const args of [[], ["frobnicate"], ["run"], ["run", "a", "--nope"]]) {
    assert.equal((await runToEnd(t, args)).code, 2, args.join(" "));
  }
  const missing = await runToEnd(t, ["run", "missing.yaml"]);
  assert.equal(missing.code, 1);
  assert.match(missing.stderr, /missing\.yaml.* does not exist/);
});

test("the demo ends once the hub holds every tag that was sent", async (t) => {
  const { code, stdout, stderr } = await runToEnd(t, ["demo", "--once"]);
  assert.equal(code, 0, stderr);
  assert.match(stdout, /The hub holds all 27 tags/);
});

test("the very first request that a hub accepts finds its routes and its database ready", async (t) => {
  const listen = `127.0.0.1:${await freePort()}`;
  readpoint(t, ["hub", "--listen", listen, "--broker", `${await freePort()}`, "--data", scratch()]);
  const response = await until("the port to open", () => fetch(`http://${listen}/epcis/events`));
  assert.equal(response.status, 200);
});

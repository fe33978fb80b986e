import assert from "node:assert/strict";
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { compileWithCache } from "../../../runtime/cli/code-cache.ts";
import { scratch } from "../../support/scratch.ts";
import { gateway } from "../../support/services.ts";
import { until } from "../../support/wait.ts";

/** A script whose code has been stored once. */
function cached() {
  const folder = scratch();
  const [source, file] = [join(folder, "sum.js"), join(folder, "readpoint/gateway.code")];
  const start = () => {
    const { script, save } = compileWithCache(source, { XDG_CACHE_HOME: folder });
    const result = script.runInThisContext();
    save?.();
    return { result, compiled: save !== undefined };
  };
  writeFileSync(source, "1 + 1");
  assert.deepEqual(start(), { result: 2, compiled: true });
  return { source, file, start };
}

test("the second start compiles nothing", () => {
  assert.deepEqual(cached().start(), { result: 2, compiled: false });
});

test("an upgrade to a script of the same length does not run the old code", () => {
  const { source, start } = cached();
  writeFileSync(source, "1 + 2");
  assert.deepEqual(start(), { result: 3, compiled: true });
});

const spoilers = {
  "is empty": (file) => writeFileSync(file, ""),
  "is cut short": (file) => writeFileSync(file, readFileSync(file).subarray(0, -8)),
  "ends in zeros": (file) => writeFileSync(file, readFileSync(file).fill(0, 80)),
  "others may write": (file) => chmodSync(file, 0o666),
};
for (const [fault, spoil] of Object.entries(spoilers)) {
  test(`a cache that ${fault} is replaced, not run`, () => {
    const { file, start } = cached();
    spoil(file);
    assert.deepEqual(start(), { result: 2, compiled: true });
    assert.deepEqual(start(), { result: 2, compiled: false });
  });
}

test("a cache that cannot be written, or is switched off, stops nothing and leaves nothing", () => {
  const folder = scratch();
  const source = join(folder, "sum.js");
  writeFileSync(source, "1 + 1");
  for (const env of [
    { XDG_CACHE_HOME: source },
    { XDG_CACHE_HOME: folder, NODE_DISABLE_COMPILE_CACHE: "1" },
  ]) {
    const { script, save } = compileWithCache(source, env);
    assert.equal(script.runInThisContext(), 2);
    save?.();
  }
  assert.deepEqual(readdirSync(folder), ["sum.js"]);
});

test("a gateway starts from the code that its last start stored", async (t) => {
  const folder = scratch();
  const file = join(folder, "readpoint/gateway.code");
  const env = { ...process.env, XDG_CACHE_HOME: folder };
  const tree = "actors:\n  door: { type: reader.llrp, at: 'tcp://127.0.0.1:1' }\n";
  const dock = await gateway(t, tree, { env });
  await until("the code to be stored", () => existsSync(file));
  const { ino } = statSync(file);
  await dock.kill();
  await dock.start();
  // Later than a start that had to compile would have stored it again.
  const metrics = async () => (await fetch(`${dock.url}/metrics`)).text();
  await until("three seconds of running", async () => /uptime_seconds\S* [3-9]/.test(await metrics()));
  assert.equal(statSync(file).ino, ino);
});

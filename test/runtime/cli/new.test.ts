import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ROOT, runToEnd } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";

test("a bad name or kind writes nothing", async (t) => {
  const cwd = scratch();
  for (const name of ["a/b", "my filter", "x.d", "", "readpoint", "a".repeat(65)]) {
    const { code, stderr } = await runToEnd(t, ["new", "filter", name], { cwd });
    assert.equal(code, 1, name);
    assert.match(stderr, /cannot name a project/);
  }
  assert.equal((await runToEnd(t, ["new", "printer", "mine"], { cwd })).code, 2);
  assert.deepEqual(readdirSync(cwd), []);
});

test("a file, or a folder that is not empty, is left as it was", async (t) => {
  const cwd = scratch();
  mkdirSync(join(cwd, "full"));
  for (const file of ["full/notes", "file"]) writeFileSync(join(cwd, file), "mine");
  for (const name of ["full", "file"]) {
    const { code, stderr } = await runToEnd(t, ["new", "filter", name], { cwd });
    assert.equal(code, 1);
    assert.match(stderr, /is not an empty folder/);
  }
  assert.deepEqual(readdirSync(join(cwd, "full")), ["notes"]);
});

test("an empty folder is filled, and a project made from a checkout depends on that checkout", async (t) => {
  const cwd = scratch();
  mkdirSync(join(cwd, "Dock_Reader"));
  assert.equal((await runToEnd(t, ["new", "reader", "Dock_Reader"], { cwd })).code, 0);
  const { name, dependencies } = JSON.parse(readFileSync(join(cwd, "Dock_Reader/package.json"), "utf8"));
  assert.deepEqual([name, dependencies], ["dock_reader", { readpoint: `file:${realpathSync(ROOT)}` }]);
  assert.equal((await runToEnd(t, ["check", "Dock_Reader/tree.yaml"], { cwd })).code, 0);
});

import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { runToEnd } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";

const TREE = `version: 1
id: dock-1
actors:
  door: { type: reader.llrp, at: "tcp://127.0.0.1:5084" }
  mine: { type: ./mine.mjs, from: door }
  log: { type: connector.file, from: mine, path: reads.jsonl }
`;
const MODULE = `import { defineActor } from "readpoint";
import { strictObject } from "valibot";
import { createMachine } from "xstate";
export default defineActor({
  kind: "filter", version: 1, settings: strictObject({}), consumes: ["reads"], logic: createMachine({}),
});`;

function folderWith(tree) {
  const folder = scratch();
  writeFileSync(join(folder, "tree.yaml"), tree);
  writeFileSync(join(folder, "mine.mjs"), MODULE);
  return folder;
}

test("a valid tree gets one line, and no file is created", async (t) => {
  const cwd = folderWith(TREE);
  const run = await runToEnd(t, ["check", "tree.yaml"], { cwd });
  assert.deepEqual(run, { code: 0, stdout: "tree.yaml is valid: gateway dock-1, 3 actors.\n", stderr: "" });
  assert.deepEqual(readdirSync(cwd).sort(), ["mine.mjs", "tree.yaml"]);
});

test("problems go to stderr as lines, and to stdout as JSON", async (t) => {
  const cwd = folderWith(TREE.replace("llrp", "lrp").replace("from: mine", "from: mien"));
  const { code, stdout, stderr } = await runToEnd(t, ["check", "tree.yaml", "--json"], { cwd });
  assert.equal(code, 1);
  assert.match(stderr, /^tree\.yaml:4: .*"reader\.llrp"\?\ntree\.yaml:6: .*"mine"\?\n$/);
  const { ok, problems } = JSON.parse(stdout);
  assert.deepEqual([ok, problems.map(({ line }) => line)], [false, [4, 6]]);
});

test("a missing file is a problem like any other", async (t) => {
  const { code, stdout } = await runToEnd(t, ["check", "absent.yaml", "--json"], { cwd: scratch() });
  assert.equal(code, 1);
  assert.match(JSON.parse(stdout).problems[0].message, /does not exist/);
});

const SPEC = `<ECSpec>
  <logicalReaders><logicalReader>door</logicalReader></logicalReaders>
  <boundarySpec><duration>1000</duration></boundarySpec>
  <reportSpecs><reportSpec><reportSet set="CURRENT"/><output includeEPC="true"/></reportSpec></reportSpecs>
</ECSpec>`;

test("an ECSpec is known by its content, whatever its name and encoding", async (t) => {
  const cwd = folderWith(Buffer.from(`\uFEFF\r\n${SPEC}`, "utf16le"));
  const stdout = "tree.yaml is valid: an ECSpec with 1 logical reader and 1 report.\n";
  assert.deepEqual(await runToEnd(t, ["check", "tree.yaml"], { cwd }), { code: 0, stdout, stderr: "" });
});

test("an ECSpec's problems come by line, as do those of its XML", async (t) => {
  for (const [xml, lines] of [
    [SPEC.replace("1000", "-1").replace("true", "false"), [3, 4]],
    [SPEC.replace("</duration>", ""), [3]],
    ["\n<LRSpec/>", [2]],
  ]) {
    const { code, stdout } = await runToEnd(t, ["check", "tree.yaml", "--json"], { cwd: folderWith(xml) });
    assert.deepEqual([code, JSON.parse(stdout).problems.map(({ line }) => line)], [1, lines]);
  }
});

test("an ECSpec in JSON is not taken for a tree file", async (t) => {
  const cwd = scratch();
  function check(boundarySpec) {
    const reportSpecs = [{ reportName: "seen", reportSet: "CURRENT", output: { includeEPC: true } }];
    const text = JSON.stringify({ logicalReaders: ["door"], boundarySpec, reportSpecs });
    writeFileSync(join(cwd, "spec.json"), `\uFEFF${text}\r\n`, "utf16le");
    return runToEnd(t, ["check", "spec.json"], { cwd });
  }
  const good = await check({ duration: "2s" });
  assert.equal(good.stdout, "spec.json is valid: an ECSpec with 1 logical reader and 1 report.\n");
  for (const boundarySpec of [{}, { duration: "soon" }]) {
    const { code, stderr } = await check(boundarySpec);
    assert.equal(code, 1);
    assert.match(stderr, /^spec\.json:1: boundarySpec/);
  }
});

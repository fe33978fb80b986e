import assert from "node:assert/strict";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { bundleModule } from "../../../runtime/definitions/bundle.ts";
import { loadBundle } from "../../../runtime/definitions/load-bundle.ts";
import * as readpoint from "../../../runtime/index.ts";
import { scratch } from "../../support/scratch.ts";
import { parse, refuses, specOf, withActors } from "./support.ts";

const MODULE = `import { hostname } from "node:os";
import { defineActor } from "readpoint";
import * as v from "valibot";
import { setup } from "xstate";
import { LEAST } from "./limits.ts";

export default defineActor({
  kind: "filter",
  version: 1,
  description: typeof hostname,
  settings: v.strictObject({ least: v.optional(v.number(), LEAST) }),
  consumes: ["reads"],
  logic: setup({}).createMachine({}),
});
`;
const TREE = withActors(
  "door: { type: reader.test }",
  "a: { type: ./mine.ts, from: door }",
  "b: { type: ./mine.ts, from: a, least: 5 }",
);

function project(files = {}) {
  const folder = scratch();
  const all = { "mine.ts": MODULE, "limits.ts": "export const LEAST: number = 2;", ...files };
  for (const [name, content] of Object.entries(all)) writeFileSync(join(folder, name), content);
  return folder;
}

test("a module with no node_modules beside it gets the running packages", async () => {
  const tree = await parse(TREE, { folder: project() });
  assert.deepEqual([specOf(tree, "a").settings.input, specOf(tree, "b").settings.input], [{}, { least: 5 }]);
  assert.equal(specOf(tree, "a").definition.chart.states[0].id, "");
});

test("a bundle is the same wherever and however its source was saved, and loads without it", async () => {
  const folder = project({ "mine.ts": Buffer.from(`\uFEFF${MODULE.replaceAll("\n", "\r\n")}`, "utf16le") });
  const code = await bundleModule(join(folder, "mine.ts"));
  assert.equal(code, await bundleModule(join(project(), "mine.ts")));
  rmSync(folder, { recursive: true });
  assert.equal((await loadBundle(code)).description, "function");
});

const FAULTS = {
  "a syntax error": [{ "mine.ts": "\nconst = 1;" }, "mine.ts", 2, /Expected identifier/],
  "an unknown import": [{ "mine.ts": '\n\nimport "absent-package";' }, "mine.ts", 3, /install the package/],
  "a throw in an import": [
    { "limits.ts": 'export const LEAST = 1;\n\n\nthrow new Error("no");' },
    "limits.ts",
    4,
    /threw while loading: no/,
  ],
  "a top-level await": [{ "mine.ts": "await 1;\nexport default 1;" }, "mine.ts", 1, /cannot await/],
  "no default export": [{ "mine.ts": "export const a = 1;" }, "tree.yaml", 5, /export default defineActor/],
  "a wrong field": [
    { "mine.ts": MODULE.replace('["reads"]', '["read"]') },
    "tree.yaml",
    5,
    /"consumes" must be a list of reads/,
  ],
};

for (const [fault, [files, file, line, pattern]] of Object.entries(FAULTS)) {
  test(`${fault} is one problem, with its file and line`, async () => {
    const error = await refuses(TREE, [[line, pattern]], { folder: project(files) });
    assert.equal(error.problems[0].file, file);
  });
}

test("a missing module is named", () => refuses(TREE, [[5, /no file ".\/mine.ts"/]], { folder: scratch() }));

test("a module sees all that readpoint exports", async () => {
  const source = `import * as all from "readpoint";\n${MODULE.replace("typeof hostname", "Object.keys(all).sort().join()")}`;
  const { description } = await loadBundle(
    await bundleModule(join(project({ "mine.ts": source }), "mine.ts")),
  );
  assert.equal(description, Object.keys(readpoint).sort().join());
});

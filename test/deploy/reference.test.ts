import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import Ajv from "ajv";
import { parse } from "yaml";
import { catalog } from "../../actors/catalog.ts";
import { typesPage } from "../../deploy/reference-page.ts";
import { treeSchema } from "../../deploy/reference-schema.ts";
import { parseTree } from "../../runtime/definitions/tree.ts";
import { loadCatalog } from "../../runtime/definitions/types.ts";
import { ROOT } from "../support/processes.ts";

const doc = (name) => readFileSync(`${ROOT}docs/${name}`, "utf8");
const types = await loadCatalog(catalog);
const schema = JSON.parse(JSON.stringify(treeSchema(types)));
const accepts = new Ajv({ strict: false }).compile(schema);
const [, example] = /```yaml\n(.*?)```/s.exec(doc("tree-file.md"));

test("the loader and the JSON Schema both accept the manual's example", async () => {
  assert.equal((await parseTree(example, "tree.yaml", ROOT)).id, "dock-1");
  assert.ok(accepts(parse(example)), JSON.stringify(accepts.errors));
});

test("the JSON Schema refuses unknown sections, types, settings and words", () => {
  const slips = {
    mqtt: "mqqt",
    "reader.llrp": "reader.lrp",
    lostAfter: "lostAftr",
    "format: hex": "format: hx",
  };
  for (const [right, wrong] of Object.entries(slips)) {
    assert.equal(accepts(parse(example.replace(right, wrong))), false, wrong);
  }
});

test("the generated reference is current", { skip: "actor types are still being added" }, () => {
  const remedy = "Run: npx tsx deploy/reference.ts";
  const unpadded = (page) => page.replace(/-{3,}|[\s\\]/g, "");
  assert.equal(unpadded(doc("actor-types.md")), unpadded(typesPage(types)), remedy);
  assert.deepEqual(JSON.parse(doc("tree.schema.json")), schema, remedy);
});

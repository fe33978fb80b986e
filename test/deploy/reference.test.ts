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

test("the JSON Schema takes a tree with every section and a module, and finds a slip at any depth", () => {
  const tree = `version: 1
id: dock-1
data: ./data
http: { listen: "127.0.0.1:8080" }
mqtt: { url: "mqtt://127.0.0.1:1883" }
trust: [ops.pub]
epc: { prefixIndex: prefixes.csv }
actors:
  readers:
    type: supervisor
    strategy: one_for_one
    children:
      door: { type: reader.llrp, at: "tcp://127.0.0.1:5084", groups: [Dock Door 1, Receiving] }
      desk: { type: reader.line, at: "serial:///dev/ttyUSB0?baud=9600", format: hex }
  ours: { type: filter.epc, from: [door, desk], include: ["urn:epc:idpat:sgtin:0614141.*.*"] }
  mine: { type: ./my-filter.ts, from: [ours], anything: 1 }
  smooth: { type: filter.smoothing, from: [mine], lostAfter: 2s }
  changes: { type: filter.delta, from: [smooth] }
  log: { type: connector.file, from: [changes], path: changes.jsonl, format: json }
  received:
    type: epcis.capture
    from: [changes]
    bizStep: receiving
    readPoint: "urn:epc:id:sgln:0614141.00777.0"
`;
  assert.ok(accepts(parse(tree)), JSON.stringify(accepts.errors));
  for (const key of ["listen", "prefixIndex", "strategy", "groups", "include", "bizStep"]) {
    assert.equal(accepts(parse(tree.replace(`${key}:`, `${key}x:`))), false, key);
  }
});

test("the generated reference is current", () => {
  const remedy = "Run: npx tsx deploy/reference.ts";
  const unpadded = (page) => page.replace(/-{3,}|[\s\\]/g, "");
  assert.equal(unpadded(doc("actor-types.md")), unpadded(typesPage(types)), remedy);
  assert.deepEqual(JSON.parse(doc("tree.schema.json")), schema, remedy);
});

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { encodeCbor } from "../../../drivers/cbor.ts";
import { loadTree } from "../../../runtime/definitions/tree.ts";
import { Archive } from "../../../runtime/revisions/archive.ts";
import { gather } from "../../../runtime/revisions/gather.ts";
import { loadRevision } from "../../../runtime/revisions/load.ts";
import { decodeRevision, encodeRevision } from "../../../runtime/revisions/revision.ts";
import { flatten } from "../../../runtime/supervision/spec.ts";
import { scratch } from "../../support/scratch.ts";
import { write } from "./site.ts";

const LIST = "epc,by\n3074257BF7194E4000000005,me\n";
const door = { type: "reader.line", at: "tcp://127.0.0.1:1" };
const mark = { type: "filter.annotate", from: ["door"], file: "list.csv", props: { n: 5, text: "5" } };
const BLOCK = `actors:\n  door: ${JSON.stringify(door)}\n  mark: ${JSON.stringify(mark)}\n`;
const HEAD = "version: 1\nid: dock-1\n";
const SECRET = 'mqtt: { url: "mqtt://127.0.0.1", username: me, password: sesame }\n';

function saved(text, files = { "list.csv": LIST }) {
  const folder = scratch();
  write(folder, { "tree.yaml": text, ...files });
  return join(folder, "tree.yaml");
}

const fingerprints = (root) => flatten(root).map(({ fingerprint }) => fingerprint);

for (const [form, text] of Object.entries({
  "actors alone": BLOCK,
  "actors between other sections": `${HEAD}${BLOCK}${SECRET}`,
  "an indented document": (HEAD + BLOCK + SECRET).replace(/^/gm, "  "),
  JSON: JSON.stringify({ actors: { door, mark }, mqtt: { password: "sesame" } }, null, "\t"),
  "UTF-16 with CRLF": Buffer.from(`\uFEFF${SECRET}${BLOCK}`.replaceAll("\n", "\r\n"), "utf16le"),
  "an anchor in another section": `${SECRET}id: &name door\n${BLOCK.replace('["door"]', "[*name]")}`,
})) {
  test(`${form} gives the fingerprints of the gateway's own file, and sends no other section`, async () => {
    const { bytes } = await gather(saved(text));
    assert.equal(bytes.includes("sesame"), false);
    const site = { folder: scratch(), hasMqtt: true, hasHttp: false, archive: new Archive(scratch()) };
    const { root } = await loadRevision(bytes, "push", site);
    assert.deepEqual(fingerprints(root), fingerprints((await loadTree(saved(HEAD + BLOCK))).root));
  });
}

test("a missing file is named at its line, and one behind a reference is left to the gateway", async () => {
  await assert.rejects(gather(saved(HEAD + BLOCK, {})), /tree\.yaml:5: actors\.mark\.file: .*does not exist/);
  const { bytes } = await gather(saved(BLOCK.replace("list.csv", `\${LIST}`), {}));
  assert.deepEqual([...decodeRevision(bytes).files], [[`\${LIST}`, null]]);
});

test("a revision over the limit is not made", async () => {
  await assert.rejects(gather(saved(BLOCK, { "list.csv": Buffer.alloc(7e6) })), /over the limit of 6291456/);
});

test("format 1 stays readable, and a later one is refused", () => {
  const stored = Buffer.from(
    "a46776657273696f6e0164746578746161676d6f64756c65738182616d616365" + "66696c6573818261664101",
    "hex",
  );
  const revision = { text: "a", modules: new Map([["m", "c"]]), files: new Map([["f", Buffer.of(1)]]) };
  assert.deepEqual(decodeRevision(stored), revision);
  assert.deepEqual(encodeRevision(revision), stored);
  assert.throws(() => decodeRevision(encodeCbor({ version: 2 })), /format 2, and this gateway reads 1/);
});

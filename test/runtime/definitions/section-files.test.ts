import assert from "node:assert/strict";
import { generateKeyPairSync } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { encodeEpc } from "../../../drivers/epc/convert.ts";
import { startLineShim } from "../../../firmware-shims/line/shim.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { gateway } from "../../support/services.ts";
import { until } from "../../support/wait.ts";
import { parse, refuses } from "./support.ts";

const TREE = `version: 1
id: dock-1
trust:
  - ops.pub
  - night.pub
http:
  tls:
    cert: web.crt
    key: web.key
mqtt:
  url: mqtts://127.0.0.1
  ca: ca.crt
  cert: me.crt
  key: me.key
epc: { prefixIndex: prefixes.csv }
actors: { door: { type: reader.test } }
`;
const pem = (label) => `-----BEGIN ${label}-----\nAAAA\n-----END ${label}-----\n`;
const PUBLIC_KEY = generateKeyPairSync("ed25519").publicKey.export({ type: "spki", format: "pem" });
const FILES = {
  "ops.pub": PUBLIC_KEY,
  "night.pub": PUBLIC_KEY,
  "web.crt": pem("CERTIFICATE"),
  "web.key": pem("PRIVATE KEY"),
  "ca.crt": pem("CERTIFICATE"),
  "me.crt": pem("CERTIFICATE"),
  "me.key": pem("EC PRIVATE KEY"),
  "prefixes.csv": "1,0614141\n",
};

function folderWith(changes = {}) {
  const folder = scratch();
  for (const [name, text] of Object.entries({ ...FILES, ...changes }))
    writeFileSync(join(folder, name), text);
  return folder;
}

test("the files are found from the tree file's folder", async () => {
  const folder = folderWith();
  const tree = await parse(TREE, { folder });
  assert.deepEqual(tree.trust, [join(folder, "ops.pub"), join(folder, "night.pub")]);
  assert.deepEqual([...tree.prefixIndex], [[1, "0614141"]]);
});

test("every missing file is reported at its own line", async () => {
  const expected = [4, 5, 8, 9, 12, 13, 14, 15].map((line) => [line, /does not exist/]);
  await refuses(TREE, expected, { folder: scratch() });
});

test("a folder, or a file that holds the wrong thing, is reported too", async () => {
  const folder = folderWith({ "web.key": pem("CERTIFICATE"), "prefixes.csv": "1,0614141\n2,12\n" });
  const expected = [
    [5, /is a folder/],
    [9, /holds no "PRIVATE KEY"/],
    [15, /prefixes\.csv:2/],
  ];
  await refuses(TREE.replace("night.pub", "."), expected, { folder });
});

test("a gateway decodes 64-bit tags with the tree's prefix index", async (t) => {
  const id = "urn:epc:id:sgtin:0614141.812345.5";
  const port = await freePort();
  const hex = encodeEpc(id, { scheme: "sgtin-64", prefixes: new Map([[1, "0614141"]]) });
  const shim = await startLineShim({ port, tags: [hex] });
  t.after(() => shim.close());
  const tree = `epc: { prefixIndex: prefixes.csv }
actors:
  door: { type: reader.line, at: "tcp://127.0.0.1:${port}" }
  log: { type: connector.file, from: door, path: log.jsonl }`;
  const dock = await gateway(t, tree, { files: FILES });
  const firstRead = () => dock.events("log.jsonl").find(({ reads }) => reads)?.reads[0];
  await until("a read", firstRead);
  assert.equal(firstRead().id, id);
});

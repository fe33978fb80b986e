import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { generateKeyPairSync } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { applyCard } from "../../../runtime/appliance/apply-card.ts";
import { withId } from "../../../runtime/appliance/card-tree.ts";
import { parseTree } from "../../../runtime/definitions/tree.ts";
import { needs } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";

const CARD = "boot/firmware/readpoint";
const SERIAL = "sys/firmware/devicetree/base/serial-number";
const RUNNING = "var/lib/readpoint/gateway.yaml";
const TREE = `version: 1\nactors:\n  door: { type: reader.llrp, at: "tcp://127.0.0.1:5084" }\n`;
const KEY = generateKeyPairSync("ed25519").publicKey.export({ type: "spki", format: "pem" });

function pi(files, serial = "10000000ABCDEF01") {
  const root = scratch();
  const self = {
    cardWrites: 0,
    path: (path) => join(root, path),
    read: (path) => (existsSync(self.path(path)) ? readFileSync(self.path(path), "utf8") : undefined),
    write(path, content) {
      mkdirSync(dirname(self.path(path)), { recursive: true });
      writeFileSync(self.path(path), content);
    },
    save: (name, content) => self.write(`${CARD}/${name}`, content),
    device: (field) => new RegExp(`^${field}: (.*)\r$`, "m").exec(self.read(`${CARD}/device.txt`))?.[1],
    boot() {
      rmSync(self.path("run"), { recursive: true, force: true });
      const withWritableCard = (work) => {
        self.cardWrites++;
        work();
      };
      return applyCard({ root, withWritableCard, asGateway: (work) => work() });
    },
  };
  mkdirSync(self.path("var/lib/readpoint-card"), { recursive: true });
  self.write(SERIAL, `${serial}\0`);
  for (const [name, content] of Object.entries({ "README.txt": "", ...files })) self.save(name, content);
  return self;
}

test("two boards with one image share neither id nor token", async () => {
  const [one, other] = [pi({ "gateway.yaml": TREE }), pi({ "gateway.yaml": TREE }, "0000000012345678")];
  assert.deepEqual([await one.boot(), await other.boot()], [[], []]);
  assert.deepEqual([one.device("id"), other.device("id")], ["pi-10000000abcdef01", "pi-0000000012345678"]);
  assert.notEqual(one.device("token"), other.device("token"));
  assert.equal(
    one.read("run/readpoint-card/gateway.env"),
    `READPOINT_ID="pi-10000000abcdef01"\nREADPOINT_TOKEN="${one.device("token")}"\n`,
  );
  assert.equal(one.read("run/readpoint-card/authorized_keys"), undefined);
});

test("boards without a serial number get ids of their own, and keep them", async () => {
  const [one, other] = [pi({}, "0000000000000000"), pi({}, "0000000000000000")];
  await one.boot();
  await other.boot();
  const id = one.device("id");
  await one.boot();
  assert.equal(one.device("id"), id);
  assert.notEqual(other.device("id"), id);
});

test("a second boot writes nothing to the card, so the tree file never seems edited", async () => {
  const board = pi({ "gateway.yaml": TREE });
  await board.boot();
  const marks = () =>
    [RUNNING, "var/lib/readpoint-card/memory.json"].map((path) => statSync(board.path(path)).mtimeMs);
  const before = [marks(), board.cardWrites];
  await board.boot();
  assert.deepEqual([marks(), board.cardWrites], before);
});

test("a card as Windows and macOS leave it works", async () => {
  const tree = `${TREE}id: Dock_1\ntrust: [./keys/ops.pub]\n`;
  const board = pi({
    "Gateway.YAML.txt": Buffer.from(`\uFEFF${tree.replaceAll("\n", "\r\n")}`, "utf16le"),
    "._gateway.yaml": Buffer.from([0, 5, 22, 7]),
    ".DS_Store": "",
    "Keys/OPS.pub.txt": KEY,
  });
  assert.deepEqual(await board.boot(), []);
  assert.equal(board.read(RUNNING), tree);
  assert.equal(board.read("var/lib/readpoint/keys/ops.pub"), KEY);
  assert.equal(board.read("proc/sys/kernel/hostname"), "dock-1");
});

const WRONG = {
  "a misspelt setting": [{ "gateway.yaml": TREE.replace("at:", "att:") }, /^gateway\.yaml:3: .*"att"/m],
  "a missing key": [
    { "gateway.yaml": `${TREE}trust: [new.pub]\n` },
    /^gateway\.yaml:4: trust\[0\]: new\.pub does not exist/,
  ],
  "an empty tree file": [{ "gateway.yaml": "" }, /not a tree file/],
  "two tree files": [{ "gateway.yaml.txt": TREE }, /Both gateway\.yaml and gateway\.yaml\.txt/],
  "rich text": [{ "gateway.yaml": "{\\rtf1\\ansi" }, /Make Plain Text/],
  "data on the read-only disk": [
    { "gateway.yaml": `${TREE}data: /data\n` },
    /only below \/var\/lib\/readpoint/,
  ],
  "a file that would replace the store": [{ "data/readpoint.db": "" }, /lies in the data folder/],
  "an address that it may not have": [
    { "gateway.yaml": `${TREE}http: { listen: "192.0.2.1:80", token: x }\n` },
    /Write 0\.0\.0\.0/,
  ],
  "a variable without a name": [{ "gateway.env": "\nhunter2" }, /^gateway\.env:2: Write NAME=value/],
  "a huge file": [{ "film.mp4": Buffer.alloc(17 * 2 ** 20) }, /over the limit/],
};
for (const [fault, [files, message]] of Object.entries(WRONG)) {
  test(`after ${fault}, the last good tree runs and the card says why`, async () => {
    const board = pi({ "gateway.yaml": `${TREE}trust: [ops.pub]\n`, "ops.pub": KEY, "gateway.env": "A=1" });
    await board.boot();
    const good = board.read(RUNNING);
    for (const [name, content] of Object.entries(files)) board.save(name, content);
    board.write("var/lib/readpoint/ops.pub", "half writ");
    await board.boot();
    assert.match(board.read(`${CARD}/problems.txt`), message);
    assert.deepEqual([board.read(RUNNING), board.read("var/lib/readpoint/ops.pub")], [good, KEY]);
    assert.match(board.read("run/readpoint-card/gateway.env"), /^A="1"$/m);
  });
}

test("a mended card loses its problem file, and a removed file leaves the gateway's own alone", async () => {
  const board = pi({ "old.pub": KEY, "network.yaml": "ntp: 192.0.2.1" });
  assert.match((await board.boot())[0], /There is no gateway\.yaml.*\nThe gateway is not running/);
  assert.match(board.read("run/systemd/network/50-ethernet.network"), /^NTP=192\.0\.2\.1$/m);
  board.save("gateway.yaml", TREE);
  await board.boot();
  assert.equal(board.read(`${CARD}/problems.txt`), undefined);

  board.write("var/lib/readpoint/changes.jsonl", "{}");
  rmSync(board.path(`${CARD}/old.pub`));
  await board.boot();
  assert.deepEqual(readdirSync(board.path("var/lib/readpoint")), ["changes.jsonl", "gateway.yaml"]);
});

test("wrong network settings, or an unreadable card, leave the last good ones", async () => {
  const board = pi({ "gateway.yaml": TREE, "network.yaml": "ethernet: { address: 192.0.2.7/24 }" });
  await board.boot();
  board.save("network.yaml", "ethernet: { address: 192.0.2.8 }");
  for (const message of [/^network\.yaml:1: .*prefix length/, /last good settings/]) {
    assert.match((await board.boot())[0], message);
    assert.match(board.read("run/systemd/network/50-ethernet.network"), /^Address=192\.0\.2\.7\/24$/m);
    rmSync(board.path(CARD), { recursive: true });
  }
});

test("SSH follows the keys, and a copied card makes new secrets", needs("ssh-keygen"), async () => {
  const login = join(scratch(), "login");
  execFileSync("ssh-keygen", ["-q", "-t", "ecdsa", "-N", "", "-f", login]);
  const key = readFileSync(`${login}.pub`, "utf8");
  const board = pi({ "gateway.yaml": TREE, "authorized_keys.txt": key.replace("\n", "\r\n") });
  const secrets = () => [board.device("token"), board.read("run/readpoint-card/host_key")];
  await board.boot();
  const first = secrets();

  for (const wrong of [key.slice(0, 100), readFileSync(login)]) {
    board.save("authorized_keys.txt", wrong);
    assert.match((await board.boot())[0], /not a whole SSH public key|holds a private key/);
    assert.deepEqual([board.read("run/readpoint-card/authorized_keys"), secrets()], [key, first]);
  }
  board.write(SERIAL, "10000000fedcba98\0");
  await board.boot();
  assert.equal(board.device("id"), "pi-10000000fedcba98");
  for (const [index, secret] of secrets().entries()) assert.notEqual(secret, first[index]);

  rmSync(board.path(`${CARD}/authorized_keys.txt`));
  await board.boot();
  assert.equal(board.read("run/readpoint-card/authorized_keys"), undefined);
});

test("an id can be added to a tree in any style", async () => {
  const json = JSON.stringify({
    version: 1,
    actors: { door: { type: "reader.llrp", at: "tcp://127.0.0.1:1" } },
  });
  for (const text of [
    json,
    TREE.trim(),
    `---\n${TREE}...\n`,
    `${TREE}  # the end`,
    TREE.replace(/^/gm, "  "),
  ]) {
    const tree = await parseTree(withId({ name: "tree", text }), "tree", ".", {
      env: { READPOINT_ID: "pi-1" },
    });
    assert.equal(tree.id, "pi-1");
  }
});

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { needs, program } from "../../support/needs.ts";
import { runToEnd } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";

const TOOLS = needs("mcopy", "mkfs.vfat", "sfdisk");
const TREE = `version: 1\nactors:\n  door: { type: reader.llrp, at: "tcp://127.0.0.1:5084" }\n`;

function desk(t, files) {
  const cwd = scratch();
  for (const [path, content] of Object.entries({ "card.img": "", "README.txt": "Hello", ...files })) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), content);
  }
  const run = (name, args, input) => execFileSync(program(name), args, { cwd, input, encoding: "utf8" });
  const fat = (tool, ...args) => run(tool, ["-i", "card.img@@1M", ...args]);
  truncateSync(join(cwd, "card.img"), 40 * 2 ** 20);
  run("sfdisk", ["--quiet", "card.img"], "start=2048, type=c\n");
  run("mkfs.vfat", ["-F", "32", "--offset", "2048", "card.img"]);
  fat("mmd", "::/readpoint");
  fat("mcopy", "README.txt", "::/readpoint/");
  return {
    fat,
    bytes: () => readFileSync(join(cwd, "card.img")),
    list: () => fat("mdir", "-b", "-/", "::/").replaceAll("::/readpoint/", "").trim().split("\n").sort(),
    readpoint: (...args) => runToEnd(t, args, { cwd }),
  };
}

const MODULE = `import { defineActor } from "readpoint";
import * as v from "valibot";
import { createMachine } from "xstate";
import { version } from "./version.ts";
export default defineActor({ kind: "filter", version, settings: v.object({}), consumes: ["reads"], logic: createMachine({}) });`;

test(
  "the tree goes in with the files that it names and no others, in place of the old ones",
  TOOLS,
  async (t) => {
    const { fat, list, readpoint } = desk(t, {
      "dock.yaml": `${TREE}  own: { type: ./own.mts, from: door }\ntrust: ops.pub\nmqtt: { url: "\${URL}" }\n`,
      "own.mts": MODULE,
      "version.ts": "export const version: number = 1;",
      "site.env": "URL=mqtt://127.0.0.1:1883",
      "net.yaml": "ntp: 192.0.2.1",
      "plain.yaml": `${TREE}id: dock-2\n`,
    });
    await readpoint("keygen", "ops");
    const first = await readpoint(
      "image",
      "card.img",
      "--tree",
      "dock.yaml",
      "--env",
      "site.env",
      "--network",
      "net.yaml",
    );
    assert.match(first.stdout, /serial number names/, first.stderr);
    assert.deepEqual(list(), [
      "README.txt",
      "gateway.env",
      "gateway.yaml",
      "network.yaml",
      "ops.pub",
      "own.mts",
    ]);
    assert.equal(fat("mtype", "::/readpoint/network.yaml"), "ntp: 192.0.2.1");

    const second = await readpoint("image", "card.img", "--tree", "plain.yaml", "--json");
    assert.deepEqual(JSON.parse(second.stdout), { file: "card.img", id: "dock-2", files: ["gateway.yaml"] });
    assert.deepEqual(list(), ["README.txt", "gateway.yaml"]);
  },
);

test("what is wrong is named, and the image stays as it was", TOOLS, async (t) => {
  const { bytes, readpoint } = desk(t, {
    "dock.yaml": TREE,
    "wrong.yaml": TREE.replace("llrp", "lrp"),
    "site/outside.yaml": `${TREE}trust: ../ops.pub\n`,
    "card.img.gz": gzipSync("image"),
  });
  await readpoint("keygen", "ops");
  const before = bytes();
  for (const [args, message] of [
    [["card.img", "--tree", "wrong.yaml"], /^wrong\.yaml:3: .*reader\.llrp/],
    [["card.img", "--tree", "site/outside.yaml"], /"\.\.\/ops\.pub" cannot go onto the card/],
    [["card.img", "--tree", "dock.yaml", "--ssh-key", "ops.key"], /^ops\.key holds a private key/],
    [["card.img.gz", "--tree", "dock.yaml"], /is compressed\. Unpack it with "gunzip/],
    [["/dev/null", "--tree", "dock.yaml"], /never writes to a device/],
    [["dock.yaml", "--tree", "dock.yaml"], /not a readpoint image/],
  ]) {
    const { code, stderr } = await readpoint("image", ...args);
    assert.match(stderr, message);
    assert.equal(code, 1);
  }
  assert.ok(bytes().equals(before));
});

// The built image, and copies of it that stand for flashed cards.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, runToEnd } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";

const { version } = JSON.parse(readFileSync(`${ROOT}package.json`, "utf8"));
export const IMAGE = `${ROOT}dist/readpoint_${version}_arm64.img`;

export function run(command, ...args) {
  return execFileSync(command, args, { encoding: "utf8", maxBuffer: 2 ** 28, stdio: "pipe" });
}

export function partitions(image) {
  return JSON.parse(run("sfdisk", "--json", image)).partitiontable.partitions;
}

export function onFat(image, tool, ...args) {
  return run(tool, "-i", `${image}@@${partitions(image)[0].start * 512}`, ...args);
}

/** A folder with the files of the FAT partition. */
export function bootFiles(image) {
  const folder = scratch();
  onFat(image, "mcopy", "-s", "::/*", folder);
  return folder;
}

/** A 4 GiB card with this tree, on which `ops.key` may push and the key `login` may log in. */
export async function flash(t, tree) {
  const folder = scratch();
  const file = join(folder, "card.img");
  run("cp", "--sparse=always", IMAGE, file);
  writeFileSync(join(folder, "gateway.yaml"), tree);
  run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", join(folder, "login"));
  for (const args of [
    ["keygen", "ops"],
    ["image", file, "--tree", "gateway.yaml", "--ssh-key", "login.pub"],
  ]) {
    const { code, stderr } = await runToEnd(t, args, { cwd: folder });
    assert.equal(code, 0, stderr);
  }
  truncateSync(file, 4 * 2 ** 30);
  return {
    folder,
    file,
    read: (name) => onFat(file, "mtype", `::/readpoint/${name}`),
    list: () => onFat(file, "mdir", "-b", "::/readpoint"),
    save(name, content) {
      writeFileSync(join(folder, "saved"), content);
      onFat(file, "mcopy", "-o", join(folder, "saved"), `::/readpoint/${name}`);
    },
  };
}

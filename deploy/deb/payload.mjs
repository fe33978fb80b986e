// Gathers what runs on the target: Node, the built product, and its dependencies as the lock file has them.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";

const NODE_VERSION = "24.24.0";
/** It stands in for `node:sqlite`, which this Node has. */
const NOT_NEEDED = "node_modules/@photostructure/sqlite";
const NEVER_RUN = /\.(map|[cm]?ts|md|markdown|c|cc|cpp|h|gyp|gypi)$/i;
const NOTICE = /licen[cs]e|notice|copying/i;

const npm = (cwd, ...args) =>
  execFileSync("npm", [...args, "--prefer-offline", "--loglevel=error"], { cwd, encoding: "utf8" });

export function addNode(home, cpu) {
  const archive = npm(home, "pack", `node-linux-${cpu}@${NODE_VERSION}`).trim();
  const members = ["package/bin/node", "package/LICENSE"];
  const renames = ["--transform=s,.*/node$,node,", "--transform=s,.*/LICENSE,LICENSE.node,"];
  execFileSync("tar", ["--extract", "--no-same-owner", "--file", archive, ...renames, ...members], {
    cwd: home,
  });
  rmSync(join(home, archive));
}

export function addProduct(home, cpu) {
  mkdirSync(home, { recursive: true });
  for (const path of [
    "package.json",
    "package-lock.json",
    "dist/lib",
    "docs",
    "deploy/examples",
    "deploy/mosquitto",
  ]) {
    cpSync(path, join(home, path), { recursive: true });
  }
  const target = ["--os=linux", `--cpu=${cpu}`, "--libc=glibc"];
  npm(home, "ci", "--omit=dev", "--ignore-scripts", "--no-bin-links", "--no-audit", "--no-fund", ...target);

  // npm also installs optional peers that only development uses, such as the TypeScript compiler.
  const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));
  const unused = Object.keys(packages).filter(
    (path) => packages[path].devOptional || /node_modules\/@(types|typescript)\//.test(path),
  );
  const lockFiles = ["package-lock.json", "node_modules/.package-lock.json"];
  for (const path of [...unused, NOT_NEEDED, ...lockFiles]) remove(join(home, path));

  for (const path of readdirSync(join(home, "node_modules"), { recursive: true })) {
    if (isDeadWeight(path, cpu)) remove(join(home, "node_modules", path));
  }
}

function isDeadWeight(path, cpu) {
  const name = basename(path);
  if (basename(dirname(path)) === "prebuilds") return name !== `linux-${cpu}`;
  return /\bmusl\.node$/.test(name) || (NEVER_RUN.test(name) && !NOTICE.test(name));
}

function remove(path) {
  rmSync(path, { recursive: true, force: true });
}

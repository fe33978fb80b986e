// Gathers what runs on the target: Node, the built product, and its dependencies as the lock file has them.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";

const NODE_VERSION = "24.24.0";
/** Debian 12 has no Node 24. These npm packages are not the Node project's own, so only the tested bytes are taken. */
const NODE_SHA512 = {
  arm64: "pxQg6NSyNSbDkc/kp1M+AiVWL5piml+GwA7qVlho/cwdJ/7EHbxWGlyM4rnaDtsSN6opRIRQb3mt0tzoslDotQ==",
  x64: "xYN4A7XAcYxmqIBttSk7fqc+bJzsZoID7vOkRt0Q15P21Sjc9NdoOQWk94YYs8LQNaCUhN7P0Kz0quC7Q6+/TA==",
};
/** It stands in for `node:sqlite`, which this Node has. */
const NOT_NEEDED = "node_modules/@photostructure/sqlite";
const NEVER_RUN = /\.(map|[cm]?ts|md|markdown|c|cc|cpp|h|gyp|gypi)$/i;
const NOTICE = /licen[cs]e|notice|copying/i;

const npm = (cwd, ...args) =>
  execFileSync("npm", [...args, "--prefer-offline", "--loglevel=error"], { cwd, encoding: "utf8" });

export function addNode(home, cpu) {
  const archive = npm(home, "pack", `node-linux-${cpu}@${NODE_VERSION}`).trim();
  const digest = createHash("sha512")
    .update(readFileSync(join(home, archive)))
    .digest("base64");
  if (digest !== NODE_SHA512[cpu]) {
    throw new Error(`${archive} has the SHA-512 ${digest}, which is not the one in deploy/deb/payload.mjs.`);
  }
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

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import {
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { HOME, pack } from "../../deploy/deb/pack.mjs";
import { needs } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";

const tools = needs("dpkg", "systemd-sysusers", "systemd-analyze");
const TOOLS = process.getuid() === 0 ? tools : { skip: "only root can give files to the service's user" };
const ENABLED = "etc/systemd/system/multi-user.target.wants/readpoint.service";

/** An empty system, for packages with the real units and scripts but a one-line product. */
function system() {
  const root = scratch();
  for (const folder of ["etc", "var/lib/dpkg"]) mkdirSync(join(root, folder), { recursive: true });
  const flags = ["--root", root, "--log", "/dev/null", "--force-depends,script-chrootless"];
  const dpkg = (...args) => execFileSync("dpkg", [...flags, ...args], { stdio: "pipe" });
  function install(version) {
    const [content, file] = [scratch(), join(scratch(), "readpoint.deb")];
    mkdirSync(join(content, HOME), { recursive: true });
    writeFileSync(join(content, HOME, "version"), version);
    pack(content, { version, arch: "all", description: "A test" }, file);
    dpkg("--install", file);
  }
  return { root, dpkg, install, at: (path) => join(root, path) };
}

test("an upgrade and a purge keep settings and data, and a disabled gateway stays so", TOOLS, () => {
  const { at, dpkg, install } = system();
  install("1.0.0");
  const [, uid] = /^readpoint:x:(\d+):/m.exec(readFileSync(at("etc/passwd"), "utf8"));
  assert.equal(statSync(at("var/lib/readpoint")).uid, Number(uid));
  assert.equal(readlinkSync(at("etc/readpoint/data")), "/var/lib/readpoint");

  const own = ["etc/readpoint/gateway.yaml", "var/lib/readpoint/readpoint.db"];
  for (const path of own) writeFileSync(at(path), path);
  rmSync(at(ENABLED));
  install("1.1.0");
  assert.equal(readFileSync(at(`${HOME}/version`), "utf8"), "1.1.0");
  assert.throws(() => lstatSync(at(ENABLED)), /ENOENT/);

  dpkg("--purge", "readpoint");
  assert.equal(existsSync(at(HOME)), false);
  for (const path of own) assert.equal(readFileSync(at(path), "utf8"), path);
});

test("systemd finds no fault in the units", TOOLS, () => {
  const { root, at, install } = system();
  install("1.0.0");
  writeFileSync(at("usr/lib/systemd/system/sysinit.target"), "[Unit]\nDescription=Start-up\n");
  mkdirSync(at("bin"));
  writeFileSync(at("bin/kill"), "", { mode: 0o755 });
  const units = ["readpoint.service", "readpoint-hub.service"];
  const { status, stderr } = spawnSync(
    "systemd-analyze",
    ["verify", "--man=no", `--root=${root}`, ...units],
    { encoding: "utf8" },
  );
  assert.deepEqual([status, stderr], [0, ""]);
});

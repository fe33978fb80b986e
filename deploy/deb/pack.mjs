// Turns a folder that holds the product into a Debian package, with its units and scripts.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** Where the product lies in the package. */
export const HOME = "usr/lib/readpoint";

const UNITS = "usr/lib/systemd/system";
const SOURCES = {
  DEBIAN: "DEBIAN",
  [`${HOME}/readpoint`]: "readpoint.sh",
  [`${UNITS}/readpoint.service`]: "../systemd/readpoint.service",
  [`${UNITS}/readpoint.service.d/common.conf`]: "../systemd/common.conf",
  [`${UNITS}/readpoint-hub.service`]: "../systemd/readpoint-hub.service",
  [`${UNITS}/readpoint-hub.service.d/common.conf`]: "../systemd/common.conf",
  "usr/lib/sysusers.d/readpoint.conf": "readpoint.sysusers",
  "usr/lib/tmpfiles.d/readpoint.conf": "readpoint.tmpfiles",
  "usr/lib/udev/rules.d/60-readpoint.rules": "readpoint.rules",
  "usr/share/doc/readpoint/copyright": "../../LICENSE",
};

export function pack(root, { version, arch, description }, file) {
  for (const [path, source] of Object.entries(SOURCES)) {
    cpSync(fileURLToPath(new URL(source, import.meta.url)), join(root, path), { recursive: true });
  }
  mkdirSync(join(root, "usr/bin"));
  symlinkSync("../lib/readpoint/readpoint", join(root, "usr/bin/readpoint"));

  const control = {
    Package: "readpoint",
    // To Debian, "~" marks a version before a release.
    Version: version.replace("-", "~"),
    Architecture: arch,
    Maintainer: "The readpoint project",
    "Installed-Size": Number.parseInt(execFileSync("du", ["-sk", root], { encoding: "utf8" }), 10),
    Depends: "libc6 (>= 2.28), libstdc++6, procps, systemd (>= 252), udev",
    Recommends: "gpiod",
    Section: "net",
    Priority: "optional",
    Description: description,
  };
  const lines = Object.entries(control).map(([field, value]) => `${field}: ${value}\n`);
  writeFileSync(join(root, "DEBIAN/control"), lines.join(""));

  // The builder's umask must not decide who can read the product.
  execFileSync("chmod", ["-R", "u=rwX,go=rX", root]);
  execFileSync("dpkg-deb", ["--root-owner-group", "-Zzstd", "-z9", "--build", root, file]);
}

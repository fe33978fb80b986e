// Test options that skip, with the reason, where something is missing. With CI=true they fail instead.
import { existsSync, readdirSync } from "node:fs";
import { delimiter, join } from "node:path";

const vectors = process.env.READPOINT_VECTORS;

export function vector(...path) {
  return join(vectors ?? "", ...path);
}

/** Debian keeps PostgreSQL's programs off the path, in a folder for each version. */
export function postgresProgram(name) {
  const root = "/usr/lib/postgresql";
  const newestFirst = existsSync(root) ? readdirSync(root).sort((a, b) => b - a) : [];
  const folder = newestFirst.map((it) => join(root, it, "bin")).find((it) => existsSync(join(it, "initdb")));
  return folder && join(folder, name);
}

export function program(name) {
  if (name === "postgres") return postgresProgram(name);
  const folders = [...process.env.PATH.split(delimiter), "/usr/sbin"];
  return folders.map((folder) => join(folder, name)).find(existsSync);
}

/** `test("…", needs("vectors", "tshark"), …)`: "vectors", or programs by name. */
export function needs(...things) {
  const missing = things.flatMap((thing) => {
    if (thing !== "vectors") return program(thing) ? [] : [`${thing} is not installed`];
    return vectors && existsSync(vectors) ? [] : ["READPOINT_VECTORS names no folder of test vectors"];
  });
  if (missing.length === 0) return { skip: false };
  if (process.env.CI === "true") throw new Error(missing.join("; "));
  return { skip: missing.join("; ") };
}

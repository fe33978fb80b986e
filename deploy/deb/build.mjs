// Writes dist/readpoint_<version>_<arch>.deb, and prints its path.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { HOME, pack } from "./pack.mjs";
import { addNode, addProduct } from "./payload.mjs";

const CPUS = new Map([
  ["arm64", "arm64"],
  ["amd64", "x64"],
]);

const { arch = "arm64" } = parseArgs({ options: { arch: { type: "string" } } }).values;
const cpu = CPUS.get(arch);
if (!cpu) {
  console.error(`There is no package for "${arch}". Give --arch arm64 or --arch amd64.`);
  process.exit(2);
}

await import("../ready.mjs");
const { version, description } = JSON.parse(readFileSync("package.json", "utf8"));
const file = `dist/readpoint_${version}_${arch}.deb`;
const root = mkdtempSync(join(tmpdir(), "readpoint-deb-"));
try {
  addProduct(join(root, HOME), cpu);
  addNode(join(root, HOME), cpu);
  pack(root, { version, arch, description }, file);
} finally {
  rmSync(root, { recursive: true, force: true });
}
console.log(file);

// Runs every *.test.ts under test/, or those whose path contains one of the arguments.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { needs } from "./support/needs.ts";
import { startCluster } from "./support/postgres.ts";

const wanted = process.argv.slice(2);
const files = readdirSync("test", { recursive: true })
  .map((file) => `test/${file}`)
  .filter((file) => file.endsWith(".test.ts"))
  .filter((file) => wanted.length === 0 || wanted.some((part) => file.includes(part)))
  .sort();

if (files.length === 0) {
  console.error(`No test file's path contains ${wanted.join(" or ")}.`);
  process.exit(2);
}
// One cluster serves every test file, and ends with this process.
if (!needs("postgres").skip) process.env.READPOINT_TEST_CLUSTER = (await startCluster()).url;

const flags = ["--test", "--test-reporter=spec", "--test-concurrency=3", "--test-timeout=300000"];
const { status } = spawnSync(process.execPath, ["--import", "tsx", ...flags, ...files], { stdio: "inherit" });
process.exit(status ?? 1);

// Bundles the command and the library into dist/lib; with --types, also writes the declarations.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
// npm also runs `prepare` in an installed copy that a project links to. That one is built, and has no source.
if (!existsSync("runtime")) process.exit();

rmSync("dist/lib", { recursive: true, force: true });
const { bundleAll } = await import("./bundle.mjs");
await bundleAll("dist/lib");
chmodSync("dist/lib/readpoint.cjs", 0o755);
cpSync("runtime/cli/templates", "dist/lib/templates", { recursive: true });
await import("./build-console.mjs");

if (process.argv.includes("--types")) {
  rmSync("dist/types", { recursive: true, force: true });
  const flags = ["--project", "deploy/tsconfig.types.json"];
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...flags], { stdio: "inherit" });
}

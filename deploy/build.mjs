// Bundles the command and the library into dist/lib; with --types, also writes the declarations.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
// npm also runs `prepare` in an installed copy that a project links to. That one is built, and has no source.
if (!existsSync("runtime")) process.exit();

const { version } = JSON.parse(readFileSync("package.json", "utf8"));

rmSync("dist/lib", { recursive: true, force: true });
await build({
  entryPoints: {
    readpoint: "runtime/cli/main.ts",
    index: "runtime/index.ts",
    testing: "runtime/testing.ts",
    worker: "runtime/workers/inside/worker.ts",
  },
  outdir: "dist/lib",
  bundle: true,
  // Each dynamic import becomes a chunk, so a gateway loads only what its tree names.
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
  define: { READPOINT_VERSION: JSON.stringify(version) },
  logLevel: "warning",
});
chmodSync("dist/lib/readpoint.js", 0o755);
cpSync("runtime/cli/templates", "dist/lib/templates", { recursive: true });
await import("./build-console.mjs");

if (process.argv.includes("--types")) {
  rmSync("dist/types", { recursive: true, force: true });
  const flags = ["--project", "deploy/tsconfig.types.json"];
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", ...flags], { stdio: "inherit" });
}

// Bundles the console's page into dist/lib/console, gzipped as it is served.
import { mkdirSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const outdir = "dist/lib/console";
const { outputFiles } = await build({
  entryPoints: ["main.tsx", "index.html", "icon.svg"].map((name) => `runtime/console/page/${name}`),
  outdir,
  loader: { ".html": "copy", ".svg": "copy" },
  bundle: true,
  minify: true,
  format: "esm",
  target: ["chrome111", "firefox115", "safari16.4"],
  write: false,
  logLevel: "warning",
});
mkdirSync(outdir, { recursive: true });
for (const { path, contents } of outputFiles) writeFileSync(`${path}.gz`, gzipSync(contents, { level: 9 }));

// How the source and the packages that it uses become dist/lib.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const { version, dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

/** Every gateway loads these, and from a bundle they take less memory and time than from node_modules. */
const BUNDLED_DEPENDENCIES = ["xstate", "valibot", "mqtt", "cbor-x"];

/** `build-console.mjs` bundles these. */
const IN_THE_CONSOLE = ["node_modules/preact"];

/** What the MQTT client loads at once but seldom needs is left to the installed copy, until it is called. */
const DEFERRED_BY_MQTT = {
  "./ws": `exports.streamBuilder = (...args) => require("mqtt/lib/connect/ws").streamBuilder(...args);`,
  "./socks": `module.exports = (...args) => require("mqtt/lib/connect/socks").default(...args);`,
  // For browsers only.
  "worker-timers": "",
};

const leanMqtt = {
  name: "lean-mqtt",
  setup(build) {
    build.onResolve({ filter: /^(\.\/ws|\.\/socks|worker-timers)$/ }, ({ path, importer }) =>
      /node_modules[\\/]mqtt[\\/]/.test(importer) ? { path, namespace: "deferred" } : undefined,
    );
    build.onLoad({ filter: /./, namespace: "deferred" }, ({ path }) => ({
      contents: DEFERRED_BY_MQTT[path],
    }));
    build.onResolve({ filter: /./, namespace: "deferred" }, ({ path }) => ({ path, external: true }));
    // A copy of Node's streams, for browsers.
    build.onResolve({ filter: /^readable-stream$/ }, () => ({ path: "node:stream", external: true }));
  },
};

const COMMON = {
  bundle: true,
  platform: "node",
  target: "node20",
  // V8 keeps the text of all that it loads. Names stay as they are, so stack traces can still be read.
  minifyWhitespace: true,
  lineLimit: 120,
  // Unused parts can be left out of an ES module only.
  mainFields: ["module", "main"],
  plugins: [leanMqtt],
  define: { READPOINT_VERSION: JSON.stringify(version) },
  metafile: true,
  logLevel: "warning",
};

/** Each dynamic import becomes a chunk, so a command loads only what it uses. */
const MODULES = {
  ...COMMON,
  format: "esm",
  splitting: true,
  // The bundled CommonJS packages call it.
  banner: {
    js: `import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);`,
  },
};

/** One function, for `runtime/cli/launch.ts` to call. A module in it is still run only when it is imported. */
const SCRIPT = {
  ...COMMON,
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { ...COMMON.define, "import.meta.url": "bundleUrl" },
  banner: { js: `(function (require, bundleUrl) { "use strict"; const module = {};` },
  footer: { js: "return module.exports; })" },
};

/** The file that `bin` names. As CommonJS it starts without Node's loader of ES modules. */
const BIN = {
  ...COMMON,
  format: "cjs",
  outExtension: { ".js": ".cjs" },
  define: { "import.meta.url": "bundleUrl" },
  banner: { js: `"use strict"; const bundleUrl = require("node:url").pathToFileURL(__filename).href;` },
  plugins: [
    {
      name: "commands-apart",
      setup: (build) =>
        build.onResolve({ filter: /^\.\/main\.ts$/ }, () => ({ path: "./main.js", external: true })),
    },
  ],
};

/** Returns the files that went in. */
async function bundle(style, outdir, entryPoints, external) {
  const { metafile } = await build({ ...style, entryPoints, outdir, external });
  return Object.keys(metafile.inputs);
}

/** esbuild leaves regular expressions as they are, and one such character doubles the text in V8's memory. */
function escapeNonAscii(file) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(file, readFileSync(file, "utf8").replace(/[\u0080-\uffff]/g, escaped));
}

function noticeOf(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|notice)/i.test(file))
    .map((file) => readFileSync(join(folder, file), "utf8").trim());
  const fallback = `By ${author?.name ?? author}. Its package holds no licence text.`;
  return `==== ${name} ${version} (${license}) ====\n\n${texts.join("\n\n") || fallback}\n`;
}

export async function bundleAll(outdir) {
  const installed = Object.keys(dependencies);
  const unbundled = installed.filter((name) => !BUNDLED_DEPENDENCIES.includes(name));
  const inputs = await Promise.all([
    bundle(BIN, outdir, { readpoint: "runtime/cli/bin.ts" }, []),
    bundle(MODULES, outdir, { main: "runtime/cli/main.ts" }, unbundled),
    bundle(SCRIPT, outdir, { gateway: "runtime/cli/run.ts" }, unbundled),
    // Apart, as it hands users' modules all of xstate and valibot, of which the command needs only some.
    bundle(MODULES, outdir, { worker: "runtime/workers/inside/worker.ts" }, unbundled),
    // A program that imports the library shares the installed xstate and valibot with it.
    bundle(MODULES, outdir, { index: "runtime/index.ts", testing: "runtime/testing.ts" }, installed),
  ]);
  escapeNonAscii(join(outdir, "gateway.js"));
  const folders = inputs.flat().flatMap((file) => file.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
  const notices = [...new Set([...folders, ...IN_THE_CONSOLE])].map(noticeOf).sort();
  writeFileSync(join(outdir, "THIRD-PARTY-NOTICES.txt"), notices.join("\n"));
}

// Starts `run.ts`, which is built as one script so that V8 can keep its compiled code between starts.
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { compileWithCache } from "./code-cache.ts";
import { keepHeapSmall } from "./small-heap.ts";

/** By then the functions that a start needs have run, and only those are kept. */
const SETTLED_MS = 2000;

/** Node ships these compiled, and V8 turns that code down once one of its flags has changed. */
const BUILT_INS = [
  "assert",
  "cluster",
  "dns",
  "fs/promises",
  "http",
  "perf_hooks",
  "timers/promises",
  "tls",
  "tty",
  "worker_threads",
  "zlib",
];

/** As `deploy/bundle.mjs` wraps it. */
type Bundle = (require: NodeJS.Require, url: string) => { default(tree: string): Promise<void> };

export default async function launch(tree: string): Promise<void> {
  const url = new URL("gateway.js", import.meta.url);
  const require = createRequire(url);
  for (const name of BUILT_INS) require(`node:${name}`);
  keepHeapSmall();
  const { script, save } = compileWithCache(fileURLToPath(url));
  if (save) setTimeout(save, SETTLED_MS).unref();
  const bundle: Bundle = script.runInThisContext();
  await bundle(require, url.href).default(tree);
}

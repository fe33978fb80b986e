// The package as users get it: packed, unpacked outside the checkout, and used from there.
import assert from "node:assert/strict";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, relative } from "node:path";
import { test } from "node:test";
import Ajv from "ajv";
import { parse } from "yaml";
import { startLineShim } from "../../firmware-shims/line/shim.ts";
import { ROOT, start } from "../support/processes.ts";
import { freePort, scratch } from "../support/scratch.ts";
import { item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const KINDS = ["filter", "connector", "reader"];
const outside = scratch();
const installed = join(outside, "node_modules/readpoint");
const bin = join(installed, "dist/lib/readpoint.cjs");
const text = (...path) => readFileSync(join(...path), "utf8");

// With NODE_TEST_CONTEXT, a nested test run would report to this one and exit 0 whatever happens.
const { NODE_TEST_CONTEXT: _, ...inherited } = process.env;
const env = {
  ...inherited,
  npm_config_offline: "true",
  npm_config_update_notifier: "false",
  npm_config_cache: scratch(),
};

async function succeeds(t, cwd, command, ...args) {
  const run = start(t, command, args, { cwd, env });
  assert.equal(await run.exited, 0, run.stdout + run.stderr);
  return run.stdout;
}
const node = (t, cwd, ...args) => succeeds(t, cwd, process.execPath, ...args);

function link(packages, folder) {
  for (const name of packages) {
    const path = join(folder, "node_modules", name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(join(ROOT, "node_modules", name), path);
  }
}

/** Packing builds, so it is done in a copy: other tests are running from dist/. */
async function install(t) {
  const copy = scratch();
  const filter = (path) => !/^(node_modules|dist|test|\.git)$/.test(relative(ROOT, path));
  cpSync(ROOT, copy, { recursive: true, filter });
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"));
  await succeeds(t, copy, "npm", "pack");
  const tarball = readdirSync(copy).find((file) => file.endsWith(".tgz"));
  mkdirSync(installed, { recursive: true });
  await succeeds(t, copy, "tar", "xzf", tarball, "--strip-components=1", "-C", installed);
  // As under pnpm, a project cannot see readpoint's own dependencies.
  link(Object.keys(JSON.parse(text(installed, "package.json")).dependencies), installed);
  link(["tsx", "@types/node"], outside);
}

/** Joins the code blocks whose first line is a comment with the same file name. */
function extractGuide(folder) {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  for (const [, code] of text(installed, "docs/writing-actors.md").matchAll(/```(?:ts|yaml)\n(.*?)```/gs)) {
    const [, file] = /^(?:\/\/|#) (\S+)\n/.exec(code) ?? [];
    if (file) writeFileSync(join(folder, file), code, { flag: "a" });
  }
}

async function readsInGateway(t, folder) {
  const port = await freePort();
  const shim = await startLineShim({ port, tags: [item(5).hex] });
  t.after(() => shim.close());
  writeFileSync(join(folder, "tree.yaml"), text(folder, "tree.yaml").replace(":4001", `:${port}`));
  const gateway = start(t, process.execPath, [bin, "run", "tree.yaml"], { cwd: folder });
  const log = join(folder, "reads.jsonl");
  const reads = () =>
    (existsSync(log) ? text(log).split("\n").slice(0, -1) : []).flatMap(
      (line) => JSON.parse(line).reads ?? [],
    );
  await until("a read in the file", () => reads().length > 0 || gateway.child.exitCode !== null);
  assert.equal(await gateway.kill("SIGTERM"), 0, gateway.stderr);
  assert.equal(reads()[0].id, item(5).id);
}

test("the packed package", async (t) => {
  await install(t);
  const guide = join(outside, "guide");
  extractGuide(guide);

  await t.test("holds no sources or tests", () => {
    assert.deepEqual(readdirSync(installed).sort(), [
      "LICENSE",
      "README.md",
      "deploy",
      "dist",
      "docs",
      "node_modules",
      "package.json",
    ]);
    assert.deepEqual(readdirSync(join(installed, "dist/types")).sort(), ["actors", "drivers", "runtime"]);
  });

  await t.test("holds the example trees with their files, and the broker's settings", () => {
    for (const folder of ["deploy/examples", "deploy/mosquitto"]) {
      const listing = (root) => readdirSync(join(root, folder), { recursive: true }).sort();
      assert.deepEqual(listing(installed), listing(ROOT));
    }
  });

  await t.test("is imported without starting anything or loading a heavy package", async (t) => {
    const probe = `
      const traces = () => JSON.stringify([process.eventNames(), Object.keys(globalThis)]);
      const before = traces();
      await import("readpoint");
      const { cache } = (await import("node:module")).createRequire(process.cwd() + "/");
      const heavy = Object.keys(cache).filter((file) => /\\/(mqtt|pino|serialport|esbuild|yaml|pg|aedes)\\//.test(file));
      console.log(JSON.stringify([traces() === before, heavy]));`;
    assert.deepEqual(JSON.parse(await node(t, outside, "--input-type=module", "-e", probe)), [true, []]);
  });

  for (const kind of KINDS) {
    await t.test(`scaffolds a ${kind} that passes its test, check and the editors' schema`, async (t) => {
      await node(t, outside, bin, "new", kind, `my-${kind}`);
      const project = join(outside, `my-${kind}`);
      const { dependencies } = JSON.parse(text(project, "package.json"));
      assert.match(dependencies.readpoint, /^file:.*node_modules\/readpoint$/);
      assert.match(await succeeds(t, project, "npm", "test"), /pass [1-9]/);
      await node(t, project, bin, "check", "tree.yaml");
      const tree = text(project, "tree.yaml");
      const [, schema] = /^# yaml-language-server: \$schema=(.+)/.exec(tree);
      assert.ok(new Ajv({ strict: false }).validate(JSON.parse(text(outside, schema)), parse(tree)));
    });
  }

  await t.test("runs the guide's test", async (t) => {
    assert.match(await node(t, guide, "--import", "tsx", "--test", "confirm.test.ts"), /pass 2/);
  });

  await t.test("type-checks with all these projects, its own declarations included", async (t) => {
    const compilerOptions = { skipLibCheck: false, noUncheckedIndexedAccess: true };
    const config = { extends: "./my-filter/tsconfig.json", compilerOptions, include: ["*/*.ts"] };
    writeFileSync(join(outside, "tsconfig.json"), JSON.stringify(config));
    const misuse = `import { defineActor, type Read } from "readpoint";
      // @ts-expect-error
      export const read: Read = { hex: 5 };
      // @ts-expect-error
      defineActor({});`;
    writeFileSync(join(guide, "misuse.ts"), misuse);
    await node(t, outside, join(ROOT, "node_modules/typescript/bin/tsc"));
  });

  for (const project of ["my-filter", "my-reader", "guide"]) {
    await t.test(`runs ${project} in a gateway`, (t) => readsInGateway(t, join(outside, project)));
  }
});

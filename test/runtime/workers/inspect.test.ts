import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { scratch } from "../../support/scratch.ts";
import { parse, refuses, specOf, withActors } from "../definitions/support.ts";
import { counterSource } from "./support.ts";

function project(modules) {
  const folder = scratch();
  for (const [name, source] of Object.entries(modules))
    writeFileSync(join(folder, name), counterSource(source));
  return { folder };
}

const DOOR = "door: { type: reader.test }";
const PICKY = {
  top: "process.env.MODULE_RAN = 'yes'; globalThis.moduleRan = true;",
  more: `settings: v.strictObject({ times: v.number(), test: v.optional(v.pipe(v.string(), v.transform((text) => () => text))) }),
    check: ({ times }, { resolve, readers }) =>
      times === 13 ? [{ path: ["times"], message: [...readers.keys(), resolve("x")].join(" ") }] : [],`,
};

test("one worker checks all the modules of a tree, and none of their code runs here", async (t) => {
  let workers = 0;
  // On Node 24, tsx starts a worker too. Only ours are watched for their exit.
  const count = (worker) => worker.listenerCount("exit") > 0 && workers++;
  process.on("worker", count);
  t.after(() => process.off("worker", count));
  const text = withActors(
    DOOR,
    "a: { type: ./a.ts, from: door, times: '3', test: 7 }",
    "b: { type: ./b.ts, from: a }",
  );
  const tree = await parse(text, project({ "a.ts": PICKY, "b.ts": {} }));
  assert.deepEqual(specOf(tree, "a").settings.input, { times: 3, test: "7" });
  assert.deepEqual([workers, globalThis.moduleRan, process.env.MODULE_RAN], [1, undefined, undefined]);
});

test("a module's settings and its check give located problems", () =>
  refuses(
    withActors(
      DOOR,
      "a: { type: ./a.ts, from: door, times: many }",
      "b: { type: ./a.ts, form: door, tims: 2 }",
      "c: { type: ./a.ts, from: door, times: 13 }",
      "d: { type: ./a.ts, from: door, times: 1, heap: 1MiB }",
      "e: { type: filter.epc, from: door, heap: 64MiB }",
    ),
    [
      [5, /"many"/],
      [6, /"form".*"from"/],
      [6, /"tims".*"times"/],
      [7, /^door \/.*\/x$/],
      [8, /from 16MiB to 4096MiB/],
      [9, /"heap" is not a setting/],
    ],
    project({ "a.ts": PICKY }),
  ));

test("a module that loops as it loads is a problem, and the next is still checked", () =>
  refuses(
    withActors(DOOR, "a: { type: ./a.ts, from: door }", "b: { type: ./b.ts, from: door, times: x }"),
    [
      [5, /did not yield for 5 s/],
      [6, /"x"/],
    ],
    project({ "a.ts": { top: "for (;;);" }, "b.ts": PICKY }),
  ));

test("a check that eats memory is a problem of its own actor alone", () =>
  refuses(
    withActors(
      DOOR,
      "a: { type: ./a.ts, from: door, heap: 32MiB }",
      "b: { type: ./b.ts, from: a, heap: 32MiB }",
    ),
    [[6, /failed to check its settings.*Buffers grew past 32MiB/]],
    project({
      "a.ts": {},
      "b.ts": { more: "check() { for (const all = []; ; ) all.push(Buffer.alloc(1e6)); }," },
    }),
  ));

import assert from "node:assert/strict";
import * as v from "valibot";
import { createMachine } from "xstate";
import { defineActor } from "../../../actors/kit/define-actor.ts";
import { parseTree, TreeError } from "../../../runtime/definitions/tree.ts";
import { flatten } from "../../../runtime/supervision/spec.ts";

/** A catalog entry whose machine does nothing. */
export function type(kind, consumes, emits?, entries = {}, more = {}) {
  const settings = v.strictObject(entries);
  const logic = createMachine({});
  const definition = defineActor({
    kind,
    version: 1,
    description: "",
    settings,
    consumes,
    emits,
    logic,
    ...more,
  });
  return async () => ({ default: definition });
}

export const catalog = {
  "reader.test": type("reader", [], ["reads", "status"], { at: v.optional(v.string()) }),
  "filter.epc": type("filter", ["reads", "view", "delta"]),
  "filter.smoothing": type("filter", ["reads", "status"], ["view", "status"]),
  "filter.delta": type("filter", ["view"], ["delta"]),
  "connector.all": type("connector", ["reads", "view", "delta", "status", "misc", "report"]),
  "connector.alarm": type("connector", ["status"]),
  "epcis.capture": type("connector", ["delta", "status"]),
  "trigger.test": type("trigger", [], ["misc"]),
};

/** A tree whose first actor is on line 4. */
export function withActors(...lines) {
  return `version: 1\nid: dock-1\nactors:\n${lines.map((line) => `  ${line}\n`).join("")}`;
}

export function parse(text, { folder = "/gateway", ...options } = {}) {
  return parseTree(text, "tree.yaml", folder, { catalog, env: {}, ...options });
}

export function specOf(tree, name) {
  return flatten(tree.root).find((spec) => spec.name === name);
}

/** Asserts that exactly these problems are found, each a line number and a pattern. */
export async function refuses(text, expected, options?) {
  const error = await parse(text, options).then(
    () => assert.fail("The tree was accepted"),
    (thrown) => thrown,
  );
  assert.ok(error instanceof TreeError, error.stack);
  assert.deepEqual(
    error.problems.map(({ line }) => line),
    expected.map(([line]) => line),
    error.message,
  );
  for (const [index, [, pattern]] of expected.entries()) assert.match(error.problems[index].message, pattern);
  return error;
}

import { createRequire, isBuiltin, SourceMap } from "node:module";
import { compileFunction } from "node:vm";
import * as v from "valibot";
import * as xstate from "xstate";
import type { ActorDefinition } from "../../../actors/kit/define-actor.ts";
import { EVENT_TYPES } from "../../../actors/kit/events.ts";
import { messageOf, quote } from "../../../drivers/errors.ts";
import { ModuleError, type ModuleFault, type SHARED_PACKAGES } from "../../definitions/bundle.ts";
import { expectationOf } from "../../definitions/schemas.ts";
import * as readpoint from "../../index.ts";

const FRAME_NAME = "readpoint-module";
const FRAME = `${FRAME_NAME}:(\\d+):(\\d+)`;
const MAP_PREFIX = "//# sourceMappingURL=data:application/json;base64,";

const KINDS = ["reader", "printer", "filter", "connector", "trigger", "service"] as const;
const eventTypes = v.array(v.picklist(EVENT_TYPES), `a list of ${EVENT_TYPES.join(", ")}`);
const has = (key: string) => (value: unknown) => typeof value === "object" && value !== null && key in value;

const FIELDS: Record<string, [schema: v.GenericSchema, wanted: string]> = {
  kind: [v.picklist(KINDS), expectationOf(v.picklist(KINDS))],
  version: [v.pipe(v.number(), v.integer()), "a whole number"],
  settings: [
    v.object({ kind: v.literal("schema"), async: v.literal(false) }),
    "a valibot schema that is not async",
  ],
  consumes: [eventTypes, eventTypes.message],
  emits: [v.optional(eventTypes), eventTypes.message],
  logic: [v.custom(has("getInitialSnapshot")), "an XState machine"],
};

const SHARED: Record<(typeof SHARED_PACKAGES)[number], unknown> = { readpoint, xstate, valibot: v };
const requireOwn = createRequire(import.meta.url);

/** The bundle that was run last. Stack traces are read by its source map. */
let latest = "";

function require(name: string): unknown {
  if (isBuiltin(name)) return requireOwn(name);
  const shared = name.replace(/^xstate\/(actions|actors|guards)$/, "xstate");
  if (Object.hasOwn(SHARED, shared)) return Reflect.get(SHARED, shared);
  throw new Error(`${quote(name)} is not available in a gateway`);
}

/** Where in the user's own files the first of the module's frames in a stack trace is. */
function origin(stack: string): ModuleFault["at"] {
  const [, line, column] = new RegExp(FRAME).exec(stack) ?? [];
  const start = latest.lastIndexOf(MAP_PREFIX);
  if (!line || start < 0) return undefined;
  const map = JSON.parse(Buffer.from(latest.slice(start + MAP_PREFIX.length), "base64").toString());
  const entry = new SourceMap(map).findEntry(Number(line) - 1, Number(column) - 1);
  if (!("originalSource" in entry)) return undefined;
  return { file: entry.originalSource, line: entry.originalLine + 1, column: entry.originalColumn + 1 };
}

/** A stack trace that names the user's files in place of the bundle. */
export function withOwnFiles(stack: string): string {
  return stack.replace(new RegExp(FRAME, "g"), (frame) => {
    const at = origin(frame);
    return at ? `${at.file}:${at.line}:${at.column}` : frame;
  });
}

function checkExport(exported: unknown): ActorDefinition {
  if (typeof exported !== "object" || exported === null || !("logic" in exported || "kind" in exported)) {
    throw new ModuleError([
      { message: 'It exports no actor. End it with "export default defineActor({ … })".' },
    ]);
  }
  const faults = Object.entries(FIELDS)
    .filter(([field, [schema]]) => !v.is(schema, Reflect.get(exported, field)))
    .map(([field, [, wanted]]) => ({ message: `In its definition, ${quote(field)} must be ${wanted}.` }));
  if (faults.length > 0) throw new ModuleError(faults);
  return exported as ActorDefinition;
}

/** Runs what `bundleModule` made and returns its definition. Only a worker may call this. */
export function evaluate(code: string): ActorDefinition {
  latest = code;
  const module: { exports: { default?: unknown } | null } = { exports: {} };
  try {
    const body = compileFunction(code, ["require", "module", "exports"], { filename: FRAME_NAME });
    body(require, module, module.exports);
  } catch (error) {
    const at = origin(error instanceof Error ? (error.stack ?? "") : "");
    throw new ModuleError([{ message: `The module threw while loading: ${messageOf(error)}`, at }]);
  }
  return checkExport(module.exports?.default);
}

import { createRequire, isBuiltin, SourceMap } from "node:module";
import { compileFunction, runInNewContext } from "node:vm";
import * as v from "valibot";
import type { ActorDefinition } from "../../actors/kit/define-actor.ts";
import { EVENT_TYPES } from "../../actors/kit/events.ts";
import { messageOf, quote } from "../../drivers/errors.ts";
import { ModuleError, type ModuleFault, type SHARED_PACKAGES } from "./bundle.ts";
import { expectationOf } from "./schemas.ts";

const LOAD_SECONDS = 5;
const FRAME_NAME = "readpoint-module";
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

async function sharedPackages(): Promise<Record<(typeof SHARED_PACKAGES)[number], unknown>> {
  return { readpoint: await import("../index.ts"), xstate: await import("xstate"), valibot: v };
}

/** Where in the user's own files an error was thrown. */
function origin(error: unknown, code: string): ModuleFault["at"] {
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  const [, line, column] = new RegExp(`${FRAME_NAME}:(\\d+):(\\d+)`).exec(stack) ?? [];
  const start = code.lastIndexOf(MAP_PREFIX);
  if (!line || start < 0) return undefined;
  const map = JSON.parse(Buffer.from(code.slice(start + MAP_PREFIX.length), "base64").toString());
  const entry = new SourceMap(map).findEntry(Number(line) - 1, Number(column) - 1);
  if (!("originalSource" in entry)) return undefined;
  return { file: entry.originalSource, line: entry.originalLine + 1, column: entry.originalColumn + 1 };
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

/**
 * Runs what `bundleModule` made, with all the rights of this process, and returns its definition.
 * It is compiled as a function because Node never frees an imported module.
 */
export async function loadBundle(code: string): Promise<ActorDefinition> {
  const shared = new Map(Object.entries(await sharedPackages()));
  const requireOwn = createRequire(import.meta.url);
  function require(name: string): unknown {
    const found = isBuiltin(name)
      ? requireOwn(name)
      : shared.get(name.replace(/^xstate\/(actions|actors|guards)$/, "xstate"));
    if (!found) throw new Error(`${quote(name)} is not available in a gateway`);
    return found;
  }

  const module: { exports: { default?: unknown } | null } = { exports: {} };
  try {
    const body = compileFunction(code, ["require", "module", "exports"], { filename: FRAME_NAME });
    const run = () => body(require, module, module.exports);
    runInNewContext("run()", { run }, { timeout: LOAD_SECONDS * 1000, displayErrors: false });
  } catch (error) {
    const message = v.is(v.object({ code: v.literal("ERR_SCRIPT_EXECUTION_TIMEOUT") }), error)
      ? `It was still loading after ${LOAD_SECONDS} s. Look for an endless loop.`
      : `The module threw while loading: ${messageOf(error)}`;
    throw new ModuleError([{ message, at: origin(error, code) }]);
  }
  return checkExport(module.exports?.default);
}

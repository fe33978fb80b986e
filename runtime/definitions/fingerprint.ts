// Tells whether an actor would behave the same, however its tree is laid out and wherever it came from.
import { createHash } from "node:crypto";
import type { ActorDefinition } from "../../actors/kit/define-actor.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import type { WorkerSpec } from "../supervision/spec.ts";
import { inspect } from "../workers/inspector.ts";
import { DEFAULT_HEAP } from "../workers/protocol.ts";
import { ModuleError } from "./bundle.ts";
import { moduleKeys, workerKeys } from "./common.ts";
import { isModuleDefinition } from "./load-bundle.ts";
import type { Path, Problems } from "./problems.ts";
import { type Survey, survey } from "./survey.ts";
import type { ActorType } from "./types.ts";
import { type Mapping, type Text, type Value, without } from "./values.ts";

/** What a setting's file holds, and the path to read it at. Throws a `ReadpointError` if it may not be used. */
export type FindFile = (name: Text) => { path: string; content: Uint8Array | undefined };

export type Prints = Pick<WorkerSpec, "fingerprint" | "codeHash" | "secrets">;

export function hashOf(content: string | Uint8Array): string {
  return createHash("sha256").update(content).digest("hex");
}

/** Without its source map, which moves with every comment. */
function hashOfCode(code: string): string {
  return hashOf(code.replace(/\n\/\/# sourceMappingURL=.*\n?$/, ""));
}

/** `written` is an actor without its `type`. */
export async function surveyActor(
  definition: ActorDefinition,
  written: Mapping,
  heap = DEFAULT_HEAP,
): Promise<Survey> {
  const settings = without(written, Object.keys(workerKeys.entries));
  if (!isModuleDefinition(definition)) return survey(definition.settings, settings);
  const own = without(settings, Object.keys(moduleKeys.entries));
  return inspect(definition.code, heap, ({ worker, id }) => worker.request("survey", id, own));
}

/** Points an actor's settings at the files that it is to read, and takes its fingerprint. */
export async function pinSettings(
  { type, definition }: ActorType,
  written: { map: Mapping; path: Path; heap: number },
  findFile: FindFile,
  problems: Problems,
): Promise<{ map: Mapping; prints: Prints }> {
  let { map } = written;
  let found: Survey;
  try {
    found = await surveyActor(definition, map, written.heap);
  } catch (error) {
    // Checking the settings meets the same fault in the schema, and lists it.
    if (error instanceof ModuleError) return { map, prints: {} };
    throw error;
  }
  const contents: string[] = [];
  for (const { name, path } of found.files) {
    try {
      const file = findFile(name);
      contents.push(JSON.stringify([path, file.content && hashOf(file.content)]));
      map = replacedIn(map, path, { ...name, text: file.path });
    } catch (error) {
      if (!(error instanceof ReadpointError)) throw error;
      problems.add(name, [...written.path, ...path], error.message);
      map = replacedIn(map, path, { ...name, kind: "broken" });
    }
  }
  const codeHash = isModuleDefinition(definition) ? hashOfCode(definition.code) : undefined;
  const facts = [codeHash ?? type, written.heap, found.canonical, contents.sort()];
  return { map, prints: { codeHash, secrets: found.secrets, fingerprint: hashOf(JSON.stringify(facts)) } };
}

function replacedIn(map: Mapping, [key, ...rest]: Path, by: Value): Mapping {
  const entries = map.entries.map((entry) =>
    entry.key === key ? { ...entry, value: replaced(entry.value, rest, by) } : entry,
  );
  return { ...map, entries };
}

function replaced(value: Value, path: Path, by: Value): Value {
  const [step, ...rest] = path;
  if (step === undefined) return by;
  if (typeof step === "string") return value.kind === "map" ? replacedIn(value, path, by) : value;
  // A lone value counts as a list of one.
  if (value.kind !== "list") return replaced(value, rest, by);
  return { ...value, items: value.items.map((item, at) => (at === step ? replaced(item, rest, by) : item)) };
}

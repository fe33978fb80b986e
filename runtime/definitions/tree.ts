import { dirname, resolve } from "node:path";
import { catalog as builtIn } from "../../actors/catalog.ts";
import type { Catalog } from "../../actors/kit/define-actor.ts";
import type { PrefixIndex } from "../../drivers/epc/segments.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import { readText } from "../../drivers/text.ts";
import type { SupervisorSpec } from "../supervision/spec.ts";
import { checkActors } from "./actors.ts";
import { readDocument } from "./document.ts";
import type { Environment } from "./environment.ts";
import { checkKeys } from "./keys.ts";
import { collectFrom, type Materials } from "./materials.ts";
import { Problems, START } from "./problems.ts";
import { readSectionFiles } from "./section-files.ts";
import { type Sections, sections, TREE_VERSION } from "./sections.ts";
import { LIMITS } from "./syntax.ts";
import { typeFinder } from "./types.ts";
import { validate } from "./validate.ts";
import { entryOf, type Mapping, show, without } from "./values.ts";

export { type Problem, TreeError } from "./problems.ts";

/** A checked tree file. `folder`, `data` and the paths in `trust` are absolute. */
export interface Tree extends Omit<Sections, "outbox" | "epc"> {
  /** As the user named it. */
  file: string;
  /** What the paths in it are relative to. */
  folder: string;
  outboxLimit: number;
  prefixIndex: PrefixIndex | undefined;
  root: SupervisorSpec;
  /** What it was made from. */
  text: string;
  materials: Materials;
}

export interface TreeOptions {
  env?: Environment;
  catalog?: Catalog;
}

/** Reads and checks a tree file, or throws a `TreeError` with every problem. It starts and writes nothing. */
export async function loadTree(path: string, options: TreeOptions = {}): Promise<Tree> {
  return parseTree(readTreeText(path), path, dirname(path), options);
}

export function readTreeText(path: string): string {
  try {
    return readText(path, LIMITS.bytes);
  } catch (error) {
    if (!(error instanceof ReadpointError)) throw error;
    const rest = error.message.slice(path.length);
    const [, line = 1, message = `The file${rest}`] = /^:(\d+): (.*)/.exec(rest) ?? [];
    throw new Problems(path).fatal({ ...START, line: Number(line) }, [], message);
  }
}

/** The same for text. `file` only labels the problems. */
export async function parseTree(
  text: string,
  file: string,
  folder: string,
  options: TreeOptions = {},
): Promise<Tree> {
  const { env = process.env, catalog = builtIn } = options;
  const problems = new Problems(file);
  const document = readDocument(text, env, problems);
  if (document.kind !== "map") {
    throw problems.fatal(
      document,
      [],
      'This is not a tree file, which is a map of "version", "id" and "actors".',
    );
  }
  const map = checkKeys(
    document,
    ["version", ...Object.keys(sections.entries), "actors"],
    "a section",
    [],
    problems,
  );
  checkVersion(map, file, problems);
  const settings = validate(sections, without(map, ["version", "actors"]), [], problems);
  const base = resolve(folder);
  const inFolder = (path: string) => resolve(base, path);
  const files = settings && readSectionFiles(settings, inFolder);

  const actors = entryOf(map, "actors")?.value;
  if (!actors)
    throw problems.fatal(map, [], '"actors" is missing. Add it, with a name and a type for each actor.');
  const { materials, findModule, findFile } = collectFrom(base, problems);
  const surroundings = {
    findType: typeFinder(catalog, problems, findModule),
    findFile,
    resolve: inFolder,
    hasMqtt: entryOf(map, "mqtt") !== undefined,
    hasHttp: entryOf(map, "http") !== undefined,
  };
  const root = await checkActors(actors, surroundings, problems);
  if (!settings || problems.count > 0) throw problems.toError();

  const { outbox, data, trust, epc: _, ...rest } = settings.output;
  return {
    ...rest,
    file,
    folder: base,
    data: inFolder(data),
    trust: trust.map(inFolder),
    outboxLimit: outbox.limit,
    prefixIndex: files?.prefixIndex,
    root,
    text,
    materials,
  };
}

function checkVersion(map: Mapping, file: string, problems: Problems): void {
  const value = entryOf(map, "version")?.value;
  const remedy = `Write "version: ${TREE_VERSION}".`;
  if (!value) {
    problems.add(map, [], `"version" is missing. ${remedy}`);
    return;
  }
  const version = value.kind === "text" ? Number(value.text) : undefined;
  if (version === TREE_VERSION || value.kind === "broken") return;
  if (version !== undefined && Number.isInteger(version) && version > TREE_VERSION) {
    // What else looks wrong may well be right in that version, so this is the only problem.
    const message = `Version ${show(value)} is newer than this readpoint, which reads version ${TREE_VERSION}. Upgrade readpoint.`;
    throw new Problems(file).fatal(value, ["version"], message);
  }
  problems.add(value, ["version"], `There is no version ${show(value)}. ${remedy}`);
}

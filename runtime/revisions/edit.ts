// Edits that come without a signature. They see no secret, and reach nothing that the running revision does not.
import { extname, resolve } from "node:path";
import { isInside } from "../../actors/triggers/for-uri.ts";
import type { Path } from "../definitions/problems.ts";
import { Problems, TreeError } from "../definitions/problems.ts";
import type { Tree } from "../definitions/tree.ts";
import { MODULE_PATH } from "../definitions/types.ts";
import { entryOf, partsOf, passwordIn, show, type Text, type Value } from "../definitions/values.ts";
import { workersOf } from "./belongings.ts";
import { type Gathered, locator, REVISION_FILE } from "./gather.ts";
import type { Loaded } from "./load.ts";
import { encodeRevision } from "./revision.ts";
import { actorsIn, cutActors, readUnresolved, type Written, writtenActors } from "./text.ts";

const MASK = "***";
const REFERENCE = /\$\{\w+\}/g;
/** Built-in settings that name something on the gateway's disk, though no file that travels. */
const READS_OR_RUNS = ["ca", "tools"];
const WRITES = ["path", "record"];
const OUTPUT_EXTENSIONS = [".jsonl", ".ndjson", ".csv", ".xml", ".txt", ".log", ".hex", ".rec"];

interface Secret {
  actor: string;
  path: Path;
  value: Text;
  masked: string;
}

function actorsOf(text: string): Written[] {
  const problems = new Problems(REVISION_FILE);
  return writtenActors(actorsIn(readUnresolved(text, problems), problems));
}

/** Without the indexes, since a lone value counts as a list of one. */
function keysIn(path: Path): string {
  return JSON.stringify(path.filter((step) => typeof step === "string"));
}

function secretsOf({ revision, root }: Loaded): Secret[] {
  const specs = workersOf(root);
  return actorsOf(revision.text).flatMap((actor) => {
    const secrets = (specs.get(actor.name)?.secrets ?? []).map(keysIn);
    return textsIn(actor.settings).flatMap(({ value, path }) => {
      const secret = secrets.includes(keysIn(path));
      const hidden = secret ? value.written : passwordIn(value.written);
      if (!hidden?.replace(REFERENCE, "")) return [];
      const masked = secret ? MASK : value.written.replace(`:${hidden}@`, `:${MASK}@`);
      return [{ actor: actor.name, path, value, masked }];
    });
  });
}

/** Writes other values in place of some. Aliases share a span, which is written once. */
function rewrite(text: string, values: [Text, string][]): string {
  const byStart = new Map(values.map(([{ span }, value]) => [span[0], { span, value }]));
  return [...byStart.values()]
    .sort((a, b) => b.span[0] - a.span[0])
    .reduce((result, { span: [start, end], value }) => {
      const last = start + result.slice(start, end).trimEnd().length;
      return result.slice(0, start) + JSON.stringify(value) + result.slice(last);
    }, text);
}

export function maskedText(running: Loaded): string {
  return rewrite(
    running.revision.text,
    secretsOf(running).map(({ value, masked }) => [value, masked]),
  );
}

function textsIn(value: Value, path: Path = []): { value: Text; path: Path }[] {
  if (value.kind === "text") return [{ value, path }];
  if (value.kind === "map")
    return value.entries.flatMap((entry) => textsIn(entry.value, [...path, entry.key]));
  return partsOf(value).flatMap((item, index) => textsIn(item, [...path, index]));
}

/** The running revision with another text, whose masked secrets are put back. Throws a `TreeError`. */
export function editRevision(source: string, running: Loaded, tree: Tree): Gathered {
  const { text, linesAbove } = cutActors(source, REVISION_FILE);
  const problems = new Problems(REVISION_FILE);
  const locate = locator(REVISION_FILE, linesAbove);
  const secrets = secretsOf(running);
  const known = new Set(running.revision.text.match(REFERENCE));
  const former = actorsOf(running.revision.text);
  const unmasked: [Text, string][] = [];
  const strays: [Text, Path][] = [];

  for (const actor of actorsOf(text)) {
    for (const { value, path } of textsIn(actor.settings)) {
      const complain = (message: string) => problems.add(value, [...actor.path, ...path], message);
      const stranger = value.hidden.find((reference) => !known.has(reference));
      if (stranger) complain(`The running revision does not use ${stranger}. Only a push can bring that in.`);
      if (value.written !== MASK && passwordIn(value.written) !== MASK) continue;
      const secret = secrets.find(
        ({ actor: owner, path: at, masked }) =>
          owner === actor.name && masked === value.written && String(at) === String(path),
      );
      if (secret) unmasked.push([value, secret.value.written]);
      else strays.push([value, [...actor.path, ...path]]);
    }
    checkPaths(actor, former, running, tree, problems);
  }
  // An alias of a secret is put back with its anchor.
  for (const [value, path] of strays.filter(([stray]) => !unmasked.some(([put]) => put === stray))) {
    problems.add(
      value,
      path,
      `"${MASK}" stands for a secret only where it was, and as it was. Write the secret out.`,
    );
  }
  if (problems.count > 0) throw new TreeError(problems.toError().problems.map(locate));
  return { bytes: encodeRevision({ ...running.revision, text: rewrite(text, unmasked) }), locate };
}

function checkPaths(
  actor: Written,
  former: Written[],
  running: Loaded,
  tree: Tree,
  problems: Problems,
): void {
  for (const key of [...READS_OR_RUNS, ...WRITES]) {
    const value = entryOf(actor.settings, key)?.value;
    const isFormer = ({ settings }: Written): boolean => {
      const old = entryOf(settings, key)?.value;
      return old?.kind === "text" && value?.kind === "text" && old.written === value.written;
    };
    const namesPath =
      key !== "path" || actor.type.text.toLowerCase() === "connector.file" || actor.type.hidden.length > 0;
    if (value?.kind !== "text" || !namesPath || MODULE_PATH.test(actor.type.text) || former.some(isFormer))
      continue;
    const where = [...actor.path, key];
    if (READS_OR_RUNS.includes(key)) {
      problems.add(
        value,
        where,
        `The running revision does not use ${show(value)}. Only a push can bring that in.`,
      );
    } else if (!isSafeOutput(value, running, tree)) {
      const endings = OUTPUT_EXTENSIONS.join(", ");
      problems.add(
        value,
        where,
        `Only a push can write to ${show(value)}. Name a file in the gateway's folder that it does not read, ending in ${endings}.`,
      );
    }
  }
}

function isSafeOutput(
  { text, hidden }: Text,
  { revision }: Loaded,
  { folder, data, file, trust, materials }: Tree,
): boolean {
  const path = resolve(folder, text);
  const read = [...revision.files.keys(), ...materials.files.keys()].map((name) => resolve(folder, name));
  return (
    hidden.length === 0 &&
    isInside(folder, path) &&
    !isInside(data, path) &&
    OUTPUT_EXTENSIONS.includes(extname(path).toLowerCase()) &&
    ![resolve(file), ...trust, ...read].includes(path)
  );
}

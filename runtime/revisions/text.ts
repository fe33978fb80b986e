// A revision's text, read where the gateway's environment is not at hand or must not show.
import { isMap, isScalar } from "yaml";
import { plainText, readDocument } from "../definitions/document.ts";
import { type Environment, maskReferences } from "../definitions/environment.ts";
import { type Path, Problems, START } from "../definitions/problems.ts";
import { parseSyntax } from "../definitions/syntax.ts";
import { entryOf, type Mapping, type Text, type Value, without } from "../definitions/values.ts";

/** Has every name, and each stands for its own reference. */
const UNRESOLVED: Environment = new Proxy(
  {},
  {
    getOwnPropertyDescriptor: () => ({ configurable: true }),
    get: (_, name) => `\${${String(name)}}`,
  },
);

export function readUnresolved(text: string, problems: Problems): Value {
  return readDocument(text, UNRESOLVED, problems);
}

export function actorsIn(document: Value, problems: Problems): Value {
  const actors = document.kind === "map" ? entryOf(document, "actors")?.value : undefined;
  if (actors) return actors;
  throw problems.fatal(START, [], '"actors" is missing. Add it, with a name and a type for each actor.');
}

/** A tree's `actors` section as a document of its own, and how many lines stood above it. */
export function cutActors(source: string, file: string): { text: string; linesAbove: number } {
  const whole = plainText(source);
  const { root, locate } = parseSyntax(maskReferences(whole), new Problems(file));
  const pair = isMap(root) && root.items.find(({ key }) => isScalar(key) && key.source === "actors");
  if (pair && isMap(root)) {
    const [start] = pair.key.range;
    const { line, column } = locate(start);
    const section = whole.slice(start, (pair.value ?? pair.key).range[1]).replace(/\n$/, "");
    const text = root.flow ? `{${section}}\n` : `${" ".repeat(column - 1)}${section}\n`;
    if (standsAlone(text)) return { text, linesAbove: line - 1 };
  }
  // It uses an anchor of another section, or has a fault that is to be reported where it stands.
  const elsewhere = new Problems(file);
  const actors = actorsIn(readUnresolved(whole, elsewhere), new Problems(file));
  if (elsewhere.count > 0) throw elsewhere.toError();
  return { text: `actors: ${render(actors, "  ")}\n`, linesAbove: actors.line - 1 };
}

function standsAlone(text: string): boolean {
  const problems = new Problems("");
  readUnresolved(text, problems);
  return problems.count === 0;
}

/** With an `indent`, each entry of a map gets a line. */
function render(value: Value, indent?: string): string {
  if (value.kind === "list") return `[${value.items.map((item) => render(item)).join(", ")}]`;
  if (value.kind === "map") {
    const entries = value.entries.map((entry) => `${JSON.stringify(entry.key)}: ${render(entry.value)}`);
    return indent && entries.length > 0
      ? entries.map((entry) => `\n${indent}${entry}`).join("")
      : `{ ${entries.join(", ")} }`;
  }
  if (value.kind !== "text") return "null";
  return !value.quoted && /^-?\w[\w.]*$/.test(value.written) ? value.written : JSON.stringify(value.written);
}

/** An actor as it is written, whether or not it is valid. */
export interface Written {
  name: string;
  path: Path;
  type: Text;
  settings: Mapping;
}

export function writtenActors(section: Value, path: Path = ["actors"]): Written[] {
  if (section.kind !== "map") return [];
  return section.entries.flatMap(({ key: name, value }): Written[] => {
    const type = value.kind === "map" ? entryOf(value, "type")?.value : undefined;
    if (value.kind !== "map" || type?.kind !== "text") return [];
    const children = type.text.toLowerCase() === "supervisor" && entryOf(value, "children")?.value;
    if (children) return writtenActors(children, [...path, name, "children"]);
    return [{ name, path: [...path, name], type, settings: without(value, ["type"]) }];
  });
}

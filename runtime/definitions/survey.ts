// What only an actor's schema can tell of its settings. For a module this runs in a worker, so it is plain data.
import { convert, Findings } from "./convert.ts";
import type { Path } from "./problems.ts";
import { isFileName, keysOf, type Schema } from "./schemas.ts";
import type { Mapping, Text } from "./values.ts";

export interface Survey {
  /** The settings that name a file to read. */
  files: { path: Path; name: Text }[];
  secrets: Path[];
  /** Equal for settings that differ only in how they are written. */
  canonical: string;
}

export function survey(schema: Schema, settings: Mapping): Survey {
  const findings = new Findings();
  const data = convert({ path: [], value: settings, schema, secret: false }, findings);
  const places = [...findings.places.values()];

  /** Sorts settings by name. The entries of a free map keep their order, which may mean something. */
  function inOrder(part: unknown, path: Path): unknown {
    if (typeof part !== "object" || part === null) return part;
    if (Array.isArray(part)) return part.map((item, index) => inOrder(item, [...path, index]));
    const entries = Object.entries(part);
    if (keysOf(findings.nearest(path)?.schema ?? schema)) entries.sort(([a], [b]) => (a < b ? -1 : 1));
    return { entries: entries.map(([key, item]) => [key, inOrder(item, [...path, key])]) };
  }

  return {
    files: places.flatMap(({ path, value: name, schema }) =>
      name.kind === "text" && name.text !== "" && isFileName(schema) ? [{ path, name }] : [],
    ),
    secrets: places.filter(({ secret, value }) => secret && value.kind === "text").map(({ path }) => path),
    canonical: JSON.stringify(inOrder(data, [])),
  };
}

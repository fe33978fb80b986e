import { isAlias, isMap, isScalar, type ParsedNode, type Scalar, type YAMLMap } from "yaml";
import { messageOf, quote } from "../../drivers/errors.ts";
import { type Environment, expand, maskReferences, unmaskReferences } from "./environment.ts";
import { type Path, type Position, type Problems, START } from "./problems.ts";
import { LIMITS, parseSyntax, TOO_DEEP, TOO_MANY } from "./syntax.ts";
import { type Entry, itemsOf, partsOf, type Value } from "./values.ts";

const NOTHING = /^(|~|null|Null|NULL)$/;
const HARMLESS_TAG = /^tag:yaml\.org,2002:(str|map|seq|int|float|bool)$/;

/** The text that spans are counted in. */
export function plainText(source: string): string {
  return source.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");
}

/** Reads YAML or JSON into values that remember their text and place. It knows nothing of trees. */
export function readDocument(source: string, env: Environment, problems: Problems): Value {
  if (Buffer.byteLength(source) > LIMITS.bytes) {
    throw problems.fatal(START, [], `The text is over the limit of ${LIMITS.bytes} bytes. Shorten it.`);
  }
  const text = maskReferences(plainText(source));
  const { root, locate } = parseSyntax(text, problems);
  const anchors = new Map<string, Value>();
  let values = 0;
  let aliases = 0;

  function broken(at: Position, path: Path, message: string): Value {
    problems.add(at, path, message);
    return { kind: "broken", ...at };
  }

  function count(at: Position, depth: number): void {
    if (depth > LIMITS.depth) throw problems.fatal(at, [], TOO_DEEP);
    if (++values > LIMITS.values) throw problems.fatal(at, [], TOO_MANY);
  }

  function countAgain(value: Value, at: Position, depth: number): void {
    count(at, depth);
    for (const part of partsOf(value)) countAgain(part, at, depth + 1);
  }

  function readAlias(name: string, at: Position, path: Path): Value {
    if (++aliases > LIMITS.aliases) {
      throw problems.fatal(at, [], `The file has more than ${LIMITS.aliases} aliases. Use fewer.`);
    }
    const value = anchors.get(name);
    if (!value) {
      return broken(
        at,
        path,
        'A "*" starts an alias, but no anchor above has this name. Put the value in quotes.',
      );
    }
    countAgain(value, at, path.length);
    return value;
  }

  function readScalar(node: Scalar.Parsed, at: Position, path: Path): Value {
    const written = unmaskReferences(node.source ?? "");
    const quoted = node.type !== "PLAIN" || node.tag?.endsWith(":str") === true;
    if (!quoted && NOTHING.test(written)) return { kind: "empty", ...at };
    if (!quoted && /^[“”„‘’]/.test(written)) {
      return broken(at, path, 'This value starts with a curly quote. Use straight ones: "like this".');
    }
    try {
      const span = [node.range[0], node.range[1]] as const;
      return { kind: "text", ...expand(written, env), written, quoted, span, ...at };
    } catch (error) {
      return broken(at, path, messageOf(error));
    }
  }

  function readEntries(node: YAMLMap.Parsed, path: Path): Entry[] {
    const entries = new Map<string, Entry>();
    const merged: Entry[] = [];
    for (const pair of node.items) {
      const at = locate((pair.key ?? node).range[0]);
      if (!isScalar(pair.key)) {
        problems.add(at, path, "A key must be plain text. Put it in quotes.");
        continue;
      }
      const key = unmaskReferences(pair.key.source ?? "");
      const value = read(pair.value, at, [...path, key]);
      const first = entries.get(key);
      if (key === "<<" && pair.key.type === "PLAIN") merged.push(...entriesToMerge(value, path));
      else if (!first) entries.set(key, { key, value, ...at });
      else problems.add(at, path, `${quote(key)} is already on line ${first.line}. Rename or remove one.`);
    }
    for (const entry of merged) if (!entries.has(entry.key)) entries.set(entry.key, entry);
    return [...entries.values()];
  }

  function entriesToMerge(value: Value, path: Path): Entry[] {
    return itemsOf(value).flatMap((item) => {
      if (item.kind === "map") return item.entries;
      if (item.kind !== "broken") problems.add(item, path, '"<<" merges maps only. Give it an alias of one.');
      return [];
    });
  }

  /** `owner` is where the key stands, which is the best line for what a map or a list lacks. */
  function read(node: ParsedNode | null, owner: Position | undefined, path: Path): Value {
    if (!node) return { kind: "empty", ...(owner ?? START) };
    const at = locate(node.range[0]);
    if (isAlias(node)) return readAlias(node.source, at, path);
    count(at, path.length);
    let value: Value;
    if (node.tag && !HARMLESS_TAG.test(node.tag)) {
      value = broken(
        at,
        path,
        'A "!" starts a YAML tag, which a tree file has no use for. Put the value in quotes.',
      );
    } else if (isScalar(node)) {
      value = readScalar(node, at, path);
    } else if (isMap(node)) {
      value = { kind: "map", entries: readEntries(node, path), ...(owner ?? at) };
    } else {
      const items = node.items.map((item, index) => read(item, undefined, [...path, index]));
      value = { kind: "list", items, ...(owner ?? at) };
    }
    if (node.anchor) anchors.set(node.anchor, value);
    return value;
  }

  return read(root, undefined, []);
}

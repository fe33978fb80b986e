// Where things are in a revision's text. Every value is read as text, as the gateway reads it.
import { isMap, isScalar, type Pair, type ParsedNode, parseDocument, type YAMLMap } from "yaml";
import { maskReferences, unmaskReferences } from "../../../definitions/environment.ts";

export type Keys = readonly string[];
export type Entry = Pair<ParsedNode, ParsedNode | null>;

export interface WrittenActor {
  name: string;
  /** Empty where it has none, or is an alias. */
  type: string;
  keys: Keys;
  /** How many supervisors are above it. */
  depth: number;
  node: ParsedNode | null;
}

/** Nothing, if the text is not YAML. Masking moves no character, so ranges hold for the text itself. */
export function parse(text: string): ParsedNode | null | undefined {
  const { errors, contents } = parseDocument(maskReferences(text), { schema: "failsafe" });
  return errors.length > 0 ? undefined : contents;
}

export function textOf(node: unknown): string | undefined {
  return isScalar(node) ? unmaskReferences(String(node.value ?? "")) : undefined;
}

export function entriesOf(node: unknown): Entry[] {
  return isMap(node) ? (node as YAMLMap.Parsed).items : [];
}

export function entryOf(node: unknown, key: string): Entry | undefined {
  return entriesOf(node).find((entry) => textOf(entry.key) === key);
}

export function nodeAt(root: ParsedNode | null | undefined, keys: Keys): ParsedNode | null | undefined {
  return keys.reduce((node, key) => entryOf(node, key)?.value, root);
}

/** In the order of the text. Nothing, if the text is not YAML. */
export function actorsIn(text: string): WrittenActor[] | undefined {
  const root = parse(text);
  function within(section: Keys, depth: number): WrittenActor[] {
    return entriesOf(nodeAt(root, section)).flatMap(({ key, value: node }) => {
      const name = textOf(key) ?? "";
      const type = textOf(entryOf(node, "type")?.value) ?? "";
      const keys = [...section, name];
      return [{ name, type, keys, depth, node }, ...within([...keys, "children"], depth + 1)];
    });
  }
  return root === undefined ? undefined : within(["actors"], 0);
}

export function startOfLine(text: string, offset: number): number {
  return offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
}

/** A value as it is written, moved to the left margin. */
export function sourceOf(text: string, node: ParsedNode | null | undefined): string {
  if (!node) return "";
  const [start, end] = node.range;
  const margin = /^ */.exec(text.slice(startOfLine(text, start)))?.[0].length;
  return text
    .slice(start, end)
    .trimEnd()
    .replace(new RegExp(`\n {0,${margin}}`, "g"), "\n");
}

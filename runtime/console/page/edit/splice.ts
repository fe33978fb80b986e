// Changes to YAML that touch only the characters of one entry, so that all comments and layout around it stay.
import { isCollection, isMap, isScalar, type ParsedNode, parseDocument, visit } from "yaml";
import { maskReferences, unmaskReferences } from "../../../definitions/environment.ts";
import { type Entry, entriesOf, entryOf, type Keys, nodeAt, parse, startOfLine } from "./outline.ts";

/** Text as a YAML value that reads the same inside braces and outside. */
export function scalar(text: string): string {
  const isPlain = /^(?:[\w/]|-\d|\.\.?\/)[\w./ -]*(?<! )$/.test(text) && !/^null$/i.test(text);
  return isPlain ? text : JSON.stringify(text);
}

export function list(items: readonly string[]): string {
  return `[${items.map(scalar).join(", ")}]`;
}

/** `value` is YAML. Throws if it is not, or if `keys` do not lead through maps. */
export function withValue(text: string, keys: Keys, value: string): string {
  const { map, key, entry } = find(text, keys);
  if (!isMap(map)) {
    if (keys.length < 2 || (map && !isEmpty(map))) throw new Error("This is not a map. Change it as YAML.");
    return withValue(text, keys.slice(0, -1), `${scalar(key)}: ${oneLine(value)}`);
  }
  const indent = " ".repeat(columnOf(text, map.range[0]));
  const written = map.flow ? ` ${oneLine(value)}` : inBlock(value, `${indent}  `);

  if (entry) {
    const { key: name, value: old } = entry;
    // An anchor or a comment before the old value stays, if the new one can stand in its place.
    const inPlace = old && !isEmpty(old) && !isBlock(old) && written.startsWith(" ");
    const changed = inPlace
      ? splice(text, old.range[0], endOf(text, entry), written.slice(1))
      : splice(text, name.range[1], endOf(text, entry), `:${written}`);
    return checked(changed);
  }
  const last = entriesOf(map).at(-1);
  const added = `${scalar(key)}:${written}`;
  if (!last) return checked(splice(text, map.range[0], map.range[1], `{ ${added} }`));
  const at = map.flow ? endOf(text, last) : endOfLine(text, endOf(text, last));
  return checked(splice(text, at, at, map.flow ? `, ${added}` : `\n${indent}${added}`));
}

export function without(text: string, keys: Keys): string {
  const { map, entry } = find(text, keys);
  if (!entry || !isMap(map)) return text;
  const entries = entriesOf(map);
  if (entries.length === 1) return withValue(text, keys.slice(0, -1), "{}");
  const [start, end] = [entry.key.range[0], endOf(text, entry)];
  if (!map.flow) return checked(splice(text, startOfLine(text, start), endOfLine(text, end) + 1, ""));
  const comma = /^\s*, */.exec(text.slice(end))?.[0];
  if (comma) return checked(splice(text, start, end + comma.length, ""));
  return checked(text.slice(0, start).replace(/, *$/, "") + text.slice(end));
}

function find(text: string, keys: Keys) {
  const map = nodeAt(parse(text), keys.slice(0, -1));
  const key = keys.at(-1) ?? "";
  return { map, key, entry: entryOf(map, key) };
}

function splice(text: string, start: number, end: number, insert: string): string {
  return text.slice(0, start) + insert + text.slice(end);
}

function checked(text: string): string {
  if (parse(text) === undefined) throw new Error("A form cannot make this change here. Make it as YAML.");
  return text;
}

function isEmpty({ range: [start, end] }: ParsedNode): boolean {
  return start === end;
}

function isBlock(node: unknown): boolean {
  return isCollection(node) && !node.flow;
}

function columnOf(text: string, offset: number): number {
  return offset - startOfLine(text, offset);
}

function endOfLine(text: string, offset: number): number {
  const end = text.indexOf("\n", offset);
  return end < 0 ? text.length : end;
}

/** Just past an entry's last character. The range of a block also takes in the comments that follow it. */
function endOf(text: string, { key, value }: Entry): number {
  let node: unknown = value ?? key;
  while (isCollection(node) && !node.flow) {
    const last = node.items.at(-1) as Entry | ParsedNode;
    node = "key" in last ? (last.value ?? last.key) : last;
  }
  return text.slice(0, (node as ParsedNode).range[1]).trimEnd().length;
}

function valueIn(value: string) {
  const document = parseDocument(maskReferences(value), { schema: "failsafe" });
  const [error] = document.errors;
  if (error)
    throw new Error(
      `Line ${error.linePos?.[0].line ?? 1} is not valid YAML. Check its brackets and indentation.`,
    );
  return document;
}

function inBlock(value: string, indent: string): string {
  const lines = value.replaceAll("\n", `\n${indent}`);
  return isBlock(valueIn(value).contents) ? `\n${indent}${lines}` : ` ${lines}`;
}

function oneLine(value: string): string {
  const document = valueIn(value);
  if (!/[\n#]/.test(value) && isCollection(document.contents) && document.contents.flow) return value;
  visit(document, {
    Node(_, node) {
      Object.assign(node, { comment: null, commentBefore: null, spaceBefore: false });
      if (isCollection(node)) node.flow = true;
      if (isScalar(node) && (node.type !== "PLAIN" || /[\n,[\]{}]/.test(`${node.value}`)))
        node.type = "QUOTE_DOUBLE";
    },
  });
  Object.assign(document, { comment: null, commentBefore: null });
  return unmaskReferences(document.toString({ lineWidth: 0, doubleQuotedAsJSON: true })).trim();
}

import { messageOf, quote, ReadpointError } from "../errors.ts";
import { readText } from "../text.ts";
import { explained, invalid } from "./invalid.ts";
import { INDEX_BITS, type PrefixIndex } from "./segments.ts";

const LARGEST_FILE = 4 * 1024 * 1024;

interface Entry {
  readonly line?: number;
  readonly index: string;
  readonly prefix: unknown;
}

/** Reads the table behind 64-bit EPCs: ManagerTranslation.xml, a JSON object or two columns of CSV. */
export function readPrefixIndex(path: string): PrefixIndex {
  const text = readText(path, LARGEST_FILE);
  const prefixes = new Map<number, string>();
  for (const entry of explained(
    () => path,
    () => entriesOf(text),
  )) {
    explained(
      () => (entry.line ? `${path}:${entry.line}` : path),
      () => add(prefixes, entry),
    );
  }
  if (prefixes.size > 0) return prefixes;
  throw new ReadpointError("invalid", `${path} lists no company prefix. Write lines such as 1,0037000.`);
}

function add(prefixes: Map<number, string>, { index, prefix }: Entry): void {
  if (!/^\d+$/.test(index) || Number(index) >= 2 ** INDEX_BITS) {
    throw invalid(`the index ${quote(index)} must be a number below ${2 ** INDEX_BITS}`);
  }
  if (typeof prefix !== "string" || !/^\d{6,12}$/.test(prefix)) {
    throw invalid(
      `the company prefix ${quote(prefix)} must be 6 to 12 digits, saved as text to keep leading zeros`,
    );
  }
  const earlier = prefixes.get(Number(index)) ?? prefix;
  if (earlier !== prefix) throw invalid(`index ${index} is both ${earlier} and ${prefix}; remove one`);
  prefixes.set(Number(index), prefix);
}

function entriesOf(text: string): Entry[] {
  const first = text.trimStart()[0];
  if (first === "<") return xmlEntries(text);
  return first === "{" ? jsonEntries(text) : csvEntries(text);
}

function xmlEntries(text: string): Entry[] {
  if (/<!DOCTYPE/i.test(text)) throw invalid("XML with a DTD is not read; remove the DOCTYPE");
  const entries: Entry[] = [];
  let line = 1;
  for (const [piece, attributes] of text.matchAll(/<!--.*?(?:-->|$)|<(?:\w+:)?entry\b([^<>]*)>|\n/gis)) {
    if (attributes !== undefined) {
      const value = (name: string) =>
        new RegExp(`\\s${name}\\s*=\\s*["']([^"']*)`, "i").exec(attributes)?.[1]?.trim() ?? "";
      entries.push({ line, index: value("index"), prefix: value("companyPrefix") });
    }
    line += piece.split("\n").length - 1;
  }
  return entries;
}

function jsonEntries(text: string): Entry[] {
  try {
    return Object.entries(JSON.parse(text)).map(([index, prefix]) => ({ index, prefix }));
  } catch (error) {
    throw invalid(`this is not JSON: ${messageOf(error)}`);
  }
}

/** A title or header may stand above the first row. A header can put the columns in another order. */
function csvEntries(text: string): Entry[] {
  const entries: Entry[] = [];
  let columns = { index: 0, prefix: 1 };
  for (const [at, row] of text.split("\n").entries()) {
    const cells = row
      .split(/[,;\t|]/)
      .map((cell) =>
        cell
          .trim()
          .replace(/^=?["']|["']$/g, "")
          .trim(),
      )
      .filter((cell) => cell !== "");
    if (row.startsWith("#") || cells.length === 0) continue;
    if (entries.length > 0 || cells.some((cell) => /^\d+$/.test(cell))) {
      entries.push({ line: at + 1, index: cells[columns.index] ?? "", prefix: cells[columns.prefix] ?? "" });
      continue;
    }
    const index = cells.findIndex((cell) => /index/i.test(cell));
    const prefix = cells.findIndex((cell, column) => column !== index && /prefix/i.test(cell));
    if (index >= 0 && prefix >= 0) columns = { index, prefix };
  }
  return entries;
}

import { quote, ReadpointError } from "./errors.ts";
import { decodeText, readLimited } from "./text.ts";

export interface CsvRow {
  /** Where the row starts. */
  line: number;
  /** By heading, in lower case. Cells are trimmed, always text, and left out when empty. */
  cells: Record<string, string>;
}

export interface Csv {
  /** The first of the wanted headings that the file has. */
  key: string;
  rows: CsvRow[];
}

interface RawRow {
  line: number;
  fields: string[];
}

const MOST_BYTES = 8 * 2 ** 20;
const MOST_ROWS = 100_000;
const MOST_COLUMNS = 64;
const LONGEST_CELL = 1024;
/** A title or a note may stand above the headings. */
const HEADINGS_WITHIN = 20;
const SEPARATORS = [",", ";", "\t", "|"];

export function readCsv(path: string, keys: readonly string[]): Csv {
  const bytes = readLimited(path, MOST_BYTES);
  if (["504b0304", "d0cf11e0"].includes(bytes.toString("hex", 0, 4))) {
    throw new ReadpointError("invalid", `${path} is a workbook or an archive. Save it as CSV in UTF-8.`);
  }
  return parseCsv(decodeText(bytes, path), path, keys);
}

/** The headings are the first row to hold one of `keys`, and the separator is the one that reveals it. */
export function parseCsv(text: string, name: string, keys: readonly string[]): Csv {
  const lines = text.split("\n", HEADINGS_WITHIN);
  const declared = /^"?sep=(.)/i.exec(text)?.[1];
  let start = 0;
  for (const [index, line] of lines.entries()) {
    for (const separator of declared ? [declared] : SEPARATORS) {
      const headings = line.split(separator, MOST_COLUMNS).map((field) => heading(field.replaceAll('"', "")));
      const key = keys.map(heading).find((wanted) => headings.includes(wanted));
      if (key) return { key, rows: label(split(text.slice(start), index + 1, separator, name), name) };
    }
    start += line.length + 1;
  }
  const found = text.trim() === "" ? "it is empty" : `its first line is ${quote(lines[0])}`;
  throw new ReadpointError(
    "invalid",
    `${name} has no column headed ${keys.join(" or ")}: ${found}. Add a row of headings at the top.`,
  );
}

function heading(field: string): string {
  return field.trim().toLowerCase();
}

function label(records: Iterable<RawRow>, name: string): CsvRow[] {
  let headings: string[] | undefined;
  const rows: CsvRow[] = [];
  for (const { line, fields } of records) {
    if (!headings) {
      headings = fields.map(heading);
      const twice = headings.find((text, index, all) => text !== "" && all.indexOf(text) < index);
      if (twice) throw problem(name, line, `two columns are headed ${quote(twice)}. Rename one.`);
      continue;
    }
    const cells: [string, string][] = [];
    for (const [index, field] of fields.entries()) {
      if (field === "") continue;
      const column = headings[index];
      if (!column) {
        const remedy = "Add one, or put a value that holds the separator in double quotes.";
        throw problem(
          name,
          line,
          `${quote(field)} is in column ${index + 1}, which has no heading. ${remedy}`,
        );
      }
      cells.push([column, field]);
    }
    if (cells.length > 0 && rows.push({ line, cells: Object.fromEntries(cells) }) > MOST_ROWS) {
      throw problem(name, line, `the file has over ${MOST_ROWS} rows. Shorten it.`);
    }
  }
  return rows;
}

/** RFC 4180, but for spaces around fields, and for quotes within a field that does not start with one. */
function* split(text: string, firstLine: number, separator: string, name: string): Generator<RawRow> {
  let row: RawRow = { line: firstLine, fields: [] };
  let line = firstLine;
  const endsField = (at: number) => at >= text.length || text[at] === separator || text[at] === "\n";
  for (let at = 0; at <= text.length; at++) {
    let quoted: string | undefined;
    while (text[at] === " " && !endsField(at)) at++;
    if (text[at] === '"') {
      const end = closingQuote(text, at);
      if (end < 0) throw problem(name, line, "a double quote opens here and never closes. Close it.");
      quoted = text.slice(at + 1, end).replaceAll('""', '"');
      at = end + 1;
    }
    const start = at;
    while (!endsField(at)) at++;
    const bare = text.slice(start, at).trim();
    if (quoted !== undefined && bare !== "") {
      throw problem(name, line, `${quote(bare)} follows a closing quote. Write a quote within quotes as "".`);
    }
    const field = quoted ?? bare;
    if (field.length > LONGEST_CELL) {
      throw problem(name, line, `${quote(field)} is over ${LONGEST_CELL} characters long. Shorten it.`);
    }
    if (row.fields.length < MOST_COLUMNS) row.fields.push(unguarded(field.trim()));
    else if (field !== "")
      throw problem(name, line, `the row has over ${MOST_COLUMNS} columns. Remove some.`);
    if (quoted) line += quoted.split("\n").length - 1;
    if (text[at] === separator) continue;
    yield row;
    row = { line: ++line, fields: [] };
  }
}

function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

/** Exports write `="0614141"` to keep a spreadsheet from taking text for a number. */
function unguarded(field: string): string {
  return /^="([^"]*)"$/.exec(field)?.[1] ?? field;
}

function problem(name: string, line: number, message: string): ReadpointError {
  return new ReadpointError("invalid", `${name}:${line}: ${message}`);
}

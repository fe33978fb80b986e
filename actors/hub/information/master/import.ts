// Records from CSV: all of them, or none and every problem by its line.
import * as v from "valibot";
import { type CsvRow, parseCsv } from "../../../../drivers/csv.ts";
import { messageOf, quote, ReadpointError } from "../../../../drivers/errors.ts";
import type { Sql } from "../../store/sql.ts";
import { type CellReader, readerFor } from "./cells.ts";
import { faultsOf } from "./integrity.ts";
import { type Entry, fieldsOf, type Imported, type ImportOptions, type Kind, recordSchema } from "./model.ts";
import { type Entries, loadRecords, recordKey, saveRecords } from "./records.ts";

export interface Upload {
  kind: Kind;
  csv: string;
  options: ImportOptions;
}

interface Problem {
  line: number;
  message: string;
}

interface Sheet {
  entries: Entries;
  lines: Map<string, number>;
  problems: Problem[];
}

/** The first of these that a file has holds the ids. */
const ID_HEADINGS: Record<Kind, string[]> = {
  products: ["id", "gtin", "ean", "upc", "sku"],
  units: ["id", "epc", "hex", "sscc"],
  organizations: ["id", "gln"],
  sensors: ["id", "readpoint", "gln"],
  locations: ["id", "gln"],
  "container-types": ["id", "name"],
};

/** Ingest waits while an import is stored. */
const MOST_CELLS = 200_000;
const MOST_PROBLEMS_SHOWN = 1000;
const ROUNDED = /^\d(?:[.,]\d+)?E\+\d+$/i;
/** What spreadsheets and pasted text put under a table. */
const FOOTER = /^(?:(?:grand |sub)?totals?:?|sum|`{3})$/i;

export function readSheet({ kind, csv, options }: Upload): Sheet {
  const { key: idHeading, rows } = parseCsv(csv, "CSV", ID_HEADINGS[kind]);
  const columns = columnsOf(rows);
  const fields = new Map(fieldsOf(kind).map((field) => [field.toLowerCase(), field]));
  const spelling = spellingsIn(csv, idHeading);
  const attributes = new Map<string, { name: string; read: CellReader }>();
  for (const [heading, cells] of columns) {
    const name = spelling.get(heading) ?? heading;
    attributes.set(heading, { name, read: readerFor(name, cells, options) });
  }

  const sheet: Sheet = { entries: new Map(), lines: new Map(), problems: [] };
  for (const { line, cells } of rows) {
    const complain = (message: string) => sheet.problems.push({ line, message });
    const own: [string, unknown][] = [];
    const entry: Partial<Entry> = { id: cells[idHeading] };
    for (const [heading, cell] of Object.entries(cells)) {
      const field = fields.get(heading.replace(/[\s_-]/g, ""));
      const attribute = attributes.get(heading);
      try {
        if (field || heading === idHeading) checkWhole(cell);
        if (field) entry[field] = cell;
        else if (attribute && heading !== idHeading) own.push([attribute.name, attribute.read(cell)]);
      } catch (error) {
        complain(`${attribute?.name}: ${messageOf(error)}`);
      }
    }
    try {
      if (entry.id === undefined)
        throw new Error(`The ${idHeading} is missing. Fill it in, or remove the row.`);
      if (FOOTER.test(entry.id)) throw new Error(`${quote(entry.id)} looks like a footer. Remove the row.`);
      const key = recordKey(kind, entry.id);
      const earlier = sheet.lines.get(key);
      if (earlier) throw new Error(`${quote(entry.id)} is on line ${earlier} too. Keep one of them.`);
      sheet.lines.set(key, line);
      sheet.entries.set(key, { ...entry, id: entry.id, attributes: Object.fromEntries(own) } as Entry);
    } catch (error) {
      complain(messageOf(error));
    }
  }
  return sheet;
}

/** A row sets the cells that it fills, and leaves the rest of a record as it is. */
export async function storeSheet(
  sql: Sql,
  kind: Kind,
  { entries, lines, problems }: Sheet,
): Promise<Imported> {
  const complain = (key: string, message: string) => problems.push({ line: lines.get(key) ?? 0, message });
  const schema = recordSchema(kind);
  const before = await loadRecords(sql, kind, entries.keys());
  const merged: Entries = new Map();
  for (const [key, entry] of entries) {
    const old = before.get(key);
    const whole = { ...old, ...entry, attributes: mergedAttributes(old?.attributes, entry.attributes) };
    const { issues = [] } = v.safeParse(schema, whole);
    for (const issue of issues) complain(key, `${v.getDotPath(issue)}: ${issue.message}`);
    merged.set(key, whole);
  }
  for (const [key, fault] of await faultsOf(sql, kind, merged)) complain(key, fault.message);
  if (problems.length > 0) throw refusal(problems);
  await saveRecords(sql, kind, merged);
  return { created: merged.size - before.size, updated: before.size };
}

/** A heading in other capitals means the attribute that the record has already. */
function mergedAttributes(
  old: Entry["attributes"] = {},
  given: Entry["attributes"] = {},
): Entry["attributes"] {
  const names = new Map(Object.keys(old).map((name) => [name.toLowerCase(), name]));
  const renamed = Object.entries(given).map(([name, value]) => [
    names.get(name.toLowerCase()) ?? name,
    value,
  ]);
  return { ...old, ...Object.fromEntries(renamed) };
}

function columnsOf(rows: CsvRow[]): Map<string, string[]> {
  const columns = new Map<string, string[]>();
  let count = 0;
  for (const { line, cells } of rows) {
    for (const [heading, cell] of Object.entries(cells)) {
      if (!columns.get(heading)?.push(cell)) columns.set(heading, [cell]);
      if (++count <= MOST_CELLS) continue;
      const message = `CSV:${line}: the file has over ${MOST_CELLS} filled cells. Split it before this line.`;
      throw new ReadpointError("too-large", message);
    }
  }
  return columns;
}

/** The headings as they were typed, by their lower case: an attribute's name keeps its capitals. */
function spellingsIn(csv: string, idHeading: string): Map<string, string> {
  for (const line of csv.split("\n", 20)) {
    const words = line.split(/[,;\t|"]/).map((word) => word.trim());
    const spellings = new Map(words.map((word) => [word.toLowerCase(), word]));
    if (spellings.has(idHeading)) return spellings;
  }
  return new Map();
}

function checkWhole(cell: string): void {
  if (!ROUNDED.test(cell)) return;
  throw new Error(
    `a spreadsheet has rounded this to ${quote(cell)}. Format the column as text, and fill it again.`,
  );
}

function refusal(problems: Problem[]): ReadpointError {
  const shown = problems.toSorted((a, b) => a.line - b.line).slice(0, MOST_PROBLEMS_SHOWN);
  const lines = shown.map(({ line, message }) => `CSV:${line}: ${message}`);
  if (problems.length > shown.length) lines.push(`There are ${problems.length - shown.length} more.`);
  return new ReadpointError("invalid", ["Nothing was imported.", ...lines].join("\n"));
}

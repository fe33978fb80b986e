// One row a tag, or one row for an event without tags. A row is always one line.
import type { Read, WireEvent } from "../kit/events.ts";
import type { Format } from "./formats.ts";

const READ_COLUMNS = [
  "hex",
  "id",
  "reader",
  "antenna",
  "rssi",
  "count",
  "tid",
  "firstSeen",
  "lastSeen",
] as const;
const COLUMNS = ["time", "source", "type", "name", ...READ_COLUMNS, "data"];
const HEADER = `${COLUMNS.join(",")}\n`;

/** Where a spreadsheet would start a formula. In many countries it also splits cells at semicolons. */
const FORMULA = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;
const UNPRINTABLE = /[\p{Control}\u2028\u2029]/gu;

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export function cell(value: string | number | undefined): string {
  if (typeof value !== "string") return String(value ?? "");
  const text = value.replace(UNPRINTABLE, escaped).replace(FORMULA, "$1'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function row(event: WireEvent, name?: string, read?: Read, data: object | undefined = read?.props): string {
  // Without a bare semicolon, the JSON needs no guard against formulas and so keeps its meaning.
  const json = data && JSON.stringify(data).replaceAll(";", escaped);
  const cells = [event.time, event.source, event.type, name, ...READ_COLUMNS.map((key) => read?.[key]), json];
  return `${cells.map(cell).join(",")}\n`;
}

function encode(event: WireEvent): string {
  const rows = (reads: Read[], name?: string): string => reads.map((read) => row(event, name, read)).join("");
  switch (event.type) {
    case "reads":
    case "view":
      return rows(event.reads) || row(event);
    case "delta":
      return rows(event.arrived, "arrived") + rows(event.departed, "departed") || row(event);
    case "status":
      return row(event, event.state, undefined, { detail: event.detail });
    case "misc":
      return row(event, event.name, undefined, event.data);
    case "report":
      return row(event, undefined, undefined, event.report);
  }
}

function isTorn(line: string): boolean {
  if (HEADER.startsWith(line)) return line.length < HEADER.length - 1;
  if (!/^(\d{4}-\d\d-\d\dT|[\d-]{1,10}$)/.test(line)) return false;
  const cells = line.replace(/"[^"]*"/g, "").split(",");
  return cells.length !== COLUMNS.length || cells.at(-1) !== "" || !/(,|\}")$/.test(line);
}

export const csv: Format = { mediaType: "text/csv; charset=utf-8", header: HEADER, encode, isTorn };

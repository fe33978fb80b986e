import { isDeepStrictEqual } from "node:util";
import { readCsv } from "../../drivers/csv.ts";
import { compilePattern, type Matcher } from "../../drivers/epc/pattern.ts";
import { parsePattern } from "../../drivers/epc/pattern-syntax.ts";
import { invalid, messageOf, quote } from "../../drivers/errors.ts";
import type { Read } from "../kit/events.ts";

type Props = Record<string, string>;

interface Row {
  line: number;
  props: Props;
}

const KEY_COLUMNS = ["epc", "hex", "pattern", "id"];
/** These are tried one by one for every read. */
const MOST_SCANNED = 200;
const MOST_PROBLEMS = 20;

/** Properties by tag, from a CSV file. */
export class Lookup {
  /** Rows that were left out, each with its line and the reason. */
  readonly problems: string[] = [];
  /** By hex, by id, or by the start of an id up to a dot. */
  readonly #indexed = new Map<string, Row>();
  readonly #scanned: { matches: Matcher; props: Props }[] = [];

  constructor(path: string, keyColumn?: string) {
    const { key, rows } = readCsv(path, keyColumn ? [keyColumn] : KEY_COLUMNS);
    for (const { line, cells } of rows) {
      const { [key]: tag = "", ...props } = cells;
      try {
        this.#add(tag, { line, props });
      } catch (error) {
        if (this.problems.push(`${path}:${line}: ${messageOf(error)}`) === MOST_PROBLEMS) break;
      }
    }
  }

  /** The tag's own row, else that of its product or company, else the first other pattern that matches. */
  find(read: Read): Props | undefined {
    const { hex, id } = read;
    let row = this.#indexed.get(hex) ?? this.#indexed.get(id);
    for (let dot = id.lastIndexOf("."); !row && dot > 0; dot = id.lastIndexOf(".", dot - 1)) {
      row = this.#indexed.get(`${id.slice(0, dot)}.*`);
    }
    return (row ?? this.#scanned.find(({ matches }) => matches(read)))?.props;
  }

  #add(tag: string, row: Row): void {
    const key = /^urn:/i.test(tag) ? indexOfUri(tag) : hexOf(tag);
    if (key === undefined) {
      if (this.#scanned.length === MOST_SCANNED) {
        throw invalid(
          `over ${MOST_SCANNED} rows are pat patterns, tag URIs or ranges. Use hex, ids or idpat with *.`,
        );
      }
      this.#scanned.push({ matches: compilePattern(tag), props: row.props });
      return;
    }
    const earlier = this.#indexed.get(key);
    if (earlier && !isDeepStrictEqual(earlier.props, row.props)) {
      throw invalid(`${quote(tag)} is also on line ${earlier.line}, with other values. Remove one of them.`);
    }
    this.#indexed.set(key, earlier ?? row);
  }
}

/** An id, or its fixed fields and one `.*`. Undefined for a URI that says more than that. */
function indexOfUri(uri: string): string | undefined {
  if (!/^urn:epc:id(pat)?:/i.test(uri)) return undefined;
  const { kind, fields } = parsePattern(uri);
  const fixed: string[] = [];
  for (const field of fields) {
    if (field.type !== "exact") break;
    fixed.push(field.text);
  }
  const rest = fields.slice(fixed.length);
  if (fixed.length === 0 || rest.some(({ type }) => type === "exact" || type === "range")) return undefined;
  return `urn:epc:id:${kind}:${fixed.join(".")}${rest.length > 0 ? ".*" : ""}`;
}

function hexOf(text: string): string {
  if (text === "") throw invalid("this row names no tag. Fill it in or remove the row.");
  if (/^\d([.,]\d+E[+-]?|E[+-])\d+$/i.test(text)) {
    throw invalid(
      `${quote(text)} is an EPC that a spreadsheet turned into a number, and its digits are lost. ` +
        "Format the column as text and enter it again.",
    );
  }
  const hex = text.replace(/^0x|[\s:-]/gi, "").toUpperCase();
  if (!/^[0-9A-F]+$/.test(hex)) {
    throw invalid(`${quote(text)} is not a tag. Give its hex, its urn:epc: URI or a pattern.`);
  }
  if (hex.length % 4 !== 0) {
    throw invalid(
      `${quote(text)} has ${hex.length} digits, and an EPC has a multiple of 4. ` +
        "If a spreadsheet dropped leading zeros, format the column as text and enter it again.",
    );
  }
  return hex;
}

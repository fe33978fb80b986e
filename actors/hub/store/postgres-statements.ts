// Carries statements and values between the form that the repository uses and PostgreSQL's.
import type { CustomTypesConfig, QueryConfig } from "pg";
import { type SqlValue, withoutNul } from "./sql.ts";

const QUOTED_OR_MARK = /'[^']*'|"[^"]*"|--.*|\?/g;
const MOST_PREPARED = 400;

const BOOLEAN = 16;
/** int8, int2, int4, float4, float8 and numeric. */
const NUMBERS = new Set([20, 21, 23, 700, 701, 1700]);

/** Rows come back as SQLite gives them: numbers, text and null. */
export const SQLITE_TYPES = {
  getTypeParser: (type: number) =>
    type === BOOLEAN ? (text: string) => Number(text === "t") : NUMBERS.has(type) ? Number : String,
} as CustomTypesConfig;

const prepared = new Map<string, { name: string; text: string }>();

export function statementOf(text: string, values: readonly SqlValue[]): QueryConfig {
  return { ...(prepared.get(text) ?? translate(text)), values: values.map(withoutNul) };
}

function translate(source: string): { name?: string; text: string } {
  let marks = 0;
  const text = source.replace(QUOTED_OR_MARK, (found) => (found === "?" ? `$${++marks}` : found));
  // A search is planned afresh for its values. A long insert has one plan, and parsing is most of its cost.
  if (!/^\s*INSERT\b/.test(source) || /\bSELECT\b/.test(source) || prepared.size >= MOST_PREPARED) {
    return { text };
  }
  const statement = { name: `insert_${prepared.size}`, text };
  prepared.set(source, statement);
  return statement;
}

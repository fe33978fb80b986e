// What the information server's parts share in their use of SQL.
import { type ErrorCode, quote, ReadpointError } from "../../../drivers/errors.ts";
import { positionIn, tokenFor } from "../page-token.ts";
import { insertRows, placeholders, type Sql, type SqlValue } from "../store/sql.ts";
import type { Page } from "./fields.ts";

/** A refusal that programs can tell from others of its code, without reading the message. */
export class Refusal extends ReadpointError {
  readonly failure: "loop" | "exists" | "in-use" | "out-of-order" | "exhausted";

  constructor(failure: Refusal["failure"], message: string, code: ErrorCode = "conflict") {
    super(code, message);
    this.failure = failure;
  }
}

const MOST_KEYS_AT_ONCE = 256;

/** Runs a statement for any number of keys. They take the place of `list`, after the `leading` values. */
export async function forKeys<Row>(
  sql: Sql,
  statement: (list: string) => string,
  leading: readonly SqlValue[],
  keys: Iterable<SqlValue>,
): Promise<Row[]> {
  const all = [...new Set(keys)];
  const rows: Row[][] = [];
  // Lists come in powers of two, so that only a few statements ever need preparing.
  for (let start = 0, size = MOST_KEYS_AT_ONCE; start < all.length; start += size) {
    while (start + size > all.length) size /= 2;
    const values = [...leading, ...all.slice(start, start + size)];
    rows.push(await sql.query<Row>(statement(`(${placeholders(size)})`), values));
  }
  return rows.flat();
}

/** `rows` must not repeat a key, which PostgreSQL refuses. */
export function upsertRows(
  sql: Sql,
  table: string,
  rows: readonly Record<string, SqlValue>[],
  onConflict: string,
): Promise<void> {
  const query: Sql["query"] = (text, values) => sql.query(`${text} ON CONFLICT ${onConflict}`, values);
  return insertRows({ ...sql, query }, table, rows);
}

/** Makes a page of rows that were fetched with `LIMIT limit + 1`. */
export function paged<Row>(rows: Row[], limit: number, positionOf: (row: Row) => string | number): Page<Row> {
  const results = rows.slice(0, limit);
  const last = results.at(-1);
  return last && rows.length > limit ? { results, next: tokenFor(positionOf(last)) } : { results };
}

/** The key that a page starts after. */
export function keyAfter(token: string | undefined, shape = /^[ -~]+$/): string {
  if (token === undefined) return "";
  const position = positionIn(token, shape);
  if (position !== undefined) return position;
  throw new ReadpointError(
    "invalid",
    `${quote(token)} marks no page here. Give the next of the page before.`,
  );
}

export function seqAfter(token: string | undefined): number {
  return Number(keyAfter(token, /^\d{1,15}$/));
}

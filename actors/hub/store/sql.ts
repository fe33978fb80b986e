// All that the repository asks of a database. Statements are written in what SQLite and PostgreSQL share,
// and every value goes in as a `?` parameter.

export type SqlValue = string | number | null;

export interface Sql {
  query<Row>(text: string, values?: readonly SqlValue[]): Promise<Row[]>;
}

export interface Database extends Sql {
  /**
   * Commits, durably, when `work` resolves. No other caller sees its writes before that.
   * Transactions take turns, across all processes. In PostgreSQL, a statement that fails dooms its transaction.
   */
  transaction<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

/** The few words in which the schema differs between databases. */
export interface Dialect {
  /** A 64-bit primary key that the table is stored in the order of. */
  sequenceKey: string;
  /** Text that compares byte by byte, whatever the locale. */
  bytewiseText: string;
  /** Follows a table that is nothing but its primary key. */
  indexOnly: string;
}

/** A piece of a WHERE clause. */
export interface Condition {
  text: string;
  values: SqlValue[];
}

export function placeholders(count: number): string {
  return Array(count).fill("?").join(", ");
}

export function joined(operator: "AND" | "OR", conditions: readonly Condition[]): Condition {
  return {
    text: conditions.map(({ text }) => `(${text})`).join(` ${operator} `),
    values: conditions.flatMap(({ values }) => values),
  };
}

/** PostgreSQL refuses text with a NUL, and SQLite may cut it there. Store such text as JSON to keep it. */
export function withoutNul(value: SqlValue): SqlValue {
  return typeof value === "string" && value.includes("\0") ? value.replaceAll("\0", "\ufffd") : value;
}

/** Returns a function that runs the work it is given one piece after another. */
export function takeTurns(): <Result>(work: () => Result | Promise<Result>) => Promise<Result> {
  let lastTurn: Promise<unknown> = Promise.resolve();
  return (work) => {
    const turn = lastTurn.then(work);
    lastTurn = turn.catch(() => {});
    return turn;
  };
}

const MOST_ROWS_AT_ONCE = 256;

/** Inserts rows that all have the same columns in the same order. */
export async function insertRows(
  sql: Sql,
  table: string,
  rows: readonly Record<string, SqlValue>[],
  onConflict = "",
): Promise<void> {
  const columns = Object.keys(rows[0] ?? {});
  const tuple = `(${placeholders(columns.length)})`;
  // Statements come in powers of two, so that only a few ever need preparing.
  for (let start = 0, size = MOST_ROWS_AT_ONCE; start < rows.length; start += size) {
    while (start + size > rows.length) size /= 2;
    const values: SqlValue[] = [];
    for (const row of rows.slice(start, start + size)) values.push(...Object.values(row));
    await sql.query(
      `INSERT INTO ${table} (${columns}) VALUES ${Array(size).fill(tuple)} ${onConflict}`,
      values,
    );
  }
}

/** Passes over the rows whose key is taken. */
export function insertMissing(
  sql: Sql,
  table: string,
  rows: readonly Record<string, SqlValue>[],
): Promise<void> {
  return insertRows(sql, table, rows, "ON CONFLICT DO NOTHING");
}

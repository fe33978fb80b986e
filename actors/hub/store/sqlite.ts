import { join } from "node:path";
import { openDatabase } from "../../../drivers/sqlite.ts";
import { migrations } from "./migrations.ts";
import { type Database, type Dialect, type Sql, type SqlValue, takeTurns, withoutNul } from "./sql.ts";

export const SQLITE_FILE = "epcis.sqlite";

const SQLITE: Dialect = {
  sequenceKey: "INTEGER PRIMARY KEY",
  bytewiseText: "TEXT",
  indexOnly: "WITHOUT ROWID",
};

/** Inserts land all over the indexes, so the hub takes a larger cache (in KiB) and log than a gateway. */
const SETTINGS = `
  PRAGMA cache_size = -32768;
  PRAGMA wal_autocheckpoint = 8192;
  PRAGMA journal_size_limit = 67108864;`;

export async function openSqlite(folder: string): Promise<Database> {
  const connection = await openDatabase(join(folder, SQLITE_FILE), migrations(SQLITE));
  connection.exec(SETTINGS);

  const sql: Sql = {
    query: async <Row>(text: string, values: readonly SqlValue[] = []) =>
      connection.prepare<Row>(text).all(...values.map(withoutNul)),
  };

  // There is one connection, so callers take turns: a query must not see half of a transaction.
  const inTurn = takeTurns();

  async function transact<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    connection.exec("BEGIN IMMEDIATE");
    try {
      const result = await work(sql);
      connection.exec("COMMIT");
      return result;
    } catch (error) {
      // On a full disk SQLite has rolled back already, and says so with an error of its own.
      await sql.query("ROLLBACK").catch(() => {});
      throw error;
    }
  }

  return {
    query: (text, values) => inTurn(() => sql.query(text, values)),
    transaction: (work) => inTurn(() => transact(work)),
    close: () => inTurn(() => connection.close()),
  };
}

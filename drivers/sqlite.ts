import { truncateSync } from "node:fs";
import { resolve } from "node:path";
import { messageOf, ReadpointError } from "./errors.ts";

/** Text ends at its first NUL in one of the two bindings: store text that may hold one as JSON. */
export type SqlValue = null | number | bigint | string | Uint8Array;

export interface Statement<Row> {
  run(...parameters: SqlValue[]): { changes: number; lastInsertRowid: number };
  get(...parameters: SqlValue[]): Row | undefined;
  all(...parameters: SqlValue[]): Row[];
}

export interface Database {
  exec(sql: string): void;
  /** Recent statements are cached by their text, so there is no need to keep the result. */
  prepare<Row = Record<string, SqlValue>>(sql: string): Statement<Row>;
  /** Commits what the synchronous `work` wrote, or none of it if anything throws. Calls may nest. */
  transaction<Result>(work: () => Result): Result;
  close(): void;
}

type Connection = Omit<Database, "transaction">;
type Binding = { DatabaseSync: new (path: string) => Connection };

const CACHED_STATEMENTS = 200;
const SETTINGS = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  PRAGMA foreign_keys = ON;
  PRAGMA cache_size = -1024; -- KiB
  PRAGMA journal_size_limit = 4194304;`;

// SQLite's result codes.
const BUSY = 5;
const CORRUPT = 11;
const NOT_A_DATABASE = 26;
const NO_ROOM_FOR_SHARED_MEMORY = 4874;

/**
 * Opens or creates a database, and applies in one transaction the migrations that it lacks.
 * Its version is the number applied, so a released migration is never edited or removed.
 */
export async function openDatabase(path: string, migrations: readonly string[]): Promise<Database> {
  const binding = await loadBinding();
  try {
    try {
      return open(binding, path, migrations, "NORMAL");
    } catch (error) {
      if (resultCodeOf(error) !== NO_ROOM_FOR_SHARED_MEMORY) throw error;
      // Unshared, the index of the log lives in memory, so the database opens on a full disk too.
      return open(binding, path, migrations, "EXCLUSIVE");
    }
  } catch (error) {
    throw error instanceof ReadpointError ? error : unopenable(path, error);
  }
}

/** Copies a database, of any version, as it stood at one moment. Another process may go on writing to it. */
export async function copyDatabase(path: string, target: string): Promise<void> {
  const connection = new (await loadBinding()).DatabaseSync(path);
  try {
    connection.exec(`PRAGMA busy_timeout = 10000; VACUUM INTO '${resolve(target).replaceAll("'", "''")}'`);
  } finally {
    connection.close();
  }
}

/** Whether an error says that the file's content is broken, as opposed to the disk being full or away. */
export function isDamage(error: unknown): boolean {
  return hasCode(error, CORRUPT) || hasCode(error, NOT_A_DATABASE);
}

/**
 * Takes a lock that the kernel frees however the process ends, which Node alone cannot do.
 * Keep the returned function, which releases it. Returns `undefined` if the lock is taken.
 */
export async function tryLock(path: string): Promise<(() => void) | undefined> {
  const { DatabaseSync } = await loadBinding();
  for (let emptied = false; ; emptied = true) {
    let connection: Connection | undefined;
    try {
      connection = new DatabaseSync(path);
      connection.exec("PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE");
      return connection.close.bind(connection);
    } catch (error) {
      connection?.close();
      if (hasCode(error, BUSY)) return undefined;
      if (emptied || !isDamage(error)) throw unopenable(path, error);
      truncateSync(path);
    }
  }
}

async function loadBinding(): Promise<Binding> {
  // Some releases of Node call the module experimental, aloud, while it loads.
  const { emitWarning } = process;
  process.emitWarning = () => {};
  let builtIn: object | undefined;
  try {
    builtIn = process.getBuiltinModule?.("node:sqlite");
  } finally {
    process.emitWarning = emitWarning;
  }
  return (builtIn ?? (await import("@photostructure/sqlite"))) as Binding;
}

function open(binding: Binding, path: string, migrations: readonly string[], locking: string): Database {
  const connection = new binding.DatabaseSync(path);
  const database = wrap(connection);
  try {
    // The first read comes before any `prepare`, so that a failure leaves no lock behind: see `close`.
    database.exec(`PRAGMA locking_mode = ${locking}; PRAGMA busy_timeout = 1000; PRAGMA user_version`);
    const version =
      database.prepare<{ user_version: number }>("PRAGMA user_version").get()?.user_version ?? 0;
    if (version > migrations.length) {
      throw new ReadpointError(
        "unsupported",
        `${path} was written by a newer release: it has format ${version}, and this release reads up to ${migrations.length}. Upgrade readpoint, or use another data folder.`,
      );
    }
    database.exec(SETTINGS);
    if (version < migrations.length) {
      database.transaction(() => {
        for (const migration of migrations.slice(version)) database.exec(migration);
        database.exec(`PRAGMA user_version = ${migrations.length}`);
      });
    }
    return database;
  } catch (error) {
    connection.close();
    throw error;
  }
}

function wrap(connection: Connection): Database {
  const statements = new Map<string, Statement<unknown>>();
  let depth = 0;
  let closed = false;
  return {
    exec: (sql) => connection.exec(sql),
    prepare<Row>(sql: string) {
      let statement = statements.get(sql);
      if (!statement) {
        if (statements.size >= CACHED_STATEMENTS) statements.clear();
        statement = connection.prepare(sql);
        statements.set(sql, statement);
      }
      return statement as Statement<Row>;
    },
    transaction(work) {
      const nested = depth > 0;
      connection.exec(nested ? "SAVEPOINT nested" : "BEGIN IMMEDIATE");
      depth++;
      try {
        const result = work();
        connection.exec(nested ? "RELEASE nested" : "COMMIT");
        return result;
      } catch (error) {
        try {
          connection.exec(nested ? "ROLLBACK TO nested; RELEASE nested" : "ROLLBACK");
        } catch {
          // After a full disk or an I/O error, SQLite has rolled back by itself.
        }
        throw error;
      } finally {
        depth--;
      }
    },
    close() {
      if (closed) return;
      closed = true;
      statements.clear();
      try {
        // The package lets go of the file only when its statements are garbage. Make it whole by itself now.
        connection.exec("PRAGMA wal_checkpoint(TRUNCATE)");
      } catch {
        // The log stays, and is read at the next open.
      }
      connection.close();
    },
  };
}

function resultCodeOf(error: unknown): number | undefined {
  if (!(error instanceof Error)) return undefined;
  if ("errcode" in error) return Number(error.errcode);
  // The package's `all` throws without the code.
  return error.message === "database disk image is malformed" ? CORRUPT : resultCodeOf(error.cause);
}

function hasCode(error: unknown, primary: number): boolean {
  return ((resultCodeOf(error) ?? 0) & 0xff) === primary;
}

function unopenable(path: string, cause: unknown): ReadpointError {
  const remedy = isDamage(cause)
    ? "Restore it from a backup, or move it away to start afresh."
    : "Check that its folder exists, is writable and has room.";
  return new ReadpointError("unavailable", `${path} cannot be opened: ${messageOf(cause)}. ${remedy}`, {
    cause,
  });
}

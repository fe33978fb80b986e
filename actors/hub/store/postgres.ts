import pg from "pg";
import { messageOf, ReadpointError } from "../../../drivers/errors.ts";
import { Absent } from "../resource.ts";
import { migrations } from "./migrations.ts";
import { labelOfDatabase } from "./postgres-address.ts";
import { SQLITE_TYPES, statementOf } from "./postgres-statements.ts";
import { type Database, type Dialect, type Sql, type SqlValue, takeTurns } from "./sql.ts";

const POSTGRES: Dialect = {
  sequenceKey: "BIGINT PRIMARY KEY",
  bytewiseText: 'TEXT COLLATE "C"',
  indexOnly: "",
};

const POOL: pg.PoolConfig = {
  application_name: "readpoint",
  types: SQLITE_TYPES,
  max: 10,
  connectionTimeoutMillis: 10_000,
  statement_timeout: 60_000,
  // Notices a server that vanished without closing its connections.
  query_timeout: 70_000,
  // A process that froze in a transaction must not keep the others waiting for ever.
  idle_in_transaction_session_timeout: 30_000,
  keepAlive: true,
  // Compiling a plan takes longer than any of the hub's queries gain from it.
  options: "-c jit=off",
};

/** Transactions take turns across processes, as in SQLite. The number is "read" in ASCII. */
const BEGIN = "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock(1919246692)";

/** The server is unreachable, starting, stopping or has no connection to spare. */
const AWAY = /^(08|57P0[123]|53300)/;

/** Connects and migrates. `onAbsent` hears when the server turns out to be gone after that. */
export async function openPostgres(url: string, onAbsent?: (error: Absent) => void): Promise<Database> {
  const label = labelOfDatabase(url);
  await migrate(url, label, migrations(POSTGRES));

  const pool = new pg.Pool({ ...POOL, connectionString: url });
  function explained(error: unknown): unknown {
    if (!isAway(error)) return error;
    const absence = absent(label, error);
    onAbsent?.(absence);
    return absence;
  }
  const fail = (error: unknown): never => {
    throw explained(error);
  };
  const sqlOn = (client: pg.Pool | pg.PoolClient): Sql => ({
    query: <Row>(text: string, values: readonly SqlValue[] = []) =>
      client.query(statementOf(text, values)).then(({ rows }) => rows as Row[], fail),
  });
  pool.on("error", explained);
  // A connection in use reports its loss to its next query too.
  pool.on("connect", (client) => client.on("error", () => {}));

  async function transact<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    const client = await pool.connect().catch(fail);
    let broken = false;
    try {
      await client.query(BEGIN).catch(fail);
      const result = await work(sqlOn(client));
      // After a failed statement that `work` passed over, COMMIT rolls back and reports no error.
      const { command } = await client.query("COMMIT").catch(fail);
      if (command !== "COMMIT") throw new Error(`${label} rolled a transaction back.`);
      return result;
    } catch (error) {
      broken = error instanceof Absent || !(await client.query("ROLLBACK").catch(() => false));
      throw error;
    } finally {
      client.release(broken);
    }
  }

  // Waiting here, writers leave the other connections to readers.
  const inTurn = takeTurns();
  let closing: Promise<void> | undefined;
  return {
    ...sqlOn(pool),
    transaction: (work) => inTurn(() => transact(work)),
    close: () => (closing ??= inTurn(() => pool.end())),
  };
}

/** Applies, in one transaction, the scripts that the database lacks. Its version is the number applied. */
export async function migrate(url: string, label: string, scripts: readonly string[]): Promise<void> {
  let client: pg.Client | undefined;
  try {
    client = new pg.Client({ ...POOL, statement_timeout: 0, query_timeout: 0, connectionString: url });
    await client.on("error", () => {}).connect();
    await client.query(BEGIN);
    const version = await versionOf(client);
    if (version > scripts.length) {
      throw new ReadpointError(
        "unsupported",
        `${label} was written by a newer release: it has format ${version}, and this release reads up to ${scripts.length}. Upgrade readpoint, or use another database.`,
      );
    }
    if (version === scripts.length) return;
    if (version === 0) await client.query("CREATE TABLE schema_version AS SELECT 0 AS version");
    for (const script of scripts.slice(version)) await client.query(script);
    await client.query(`UPDATE schema_version SET version = ${scripts.length}; COMMIT`);
  } catch (error) {
    if (error instanceof ReadpointError) throw error;
    if (isAway(error)) throw absent(label, error);
    throw new ReadpointError(
      "unavailable",
      `${label} cannot be used: ${messageOf(error)}. Check the URL, and that it names a database of the hub's own, in which its role may create tables.`,
    );
  } finally {
    await client?.end();
  }
}

async function versionOf(client: pg.Client): Promise<number> {
  const table = await client.query("SELECT 1 WHERE to_regclass('schema_version') IS NOT NULL");
  if (table.rowCount === 0) return 0;
  return (await client.query("SELECT version FROM schema_version")).rows[0].version;
}

function isAway(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return AWAY.test(error.code ?? "");
  if (error instanceof AggregateError) return error.errors.some(isAway);
  if (error instanceof Error && "syscall" in error) return error.syscall !== "open";
  // The client's own errors have no codes.
  return /Connection terminated|timeout|not queryable|pool after calling end/.test(messageOf(error));
}

function absent(label: string, cause: unknown): Absent {
  return new Absent(`${label} does not answer: ${messageOf(cause)}. The hub keeps trying.`);
}

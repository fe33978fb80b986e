// One way to run a test on both of the hub's databases.
import { test } from "node:test";
import { needs } from "./needs.ts";
import { newDatabase } from "./postgres.ts";

const onPostgres = new WeakSet();
const urls = new Map();

/**
 * As `test`, but twice: on SQLite and on PostgreSQL. `openRepository(t)` and `hub(t)` follow by themselves.
 * For a whole file: `import { testOnBoth as test } from "…/support/databases.ts"`.
 */
export function testOnBoth(name, ...rest) {
  const [body, options = {}] = rest.toReversed();
  test(`${name} (SQLite)`, options, body);
  test(`${name} (PostgreSQL)`, { ...options, skip: options.skip || needs("postgres").skip }, (t) => {
    onPostgres.add(t);
    return body(t);
  });
}

/** The PostgreSQL database that goes with a data folder, or `undefined` where the test runs on SQLite. */
export async function databaseUrl(t, folder) {
  if (!onPostgres.has(t)) return undefined;
  if (!urls.has(folder)) urls.set(folder, newDatabase());
  return urls.get(folder);
}

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { openDatabase } from "../../drivers/sqlite.ts";
import { scratch } from "../support/scratch.ts";

const CREATE = "CREATE TABLE t (n INTEGER)";
const column = (database) =>
  database
    .prepare("SELECT n FROM t")
    .all()
    .map(({ n }) => n);

test("a database opens quietly, with a log that is synced at each commit", async (t) => {
  const warned = t.mock.method(process, "emitWarning");
  const database = await openDatabase(join(scratch(), "a.db"), []);
  t.after(() => database.close());
  const pragma = (name) => database.prepare(`PRAGMA ${name}`).get()[name];
  assert.deepEqual([pragma("journal_mode"), pragma("synchronous"), warned.mock.callCount()], ["wal", 2, 0]);
});

test("migrations run once, and a failing one takes its companions back", async () => {
  const path = join(scratch(), "a.db");
  const released = [CREATE, "INSERT INTO t VALUES (1)"];
  (await openDatabase(path, released)).close();
  await assert.rejects(openDatabase(path, [...released, "INSERT INTO t VALUES (2)", "nonsense"]), /syntax/);
  const database = await openDatabase(path, [...released, "INSERT INTO t VALUES (3)"]);
  assert.deepEqual(column(database), [1, 3]);
  database.close();
  await assert.rejects(openDatabase(path, released), { code: "unsupported" });
});

test("a throw takes back its own transaction only", async (t) => {
  const database = await openDatabase(join(scratch(), "a.db"), [CREATE]);
  t.after(() => database.close());
  const insert = (n) => database.prepare("INSERT INTO t VALUES (?)").run(n);
  const insertAndFail = (n) => () =>
    database.transaction(() => assert.fail(`after ${insert(n).changes} row`));
  assert.throws(insertAndFail(1), /after 1 row/);
  database.transaction(() => {
    insert(2);
    assert.throws(insertAndFail(3), /after 1 row/);
    insert(4);
  });
  assert.deepEqual(column(database), [2, 4]);
});

test("a missing folder is named", async () => {
  await assert.rejects(
    openDatabase(join(scratch(), "none", "a.db"), []),
    /a\.db cannot be opened.*folder exists/,
  );
});

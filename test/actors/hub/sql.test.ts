import assert from "node:assert/strict";
import { test } from "node:test";
import { Absent } from "../../../actors/hub/resource.ts";
import { migrate, openPostgres } from "../../../actors/hub/store/postgres.ts";
import { testOnBoth } from "../../support/databases.ts";
import { needs } from "../../support/needs.ts";
import { administer, newDatabase, PASSWORD } from "../../support/postgres.ts";
import { openRepository } from "./support.ts";

testOnBoth("marks, numbers and text mean the same in both databases", async (t) => {
  const { database } = await openRepository(t);
  const [row] = await database.query(
    `SELECT 'it''s ?' AS "why?", -- isn't this ?
       CAST(? AS BIGINT) AS big, CAST(? AS TEXT) AS nul, COUNT(*) AS n, SUM(seq) AS total, 1 < 2 AS holds FROM head`,
    [2 ** 52, "a\0b"],
  );
  assert.deepEqual({ ...row }, { "why?": "it's ?", big: 2 ** 52, nul: "a\ufffdb", n: 1, total: 0, holds: 1 });
});

test(
  "hubs that start at once migrate once, and their transactions take turns",
  needs("postgres"),
  async (t) => {
    const url = await newDatabase();
    const databases = await Promise.all([1, 2, 3].map(() => openPostgres(url)));
    t.after(() => Promise.all(databases.map((database) => database.close())));
    const addOne = async (sql) => {
      const [{ seq }] = await sql.query("SELECT seq FROM head");
      await sql.query("UPDATE head SET seq = ?", [seq + 1]);
    };
    await Promise.all(
      databases.flatMap((database) => [1, 2, 3, 4, 5].map(() => database.transaction(addOne))),
    );
    assert.deepEqual(await databases[0].query("SELECT seq FROM head"), [{ seq: 15 }]);

    const passingOver = databases[0].transaction((sql) => sql.query("SELECT 1 / 0").catch(() => {}));
    await assert.rejects(passingOver, /rolled a transaction back/);
  },
);

test(
  "migrations apply whole or not at all, and a newer database is left untouched",
  needs("postgres"),
  async () => {
    const url = await newDatabase();
    const scripts = ["CREATE TABLE kept AS SELECT 1 AS n", "UPDATE kept SET n = n + 1"];
    const state = async () => (await administer(url, "SELECT n, version FROM kept, schema_version")).rows;
    await migrate(url, "it", scripts.slice(0, 1));
    await assert.rejects(migrate(url, "it", [...scripts, "nonsense"]), /syntax error/);
    assert.deepEqual(await state(), [{ n: 1, version: 1 }]);
    await migrate(url, "it", scripts);
    await assert.rejects(migrate(url, "it", scripts.slice(0, 1)), /newer release: it has format 2/);
    assert.deepEqual(await state(), [{ n: 2, version: 2 }]);
  },
);

test("a refused login is no absence, and shows no password", needs("postgres"), async () => {
  const error = await openPostgres((await newDatabase()).replace(PASSWORD, "hunter2")).catch(
    (error) => error,
  );
  assert.match(error.message, /^postgres:\/\/127.0.0.1:\d+\/hub_\w+ cannot be used: password authentication/);
  assert.ok(!(error instanceof Absent) && !error.message.includes("hunter2"));
});

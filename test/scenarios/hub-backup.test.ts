import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { item } from "../actors/hub/support.ts";
import { ANY, held, hubOn, send } from "../runtime/hub/rig.ts";
import { testOnBoth } from "../support/databases.ts";
import { postgresProgram } from "../support/needs.ts";
import { newDatabase } from "../support/postgres.ts";
import { runToEnd } from "../support/processes.ts";
import { scratch } from "../support/scratch.ts";
import { hub } from "../support/services.ts";

/** Each copies a running hub's database as docs/hub.md says, and returns the options of a hub on the copy. */
async function copyOfSqlite(t, { data }) {
  const restored = scratch();
  const { code, stderr } = await runToEnd(t, ["backup", join(restored, "epcis.sqlite"), "--data", data]);
  assert.equal(code, 0, stderr);
  return { data: restored };
}

async function copyOfPostgres({ db }) {
  const [dump, restored] = [join(scratch(), "hub.dump"), await newDatabase()];
  execFileSync(postgresProgram("pg_dump"), ["--format=custom", `--file=${dump}`, db]);
  execFileSync(postgresProgram("pg_restore"), [
    "--single-transaction",
    "--no-owner",
    `--dbname=${restored}`,
    dump,
  ]);
  return { db: restored };
}

testOnBoth("a running hub's backup restores its events and receipts, and nothing later", async (t) => {
  const original = await hub(t);
  await original.reaches("ingest", "idle");
  await send(original.broker, 1, [1, 2]);
  const copy = await (original.db ? copyOfPostgres(original) : copyOfSqlite(t, original));
  await send(original.broker, 3, [3]);

  const restored = await hubOn(t, { broker: ANY, ...copy });
  assert.deepEqual(await held(restored.url), [item(1), item(2)]);
  await send(restored.brokerUrl, 1, [1, 2]);
  await send(restored.brokerUrl, 4, [4]);
  assert.deepEqual(await held(restored.url), [item(1), item(2), item(4)]);
});

test("a backup that cannot be made says why, and leaves nothing behind", async (t) => {
  const cwd = scratch();
  const backup = async (file) => (await runToEnd(t, ["backup", file, "--data", "."], { cwd })).stderr;
  assert.match(await backup("copy"), /epcis.sqlite does not exist/);
  writeFileSync(join(cwd, "epcis.sqlite"), "not a database ".repeat(100));
  writeFileSync(join(cwd, "older"), "precious");
  assert.match(await backup("older"), /older exists/);
  assert.match(await backup("copy"), /was not copied/);
  assert.deepEqual(readdirSync(cwd).sort(), ["epcis.sqlite", "older"]);
  assert.equal(readFileSync(join(cwd, "older"), "utf8"), "precious");
});

// Throwaway PostgreSQL clusters on loopback. The machine's own service is never touched.
import { execFile, execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chownSync, mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { postgresProgram } from "./needs.ts";
import { freePort } from "./scratch.ts";

const FAST = ["fsync=off", "full_page_writes=off", "shared_buffers=32MB", "autovacuum=off"];
export const PASSWORD = "s3cret-of-the-tests";

/** Waits for its input to close, as it does however this process ends; then stops the server and tidies up. */
const JANITOR = `read _; "$1" stop --silent --mode=immediate --pgdata="$2/data"; rm -rf "$2"`;

/** PostgreSQL refuses to run as root. */
function owner() {
  if (process.getuid() !== 0) return {};
  const [uid, gid] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, "postgres"])));
  return { uid, gid };
}

export async function administer(url, statement) {
  const client = new pg.Client(url);
  await client.on("error", () => {}).connect();
  return client.query(statement).finally(() => client.end());
}

/** Runs until `remove()` or the end of this process. `crash()` and `start()` keep its port and data. */
export async function startCluster(settings = FAST) {
  const [port, folder, as] = [await freePort(), mkdtempSync(join(tmpdir(), "readpoint-pg-")), owner()];
  if (as.uid) chownSync(folder, as.uid, as.gid);
  const run = (name, ...args) => promisify(execFile)(postgresProgram(name), args, { ...as, cwd: folder });
  const janitor = spawn("sh", ["-c", JANITOR, "sh", postgresProgram("pg_ctl"), folder], {
    ...as,
    cwd: "/",
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  janitor.unref();
  janitor.stdin.unref();

  writeFileSync(join(folder, "password"), PASSWORD, { mode: 0o644 });
  // Text sorts as in a language, as it does on most servers, and not byte by byte as in SQLite.
  const locale = ["--encoding=UTF8", "--locale=C", "--locale-provider=icu", "--icu-locale=en"];
  await run("initdb", "--no-sync", "--username=hub", "--auth=md5", "--pwfile=password", ...locale, "data");
  const lines = [`port=${port}`, "listen_addresses='127.0.0.1'", "unix_socket_directories=''", ...settings];
  writeFileSync(join(folder, "data/postgresql.auto.conf"), `${lines.join("\n")}\n`);

  const cluster = {
    url: `postgres://hub:${PASSWORD}@127.0.0.1:${port}/postgres`,
    start: () => run("pg_ctl", "start", "--pgdata=data", "--log=log"),
    crash: () => run("pg_ctl", "stop", "--pgdata=data", "--mode=immediate"),
    async remove() {
      janitor.ref();
      janitor.stdin.end();
      await once(janitor, "exit");
    },
  };
  await cluster.start();
  return cluster;
}

let shared: Promise<string> | undefined;

/** The URL of a new, empty database, in the cluster of the whole test run or else one of this process. */
export async function newDatabase(clusterUrl = process.env.READPOINT_TEST_CLUSTER) {
  if (!clusterUrl) shared ??= startCluster().then(({ url }) => url);
  const url = new URL(clusterUrl ?? (await shared));
  const name = `hub_${randomBytes(6).toString("hex")}`;
  await administer(url.href, `CREATE DATABASE ${name} TEMPLATE template0`);
  url.pathname = name;
  return url.href;
}

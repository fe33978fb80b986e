import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { needs } from "../../support/needs.ts";
import { ROOT, start } from "../../support/processes.ts";
import { scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { append, everything, open, texts } from "./support.ts";

const PAGE = 4096;
const numbers = (outbox) => texts(everything(outbox)).map(Number);
const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

async function startWriter(t, folder, wrapper = []) {
  const [command, ...args] = [
    ...wrapper,
    process.execPath,
    "--import",
    "tsx",
    "test/runtime/store/writer.ts",
    folder,
  ];
  // Under a size limit, the loader would leave cut-off files in its shared cache.
  const run = start(t, command, args, { cwd: ROOT, env: { ...process.env, TSX_DISABLE_CACHE: "1" } });
  const lines = () =>
    run.stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const said = (field) => until(field, () => lines().findLast((line) => field in line));
  await said("ready");
  return {
    said,
    kill: run.kill,
    write: (steps, bytes) => run.child.stdin.write(`${steps} ${bytes}\n`),
    // A limit on the size of files fails real writes as a full disk does, and needs no privilege.
    limitFiles: (bytes) => execFileSync("prlimit", [`--pid=${run.child.pid}`, `--fsize=${bytes}:`]),
  };
}

/** A closed store with entries 1 to 2000, a table of as many keys, and a way to wreck one page of it. */
async function filledFolder(t) {
  const { store, folder } = await open(t);
  for (const number of range(1, 2000)) {
    append(store.outbox("out"), `${number} `.padEnd(200));
    store.table("door", "seen").set(`tag ${number}`, number);
  }
  store.close();
  const file = join(folder, "store.db");
  const wreckPageWith = (text) => {
    const bytes = readFileSync(file);
    const page = Math.floor(bytes.lastIndexOf(text) / PAGE) * PAGE;
    writeFileSync(file, bytes.fill(0xff, page, page + PAGE));
  };
  return { folder, file, wreckPageWith };
}

test("kill -9 frees the folder, keeps all that was committed, and never parts a table from its outbox", async (t) => {
  const folder = scratch();
  for (let round = 0; round < 3; round++) {
    const writer = await startWriter(t, folder);
    await assert.rejects(open(t, { folder }), {
      message: `The data folder ${folder} is in use by another readpoint. Stop that one, or give this one its own folder.`,
    });
    writer.write(1e6, 100);
    await writer.said("committed");
    await writer.kill();
    const { committed } = await writer.said("committed");

    const { store } = await open(t, { folder });
    const count = store.table("writer", "state").get("count");
    assert.ok(count >= committed);
    assert.deepEqual(numbers(store.outbox("out")), range(1, count));
    assert.deepEqual([store.outboxes().out.waiting, store.fault()], [count, undefined]);
    store.close();
  }
});

test(
  "a gateway starts on a full disk, and its writes wait until there is room",
  needs("prlimit"),
  async (t) => {
    const folder = scratch();
    const earlier = await startWriter(t, folder);
    earlier.write(100, 100);
    await earlier.said("committed");
    await earlier.kill();
    const writer = await startWriter(t, folder, ["prlimit", "--fsize=8192:"]);
    writer.write(100, 100);
    assert.match((await writer.said("fault")).fault, /^Cannot write to .*Writes wait in memory/);
    writer.limitFiles("unlimited");
    assert.deepEqual(await writer.said("committed"), { committed: 200 });
    await writer.kill();
    const { store } = await open(t, { folder });
    assert.deepEqual(numbers(store.outbox("out")), range(1, 200));
  },
);

test("a disk that stays full costs the oldest waiting writes, counted", needs("prlimit"), async (t) => {
  const folder = scratch();
  const writer = await startWriter(t, folder);
  writer.limitFiles(8192);
  writer.write(20, 1e6);
  assert.match((await writer.said("rejected")).fault, /4 did not fit and were dropped/);
  writer.limitFiles("unlimited");
  writer.write(1, 10);
  await writer.said("committed");
  await writer.kill();
  const { store } = await open(t, { folder });
  assert.deepEqual(numbers(store.outbox("out")), range(5, 21));
  assert.equal(store.outboxes().out.dropped, 4);
});

test("a file that is no database is set aside and reported, three copies at most", async (t) => {
  const folder = scratch();
  for (const round of range(1, 4)) {
    for (const name of ["store.db", "store.lock"])
      writeFileSync(join(folder, name), `junk ${round}`.repeat(999));
    const { store, commit, logs } = await open(t, { folder });
    assert.match(store.fault(), /store\.db was damaged and is kept as .*damaged-\d\.db/);
    assert.deepEqual(logs, [store.fault()]);
    append(store.outbox("out"), "1");
    await commit();
    assert.deepEqual(numbers(store.outbox("out")), [1]);
    store.close();
  }
  const copies = readdirSync(folder).filter((name) => /^damaged.*db$/.test(name));
  const beginnings = copies.map((name) => readFileSync(join(folder, name), "utf8").slice(0, 6));
  assert.deepEqual(beginnings, ["junk 1", "junk 2", "junk 4"]);
});

test("bad pages cost only what was on them, and lost entries count as dropped", async (t) => {
  const { folder, wreckPageWith } = await filledFolder(t);
  wreckPageWith("1000    ");
  wreckPageWith('"tag 1500"');
  const { store } = await open(t, { folder });
  const { waiting, dropped } = store.outboxes().out;
  assert.ok(dropped > 0 && dropped < 25, `${dropped} dropped`);
  assert.deepEqual([numbers(store.outbox("out")).length, waiting], [2000 - dropped, 2000 - dropped]);
  const keys = store.table("door", "seen").entries().length;
  assert.ok(keys > 1800 && keys < 2000, `${keys} keys`);
});

test("damage that appears in use is mended without a restart, and pending writes survive", async (t) => {
  const { folder, wreckPageWith } = await filledFolder(t);
  const { store, commit } = await open(t, { folder });
  const outbox = store.outbox("out");
  // Pushes the first entries out of the page cache, and this commit out of the log.
  append(store.outbox("other"), ...Array(6).fill("x".repeat(1e6)));
  await commit();
  wreckPageWith("1000    ");
  append(outbox, "2001");
  assert.throws(() => everything(outbox), /malformed/);
  await until("the replacement", () => store.fault());
  await commit();
  const { waiting, dropped } = outbox.stats();
  assert.deepEqual([everything(outbox).length, waiting + dropped], [waiting, 2001]);
  assert.deepEqual([dropped < 25, everything(outbox).at(-1).seq], [true, 2001]);
});

test("a newer release's folder is refused, not taken for damaged, and not left locked", async (t) => {
  const { folder, file } = await filledFolder(t);
  const bytes = readFileSync(file);
  const USER_VERSION = 60;
  bytes.writeUInt32BE(99, USER_VERSION);
  writeFileSync(file, bytes);
  for (const _attempt of [1, 2]) await assert.rejects(open(t, { folder }), /newer release: it has format 99/);
  assert.ok(readFileSync(file).equals(bytes));
});

test("a data folder that is a file is named", async (t) => {
  const folder = join(scratch(), "data");
  writeFileSync(folder, "");
  await assert.rejects(open(t, { folder }), /The data folder .*data cannot be made/);
});

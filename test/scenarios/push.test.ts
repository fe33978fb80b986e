import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { encodeRevision } from "../../runtime/revisions/revision.ts";
import { chain, counter, label, site, write } from "../runtime/revisions/site.ts";
import { needs } from "../support/needs.ts";
import { runToEnd } from "../support/processes.ts";
import { freePort } from "../support/scratch.ts";
import { until } from "../support/wait.ts";

const options = needs("mosquitto");
const old = (at) => chain(at, label("old"));
const NOTHING = { added: [], removed: [], changed: [], rewired: [] };

test(
  "a push runs with the gateway's environment, outlasts restarts, and can be rolled back",
  options,
  async (t) => {
    const s = await site(t, old, { env: { SITE: "leeds" } });
    const others = `version: 1\nid: other\nmqtt: { url: 'mqtts://\${NOWHERE}', ca: absent.pem }\ntrust: []\n`;
    write(s.desk, { "next.yaml": others + chain(s.door.at, label(`\${SITE}`)) });

    const dry = s.command("push", "next.yaml", "--dry-run");
    assert.equal(await dry.exited, 0, dry.stderr);
    assert.match(dry.stdout, /^dock-1: Revision \w{16} would be accepted: changed mark\.\n$/);
    assert.equal((await s.probe()).props.by, "old");

    const push = s.command("push", "next.yaml", "--probation", "100ms", "--json");
    assert.equal(await push.exited, 0, push.stderr);
    const { revision, state } = JSON.parse(push.stdout);
    assert.deepEqual([state, (await s.probe()).props.by, s.door.connections], ["kept", "leeds", 1]);

    await s.restart();
    await s.logged(new RegExp(`Running revision ${revision}, which was pushed`));
    s.dock.run.child.kill("SIGHUP");
    await s.logged(/was not edited/);
    assert.equal((await s.probe()).props.by, "leeds");

    assert.equal(await s.command("rollback", "--probation", "0s").exited, 0);
    assert.equal((await s.probe()).props.by, "old");
    const again = s.command("rollback");
    assert.equal(await again.exited, 1);
    assert.match(again.stderr, /No revision was kept before/);

    const { stdout } = await runToEnd(t, ["history", "--to", "dock-1", "--mqtt", s.broker.url]);
    assert.match(stdout, new RegExp(`${revision} +push +ops +kept +changed mark`));
  },
);

test("a revision with problems is refused whole, at the lines of the operator's file", options, async (t) => {
  const s = await site(t, old);
  write(s.desk, {
    "next.yaml": `# One\n# Two\n${chain(s.door.at, label("new"), "  extra: { type: filter.nope }")}`,
  });
  const push = s.command("push", "next.yaml");
  assert.equal(await push.exited, 1);
  assert.match(push.stderr, /\nnext\.yaml:7: actors\.extra\.type: "filter\.nope" is not an actor type/);

  const text = chain(s.door.at, "type: ./count.ts");
  const modules = new Map([["./count.ts", 'throw new Error("on load")']]);
  const thrown = await s.ask("push", { revision: encodeRevision({ text, modules, files: new Map() }) });
  assert.match(thrown.problems[0].message, /threw while loading: on load/);
  assert.match((await s.ask("push", { revision: Buffer.from("hello") })).reason, /not plain CBOR/);
  assert.deepEqual([(await s.probe()).props.by, s.door.connections], ["old", 1]);
});

test(
  "the same actors, laid out anew in another folder, change nothing; a file's content does",
  options,
  async (t) => {
    const list = (by) => `pattern,by\nurn:epc:idpat:sgtin:0614141.*.*,${by}\n`;
    const tree = (at, file) =>
      chain(at, `type: filter.annotate, file: ${file}`, "  count: { type: ./count.ts, from: [door] }");
    const s = await site(t, (at) => tree(at, "list.csv"), {
      files: { "list.csv": list("a"), "count.ts": counter() },
    });
    const relaid = `# Laid out anew
actors:
  door: { at: ${s.door.at}, type: reader.line }
  mark:
    file: 'list.csv' # the list
    type: filter.annotate
    from: door
  out: { path: "out.jsonl", from: [mark], type: connector.file }
  count: { type: count.ts, from: [door] }
`;
    const files = { "list.csv": list("a"), "count.ts": `// A remark\n${counter()}` };
    assert.deepEqual((await s.push(relaid, files, { probation: 3_600_000 })).changes, NOTHING);
    assert.deepEqual((await s.push(relaid, { "list.csv": list("b") })).changes, {
      ...NOTHING,
      changed: ["mark"],
    });
    assert.equal((await s.probe()).props.by, "b");

    const text = chain(s.door.at, "type: filter.annotate, file: ../../escaped.csv");
    const outside = new Map([["../../escaped.csv", Buffer.from(list("c"))]]);
    await s.ask("push", {
      revision: encodeRevision({ text, modules: new Map(), files: outside }),
      probation: 0,
    });
    assert.equal((await s.probe()).props.by, "c");
    assert.equal(existsSync(join(s.dock.folder, "escaped.csv")), false);
    assert.equal(readFileSync(join(s.dock.folder, "list.csv"), "utf8"), list("a"));
    assert.equal(
      readdirSync(join(s.dock.folder, "data/revisions")).filter((name) => name.endsWith(".csv")).length,
      1,
    );
  },
);

test(
  "a reader that was reading and now cannot connect is rolled back, but a new one may be absent",
  options,
  async (t) => {
    const s = await site(t, old);
    const nowhere = `tcp://127.0.0.1:${await freePort()}`;
    const moved = await s.push(old(nowhere));
    assert.equal(moved.state, "rolledBack");
    assert.match(moved.reason, /^door worked before, and now fails/);
    const added = await s.push(
      `${old(s.door.at)}  spare: { type: reader.line, at: "${nowhere}" }`,
      {},
      { probation: 300 },
    );
    assert.equal(added.state, "kept");
  },
);

test("a crash further down rolls back the actor that feeds it", options, async (t) => {
  const tree = (at, by) => chain(at, label(by), "  picky: { type: ./picky.ts, from: [mark] }");
  const files = {
    "picky.ts": counter({ onEvent: 'if (event.reads[0].props.by === "new") throw new Error("ugh");' }),
  };
  const s = await site(t, (at) => tree(at, "old"), { files });
  s.door.stream(100);
  assert.match(
    (await s.push(tree(s.door.at, "new"), files, { probation: 60_000 })).reason,
    /picky crashed: ugh/,
  );
});

test(
  "one revision at a time; a rollback ends a probation, and settings alone keep their state",
  options,
  async (t) => {
    const tree = (at, note) => chain(at, `type: ./count.ts, note: ${note}`);
    const files = { "count.ts": counter() };
    const s = await site(t, (at) => tree(at, "a"), { files });
    await s.probe();
    const pushing = s.push(tree(s.door.at, "b"), files, { probation: 3_600_000 });
    await s.dock.reaches("_revisions", "probation.watching");
    await s.probe();
    await assert.rejects(s.push(tree(s.door.at, "c")), /busy with another revision/);
    assert.equal((await s.ask("rollback", {})).state, "kept");
    assert.match((await pushing).reason, /ops asked for it/);
    assert.deepEqual((await s.probe()).props, { by: "good", seen: 3, stored: 3 });

    const next = {
      "count.ts": counter({ name: "two", version: 2, more: "migrate: ({ seen }) => ({ seen: seen * 10 })," }),
    };
    assert.equal((await s.push(tree(s.door.at, "a"), next)).state, "kept");
    assert.deepEqual((await s.probe()).props, { by: "two", seen: 31, stored: 4 });
    assert.equal((await s.ask("rollback", { probation: 0 })).state, "kept");
    assert.deepEqual((await s.probe()).props, { by: "good", seen: 1, stored: 5 });
  },
);

test(
  "tables are hidden from another type, and forgotten only once a revision is kept",
  options,
  async (t) => {
    const files = { "count.ts": counter() };
    const url = `http://127.0.0.1:${await freePort()}/`;
    const post = `  post: { type: connector.http, from: [door], url: "${url}", events: [reads], shutdown: 50ms }`;
    const tree = (at) => chain(at, "type: ./count.ts", post);
    const s = await site(t, tree, { files });
    await s.probe();
    const pushing = s.push(old(s.door.at), {}, { probation: 3_600_000 });
    await s.dock.reaches("_revisions", "probation.watching");
    await s.ask("rollback", {});
    await pushing;
    assert.deepEqual((await s.probe()).props, { by: "good", seen: 2, stored: 2 });

    assert.match((await s.push(old(s.door.at))).warnings[0], /post had not delivered 2 events/);
    await s.push(tree(s.door.at), files);
    assert.equal((await s.dock.actor("post")).gauges.waiting, 2);
    assert.deepEqual((await s.probe()).props, { by: "good", seen: 1, stored: 1 });
  },
);

test(
  "SIGHUP applies an edited file, but not a bad one, and names what needs a restart",
  options,
  async (t) => {
    const s = await site(t, old);
    s.editFile(chain(s.door.at, "type: filter.nope"));
    s.dock.run.child.kill("SIGHUP");
    await s.logged(/was refused.*tree\.yaml:8: actors\.mark\.type/);
    assert.equal((await s.probe()).props.by, "old");

    s.editFile(`outbox: { limit: 1MiB }\n${chain(s.door.at, label("edited"))}`);
    s.dock.run.child.kill("SIGHUP");
    await s.logged(/section \\"outbox\\" has changed/);
    await s.dock.reaches("_revisions", "probation.watching");
    assert.deepEqual([(await s.probe()).props.by, s.door.connections], ["edited", 1]);

    await s.restart("SIGTERM");
    assert.equal((await s.probe()).props.by, "old");
  },
);

test(
  "a pushed revision gives way to an edited file, and to the file if it no longer loads",
  options,
  async (t) => {
    const s = await site(t, old);
    await s.push(chain(s.door.at, label("pushed")));
    s.editFile(chain(s.door.at, label("edited")));
    await s.restart();
    assert.equal((await s.probe()).props.by, "edited");

    const { revision } = await s.push(chain(s.door.at, label("again")));
    writeFileSync(join(s.dock.folder, `data/revisions/${revision}.cbor`), "");
    await s.restart();
    await s.logged(/"error".*no longer loads/);
    assert.equal((await s.probe()).props.by, "edited");
  },
);

test("a rollout stops at the first failure, and can wait for a gateway", options, async (t) => {
  const one = await site(t, old);
  const two = await site(t, old, {
    id: "dock-2",
    broker: one.broker,
    desk: one.desk,
    env: { ONLY_TWO: "x" },
  });
  write(one.desk, {
    "next.yaml": `actors:\n  note: { type: connector.file, from: [door], path: "\${ONLY_TWO}" }\n  door: { type: reader.line, at: "${two.door.at}" }`,
  });
  const stopped = one.command("push", "next.yaml", "--to", "dock-1,dock-2", "--json");
  assert.equal(await stopped.exited, 1);
  assert.deepEqual(
    stopped.stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).state),
    ["refused", "skipped"],
  );
  assert.equal((await two.history()).attempts.length, 1);

  await two.dock.kill("SIGTERM");
  await until("it to be offline", () =>
    one.operator.online("dock-2").then(
      () => false,
      () => true,
    ),
  );
  const waiting = two.command("push", "next.yaml", "--wait", "1m", "--probation", "0s");
  assert.equal(await two.command("push", "next.yaml").exited, 1);
  await two.dock.start();
  assert.equal(await waiting.exited, 0, waiting.stderr);
});

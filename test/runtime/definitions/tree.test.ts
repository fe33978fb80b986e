import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { loadTree, TreeError } from "../../../runtime/definitions/tree.ts";
import { ROOT } from "../../../runtime/supervision/spec.ts";
import { scratch } from "../../support/scratch.ts";
import { catalog, parse, refuses, specOf, withActors } from "./support.ts";

const DOCK = `version: 1
id: dock-1
data: ./data
outbox: { limit: 1MiB }
actors:
  readers:
    type: supervisor
    strategy: REST_FOR_ONE
    backoff: { max: 2s }
    groups: Dock
    children:
      door: { type: reader.test, groups: [Türe 1], shutdown: 1s }
      inner: { type: filter.epc, from: door }
  log: { type: connector.all, from: [readers, Türe 1], restart: transient, mailbox: 5 }
`;

test("a tree becomes specs, with defaults and absolute paths", async () => {
  const tree = await parse(DOCK);
  assert.deepEqual([tree.id, tree.data, tree.outboxLimit], ["dock-1", "/gateway/data", 2 ** 20]);
  assert.deepEqual([tree.root.name, tree.root.strategy], [ROOT, "one_for_one"]);
  const { strategy, backoff, intensity } = specOf(tree, "readers");
  assert.deepEqual([strategy, backoff, intensity], ["rest_for_one", { min: 50, max: 2000 }, 10]);
  assert.deepEqual(specOf(tree, "door").groups, ["Dock", "Türe 1"]);
  assert.deepEqual(specOf(tree, "inner").groups, []);
  assert.equal(specOf(tree, "door").shutdown, 1000);
  const { from, restart, mailbox } = specOf(tree, "log");
  assert.deepEqual([from, restart, mailbox], [["door", "Türe 1"], "transient", 5]);
  assert.equal((await parse(withActors())).outboxLimit, 256 * 2 ** 20);
});

test("sections get their own schemas and defaults", async () => {
  const tree = await parse(
    `${DOCK}http: { listen: 8081 }\nmqtt: { url: mqtt://hub, username: a, password: 0123 }\nsync: { window: 2 }`,
  );
  assert.deepEqual(tree.http.listen, { host: "127.0.0.1", port: 8081 });
  assert.deepEqual([tree.mqtt.password, tree.sync.window, tree.sync.ackTimeout], ["0123", 2, 2000]);
  assert.equal((await parse(DOCK)).sync.window, 4);
});

test("a byte-order mark, UTF-16 and CRLF change nothing", async () => {
  const file = join(scratch(), "tree.yaml");
  const { root } = await parse(DOCK);
  const windows = `\uFEFF${DOCK.replaceAll("\n", "\r\n")}`;
  for (const bytes of [
    Buffer.from(windows),
    Buffer.from(windows, "utf16le"),
    Buffer.from(windows, "utf16le").swap16(),
  ]) {
    writeFileSync(file, bytes);
    assert.deepEqual((await loadTree(file, { catalog })).root, root);
  }
  writeFileSync(file, Buffer.from(DOCK, "latin1"));
  await assert.rejects(loadTree(file, { catalog }), {
    name: "TreeError",
    message: /tree\.yaml:12: .*Save it as UTF-8/,
  });
});

test("JSON works, indented with tabs too", async () => {
  const json = JSON.stringify(
    { version: 1, id: "a", actors: { door: { type: "reader.test", mailbox: 7 } } },
    null,
    "\t",
  );
  assert.equal(specOf(await parse(json), "door").mailbox, 7);
});

test("numeric names keep their spelling and their order", async () => {
  const names = ["20", "007", "3", "1E10", "constructor", "null"];
  const tree = await parse(
    withActors(
      ...names.map((name) => `${name}: { type: reader.test, groups: __proto__ }`),
      "log: { type: connector.all, from: [007, 1E10, __proto__] }",
    ),
  );
  assert.deepEqual(
    tree.root.children.map(({ name }) => name),
    [...names, "log"],
  );
  assert.deepEqual(specOf(tree, "log").from, ["007", "1E10", "__proto__"]);
});

test("anchors and merge keys share settings", async () => {
  const tree = await parse(
    withActors("a: &door { type: reader.test, at: x, mailbox: 2 }", "b: { <<: *door, at: y }"),
  );
  assert.deepEqual([specOf(tree, "b").settings, specOf(tree, "b").mailbox], [{ at: "y" }, 2]);
});

test("every problem is listed at once, in line order, with file and line", async () => {
  const text = `id: dock 1\nmqqt: { url: "mqtt://b" }\nactors:\n  log: { type: connector.all, from: dor }\n  door: { type: reader.tset }\n`;
  const error = await refuses(text, [
    [1, /"version" is missing/],
    [1, /"dock 1" cannot be a name/],
    [2, /"mqqt" is not a section\. Did you mean "mqtt"\?/],
    [4, /named "dor"\. Did you mean "door"\?/],
    [5, /"reader.tset" is not an actor type\. Did you mean "reader.test"\?/],
  ]);
  const { message, ...place } = error.problems[3];
  assert.deepEqual(place, { file: "tree.yaml", line: 4, column: 37, path: ["actors", "log", "from"] });
  assert.equal(error.message.split("\n")[3], `tree.yaml:4: actors.log.from: ${message}`);
});

const LOG = "log: { type: connector.all, from: door }";
const ONE_MISTAKE = {
  "an empty file": ["", 1, /not a tree file/],
  "a newer version": ["version: 2\nid: a\nfuture: x\n", 1, /newer.*Upgrade/],
  "no actors": ["version: 1\nid: a\n", 1, /"actors" is missing/],
  "no id": ["version: 1\nactors: {}\n", 1, /"id" is missing/],
  "a second document": [`${withActors()}---\nid: b\n`, 4, /second document/],
  "a tab": [`${withActors("door:")}\ttype: reader.test\n`, 5, /tab\. Use spaces/],
  "an unclosed quote": [
    withActors("door:", '  at: "tcp://a', "  type: reader.test", LOG),
    5,
    /" here is never closed/,
  ],
  "an unclosed brace": [withActors("door: { type: reader.test", LOG), 4, /\{ here is never closed/],
  "uneven indentation": [withActors("door:", "    type: reader.test", "  at: x"), 6, /indentation/],
  "a no-break space": [withActors("door:", "\u00A0 type: reader.test", LOG), 5, /no-break space/],
  "a Markdown fence": [`\`\`\`yaml\n${withActors()}\`\`\``, 1, /Markdown fence/],
  "a curly quote": [withActors("door: { type: reader.test, at: “x” }"), 4, /curly quote/],
  "no space after a colon": [withActors("door: { type:reader.test }", LOG), 4, /"type" runs into its value/],
  "actors in a list": [withActors("- type: reader.test"), 3, /map, not a list/],
  "a bare type": [withActors("door: reader.test", LOG), 4, /An actor is a map/],
  "no type": [withActors("door: { at: x }", LOG), 4, /"type" is missing/],
  "a misspelt type key": [withActors("door: { Type: reader.test }", LOG), 4, /Did you mean "type"/],
  "a misspelt from key": [
    withActors("door: { type: reader.test }", "log: { type: connector.all, form: door }"),
    5,
    /Did you mean "from"/,
  ],
  "a misspelt supervisor": [
    withActors("s: { type: supervisr, children: { door: { type: reader.test } } }", LOG),
    4,
    /Did you mean "supervisor"/,
  ],
  "misspelt children": [
    withActors("s: { type: supervisor, childern: { door: { type: reader.test } } }", LOG),
    4,
    /Did you mean "children"/,
  ],
  "an inherited type name": [withActors("door: { type: constructor }"), 4, /not an actor type/],
  "an inherited setting name": [
    withActors("door: { type: reader.test, constructor: x }"),
    4,
    /"constructor" is not a setting of reader.test/,
  ],
  "a reserved name": [
    withActors("__proto__: { type: reader.test }", "log: { type: connector.all, from: __proto__ }"),
    4,
    /cannot be a name/,
  ],
  "a long name": [withActors(`${"a".repeat(65)}: { type: reader.test }`), 4, /up to 64/],
  "a repeated key": [
    withActors("door: { type: reader.test }", "door: { type: reader.test }"),
    5,
    /already on line 4/,
  ],
  "a name used twice": [
    withActors(
      "door: { type: reader.test }",
      "s: { type: supervisor, children: { door: { type: reader.test } } }",
      LOG,
    ),
    5,
    /already names the actor on line 4/,
  ],
  "a group named like an actor": [
    withActors("door: { type: reader.test }", "b: { type: reader.test, groups: door }", LOG),
    5,
    /named like the actor on line 4/,
  ],
  "an alias of itself": [withActors("door: &a { type: reader.test, at: *a }"), 4, /no anchor above/],
  "deep brackets": [`a: ${"[".repeat(500_000)}`, 1, /nested more than 32/],
  "too many values": [`a: [${"1,".repeat(50_001)}]`, 1, /more than 50000 values/],
  "too much text": ["#".repeat(2 ** 20 + 1), 1, /over the limit/],
  "too many actors": [
    withActors(...Array.from({ length: 1001 }, (_, n) => `r${n}: { type: reader.test }`)),
    1004,
    /more than 1000 actors/,
  ],
  "aliases that multiply": [
    `a0: &a0 [x]\n${Array.from({ length: 9 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`).join("\n")}`,
    6,
    /aliases repeat/,
  ],
};

for (const [mistake, [text, line, pattern]] of Object.entries(ONE_MISTAKE)) {
  test(`${mistake} gives one problem`, () => refuses(text, [[line, pattern]]));
}

test("a damaged file is accepted or explained, and never crashes the check", async () => {
  const piece = fc.constantFrom(..."{}[]:,-?&*!|>'\"#%\n\t ".split(""), "", "${", "<<: ", "~", "door");
  const edits = fc.array(fc.tuple(fc.nat(DOCK.length), fc.nat(12), piece), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(edits, async (list) => {
    const text = list.reduce((so, [at, cut, put]) => so.slice(0, at) + put + so.slice(at + cut), DOCK);
    await parse(text).catch((error) => {
      assert.ok(error instanceof TreeError && error.problems.length > 0, error.stack);
      assert.doesNotMatch(error.message, /undefined|Invalid type|\0/);
    });
  });
  await fc.assert(property, { seed: 2, numRuns: Number(process.env.RUNS ?? 400) });
});

import assert from "node:assert/strict";
import { test } from "node:test";
import Ajv from "ajv";
import { parse as parseYaml } from "yaml";
import { catalog } from "../../../actors/catalog.ts";
import { treeSchema } from "../../../deploy/reference-schema.ts";
import { loadCatalog } from "../../../runtime/definitions/types.ts";
import { parse, refuses } from "../../runtime/definitions/support.ts";
import { GATE, options, STATION, treeWith } from "./support.ts";

/** The example, what is changed in it, and what is said on that line. */
const SLIPS = [
  [GATE, "initial: waiting", "initial: wating", /Did you mean "waiting"/],
  [GATE, "target: reading", "target: raeding", /Did you mean "reading"/],
  [GATE, "2s: rejecting", "2s: rejectin", /Did you mean "rejecting"/],
  [GATE, "2s: rejecting", "2s: toString", /"toString" is not a state/],
  [GATE, "2s: rejecting", "2x: rejecting", /"2x" is not a duration/],
  [GATE, "2s: rejecting", "0: rejecting", /too short/],
  [GATE, "2s: rejecting", "2s: rejecting, 2000: waiting", /is as long as/],
  [GATE, "2s: rejecting", "2s: { guard: { count: { above: 1 } } }", /"count" has no value under "after"/],
  [GATE, "2s: rejecting", "2s: { actions: forward }", /no event to forward/],
  [GATE, "  read:", "  raed:", /Did you mean "read"/],
  [GATE, "{ tag:", "{ tags:", /Did you mean "tag"/],
  [GATE, "sgtin:0614141.*.*", "sgtin:0614141", /pattern/],
  [
    GATE,
    "{ input: { pin: 1, high: true } }",
    "{ not: { or: [{ input: { pins: 1 } }] } }",
    /Did you mean "pin"/,
  ],
  [GATE, "{ input: { pin: 1, high: true } }", "{ source: dor }", /Did you mean "door"/],
  [GATE, "{ input: { pin: 1, high: true } }", "{}", /guard is empty/],
  [GATE, "{ input: { pin: 1, high: true } }", "{ compare: { value: rejected, above: 1 } }", /fixed text/],
  [GATE, "{ input: { pin: 1, high: true } }", '{ compare: { value: "{now}", above: x } }', /not a number/],
  [GATE, "actions: forward", "actions: forwrd", /Did you mean "forward"/],
  [GATE, "actions: forward", "actions: { log: a, increment: rejected }", /an item of its own/],
  [GATE, "- setOutput:", "- setOuput:", /Did you mean "setOutput"/],
  [GATE, "actor: door", "actor: passed", /"passed" is not a reader or a gpio.output/],
  [GATE, "pin: 2, high: true", "pin: 2", /"high" is missing/],
  [GATE, "increment: rejected", "increment: rejeted", /Did you mean "rejected"/],
  [GATE, "increment: rejected", "increment: constructor", /not a key of "context"/],
  [GATE, "increment: rejected", "fire: door", /not an actor of type trigger/],
  [GATE, "{context.rejected}", "{context.rejectd}", /Did you mean "rejected"/],
  [GATE, "{gateway}", "{gatway}", /Did you mean "gateway"/],
  [GATE, "{gateway}", "{gateway", /stray brace/],
  [GATE, "events/rejects", "status", /among a gateway's own topics/],
  [STATION, "target: .loaded", "target: loaded", /Did you mean ".loaded"/],
  [STATION, "actor: labels", "actor: lables", /Did you mean "labels"/],
  [STATION, "actor: labels", "actor: labels, template: cas", /Did you mean "case"/],
  [STATION, "assign: { item", "assign: { itme", /Did you mean "item"/],
  [STATION, "{context.item}", "{tag.id}", /\{tag.id\} has no value under "trigger"/],
  [STATION, "empty: {}", "empty: { states: { a: {} } }", /"initial" is missing/],
  [STATION, "empty: {}", "empty: { onDone: loaded }", /never done/],
  [STATION, "from: [scanner, button]", "from: [button]", /waits for reads events, and gets none/],
];
for (const [example, right, wrong, message] of SLIPS) {
  test(`${wrong.trim()} is refused on its line`, () => {
    const line = example.slice(0, example.indexOf(right)).split("\n").length;
    return refuses(example.replace(right, wrong), [[line, message]], options);
  });
}

const LOOPS = {
  "a → b → a": "a: { always: b }, b: { always: a }",
  "a.x → a.z → a.x":
    "a: { initial: x, onDone: { target: a, reenter: true }, states: { x: { always: z }, z: { type: final } } }",
  "a → a": "a: { always: [{ guard: { source: door }, target: b }, { target: a, reenter: true }] }, b: {}",
};
for (const [round, states] of Object.entries(LOOPS)) {
  test(`the eventless round ${round} is found`, () =>
    refuses(
      treeWith(`initial: a\nstates: { ${states} }`),
      [[11, new RegExp(`for ever without an event: ${round}\\.`)]],
      options,
    ));
}

test("the limits on states and their depth are exact", async () => {
  const wide = (n) =>
    treeWith(`initial: s0\nstates: { ${Array.from({ length: n }, (_, i) => `s${i}: {}`).join(", ")} }`);
  const nest = (n) => (n === 0 ? "entry: { log: deep }" : `initial: a, states: { a: { ${nest(n - 1)} } }`);
  const deep = (n) => treeWith(`initial: a\nstates: { a: { ${nest(n - 1)} } }`);
  await parse(wide(200), options);
  await parse(deep(8), options);
  await refuses(wide(201), [[11, /201 states/]], options);
  await refuses(deep(9), [[11, /at most 8 deep/]], options);
});

test("wires follow from what the chart takes and gives", async () => {
  const unwired = GATE.replace("    from: door\n", "");
  await refuses(unwired, [[6, /Nothing is wired/]], options);
  const silent = GATE.replace("actions: forward", "actions: { log: seen }");
  await refuses(silent, [[GATE.split("\n").length - 1, /"gate" emits nothing/]], options);
});

test("a gpio.output that is only called needs no from", async () => {
  const tree = await parse(
    `${GATE.replaceAll("actor: door", "actor: lamp")}  lamp: { type: gpio.output, lines: 2 }\n`,
    options,
  );
  assert.deepEqual(tree.root.children.at(-1).from, []);
});

test("the editors' schema takes the examples, and finds a slip deep inside", async () => {
  const accepts = new Ajv({ strict: false }).compile(
    JSON.parse(JSON.stringify(treeSchema(await loadCatalog(catalog)))),
  );
  for (const example of [GATE, STATION])
    assert.ok(accepts(parseYaml(example)), JSON.stringify(accepts.errors));
  assert.equal(accepts(parseYaml(GATE.replace("{ tag:", "{ tags:"))), false);
});

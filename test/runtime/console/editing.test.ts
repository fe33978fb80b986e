// biome-ignore-all lint/suspicious/noTemplateCurlyInString: tree files refer to the environment so
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { addActor, removeActor } from "../../../runtime/console/page/edit/actor-changes.ts";
import { diff } from "../../../runtime/console/page/edit/diff.ts";
import { nodeAt, parse, sourceOf, textOf } from "../../../runtime/console/page/edit/outline.ts";
import { scalar, without, withValue } from "../../../runtime/console/page/edit/splice.ts";

const TREE = `actors:
  # The dock.
  readers:
    type:   supervisor
    children:
      door: {type: reader.llrp,  at: \${DOOR}, power: &power 20}   # left
      # More to come.

  ours:
    type: filter.epc # why
    from: [door, readers]
    include:
      - a # first
      - b
    # About exclude.
    exclude:
  # The end.
`;
const DOOR = ["actors", "readers", "children", "door"];
const OURS = ["actors", "ours"];

const CHANGES = {
  "a value in braces": [[...DOOR, "at"], "x", "${DOOR}", "x"],
  "a value with an anchor": [[...DOOR, "power"], "25", "power 20", "power 25"],
  "a value before a comment": [[...OURS, "type"], "filter.rssi", "filter.epc", "filter.rssi"],
  "a new key in braces": [[...DOOR, "tid"], "true", "20}", "20, tid: true}"],
  "a block in braces": [
    [...DOOR, "r"],
    "p: a,b # c\nq:\n  - ${Q}",
    "20}",
    '20, r: { p: "a,b", q: [ ${Q} ] }}',
  ],
  "a new key in a block": [
    [...OURS, "r"],
    "p: 1 # c\nq: 2",
    "exclude:\n",
    "exclude:\n    r:\n      p: 1 # c\n      q: 2\n",
  ],
  "a block list": [[...OURS, "include"], "[c]", "\n      - a # first\n      - b", " [c]"],
  "an empty value": [[...OURS, "exclude"], "[c]", "exclude:\n", "exclude: [c]\n"],
  "the removal of a key in braces": [[...DOOR, "at"], undefined, "at: ${DOOR}, ", ""],
  "the removal of the last key in braces": [[...DOOR, "power"], undefined, ", power: &power 20", ""],
  "the removal of a block": [
    [...OURS, "include"],
    undefined,
    "    include:\n      - a # first\n      - b\n",
    "",
  ],
};

for (const [name, [keys, value, old, changed]] of Object.entries(CHANGES)) {
  test(`${name} leaves every other character alone`, () => {
    const result = value === undefined ? without(TREE, keys) : withValue(TREE, keys, value);
    assert.equal(
      result,
      TREE.replace(old, () => changed),
    );
  });
}

test("whatever is typed into a field is read back as that text", () => {
  const typed = fc.oneof(
    fc.string({ minLength: 1 }),
    fc.constantFrom("null", "a: b", "- a", "é #", "${A}", "***"),
  );
  const readsBack = (text, actor) => {
    const keys = [...actor, "handle"];
    assert.equal(textOf(nodeAt(parse(withValue(TREE, keys, scalar(text))), keys)), text);
  };
  fc.assert(fc.property(typed, fc.constantFrom(DOOR, OURS), readsBack), { seed: 1 });
});

test("a block of text survives being shown in a field and written back", () => {
  const text =
    "actors:\n  p:\n    templates:\n      case:\n        zpl: |\n          ^XA\n          ^XZ\n    tries: 2\n";
  const keys = ["actors", "p", "templates"];
  assert.equal(withValue(text, keys, sourceOf(text, nodeAt(parse(text), keys))), text);
});

test("a field that is not YAML is refused, and says where", () => {
  assert.throws(() => withValue(TREE, [...OURS, "r"], "a: 1\nb: [2"), /Line 2 is not valid YAML/);
});

test("removing a supervisor cuts the wires from it and from its children", () => {
  const result = removeActor(TREE, ["actors", "readers"]);
  assert.match(result, /from: \[\]\n/);
  assert.doesNotMatch(result, /door/);
  assert.match(result, /# The dock\.\n.*# why\n.*# The end\.\n$/s);
});

test("actors are added below an empty section as a block, and never over a namesake", () => {
  const result = addActor(addActor("actors: {}\n", "team", "supervisor"), "a", "filter.delta", "team");
  assert.equal(
    result,
    "actors:\n  team:\n    type: supervisor\n    children:\n      a:\n        type: filter.delta\n",
  );
  assert.throws(() => addActor(result, "a", "filter.epc"), /named a already/);
});

test("a diff has the changed lines, and two around each", () => {
  const lines = diff([..."abcdefghijklm"].join("\n"), [..."abcDefghijkXlm"].join("\n"));
  assert.equal(lines.map(({ mark, text }) => mark + text).join(""), "… b c-d+D e f… j k+X l m");
});

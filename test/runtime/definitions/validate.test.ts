// biome-ignore-all lint/suspicious/noTemplateCurlyInString: tree files write references this way
import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { about, duration, integer, parsed, secret } from "../../../actors/kit/settings.ts";
import { parse, refuses, specOf, type, withActors } from "./support.ts";

const hostOnly = parsed((text) => {
  throw new Error(`"${text}" has the unknown host "${new URL(text).hostname}".`);
});
const entries = {
  text: v.optional(v.string()),
  texts: v.optional(v.array(v.string())),
  count: v.optional(integer(1, 16)),
  counts: v.optional(v.array(integer(1, 16))),
  flag: v.optional(v.boolean()),
  format: v.optional(v.picklist(["json", "csv", 96])),
  lostAfter: v.optional(duration),
  power: v.optional(v.union([integer(0, 33), v.literal("max"), v.record(v.string(), integer(0, 33))])),
  props: v.optional(v.record(v.string(), v.union([v.string(), v.number(), v.boolean()]))),
  login: v.optional(
    v.strictObject({ user: about("Who logs in.", v.string()), password: v.optional(secret) }),
  ),
  gain: v.optional(
    v.union(
      [v.number(), v.record(v.string(), v.number())],
      ({ input }) => `${JSON.stringify(input)} is no gain.`,
    ),
  ),
  some: v.optional(
    v.pipe(
      v.strictObject({ a: v.optional(v.string()) }),
      v.check(({ a }) => !!a, "Give a."),
    ),
  ),
  pin: about("A secret.", v.optional(v.pipe(secret, v.length(4)))),
  url: v.optional(hostOnly),
  by: v.optional(
    v.variant("mode", [
      v.strictObject({ mode: v.literal("time"), after: duration }),
      v.strictObject({ mode: v.literal("cycles"), after: integer(1, 9) }),
    ]),
  ),
};
const check = ({ texts = [] }, context) =>
  texts.flatMap((text, index) =>
    text.endsWith(".csv") ? [{ path: ["texts", index], message: `${context.resolve(text)} is absent.` }] : [],
  );
const catalog = { probe: type("reader", [], ["reads"], entries, { check }) };
const env = { N: "7", WORD: "hunter22", URL: "tcp://hunter22", LOOP: "${N}, a: b", FILE: "hunter22.csv" };
const tree = (settings) => withActors(`a: { type: probe, ${settings} }`);

const CONVERSIONS = {
  "texts: [0614141, 1E10, 300000000000000000000001, 1.10, true, 0x1F]": {
    texts: ["0614141", "1E10", "300000000000000000000001", "1.10", "true", "0x1F"],
  },
  'count: "3", flag: Yes, counts: 2, texts: 007': { count: 3, flag: true, counts: [2], texts: ["007"] },
  "format: JSON, power: MAX": { format: "json", power: "max" },
  "format: 96, power: { 1: 30 }": { format: 96, power: { 1: 30 } },
  "by: { mode: Cycles, after: 3 }": { by: { mode: "cycles", after: 3 } },
  'props: { a: 0614141, b: 1E10, c: 3000000000000001, d: 12, e: "12", f: true, g: no }': {
    props: { a: "0614141", b: "1E10", c: "3000000000000001", d: 12, e: "12", f: true, g: "no" },
  },
  "count: ${N}, power: ${N}, texts: [${N}, a${N}b, $${N}, '$$', ${LOOP}]": {
    count: 7,
    power: 7,
    texts: ["7", "a7b", "${N}", "$$", "${N}, a: b"],
  },
};

for (const [written, expected] of Object.entries(CONVERSIONS)) {
  test(`converts ${written}`, async () => {
    assert.deepEqual(specOf(await parse(tree(written), { catalog, env }), "a").settings, expected);
  });
}

const REFUSALS = {
  "count: 17": /^"17" is not allowed\. Give a whole number from 1 to 16\.$/,
  "count: 0.5": /"0.5" is not allowed/,
  "counts: [1, two]": /"two" is not allowed/,
  "flag: maybe": /Give true or false/,
  "format: jsno": /Did you mean "json"/,
  "format: xml": /Give json, csv or 96/,
  "lostAfter: 2": /^"2" is not a duration/,
  "lost_after: 2s": /Did you mean "lostAfter"/,
  "text: [a]": /list does not fit here\. Give one value/,
  "text: ": /has no value/,
  "power: loud": /Give a whole number from 0 to 33, max or a map/,
  "power: { 1: 40 }": /"40" is not allowed\. Give a whole number from 0 to 33\.$/,
  "gain: [1]": /list does not fit here\. Give a number or a map/,
  "gain: { 1: ${UNSET} }": /environment has no UNSET/,
  "some: {}": /^Give a\.$/,
  "some: { other: x }": /"other" is not a setting here\. Use a\./,
  "login: {}": /^"user" is missing\. Add it\. Who logs in\.$/,
  "login: { usre: a }": /Did you mean "user"/,
  "login: [a]": /list is not a map/,
  "by: { mode: tiem, after: 1s }": /Did you mean "time"/,
  "by: { after: 1s }": /"mode" is missing\. Add it, as time or cycles/,
  "props: { constructor: a }": /cannot be a key/,
  "count: ${UNSET}": /environment has no UNSET/,
  "count: ${constructor}": /environment has no constructor/,
  "text: ${N:-1}": /does not start a reference/,
  "texts: [a, b.csv]": /^\/gateway\/b\.csv is absent/,
  // None of these may show the secret.
  "count: ${WORD}": /^"\$\{WORD\}" is not allowed/,
  "lostAfter: ${WORD}": /^"\$\{WORD\}" is not a duration/,
  "url: ${URL}": /^"\$\{URL\}" has the unknown host "\*\*\*"/,
  "url: tcp://me:hunter22@host": /me:\*\*\*@host/,
  "count: me:hunter22@host": /me:\*\*\*@host/,
  "texts: ${FILE}": /\*\*\* is absent/,
  "pin: hunter22": /^The value has the wrong length/,
  "pin: *hunter22": /in quotes/,
  "pin: !hunter22 x": /in quotes/,
  "pin: abcd,hunter22": /A comma ends the value/,
  "login: hunter22": /^The value is not a map/,
  "login: { user: a, password:hunter22 }": /"password" runs into its value/,
};

for (const [written, pattern] of Object.entries(REFUSALS)) {
  test(`explains ${written}`, async () => {
    const error = await refuses(tree(written), [[4, pattern]], { catalog, env });
    assert.doesNotMatch(JSON.stringify(error.problems), /hunter/);
  });
}

test("a definition's own check is placed on the line of its value, beside other problems", () => {
  const text = withActors("a:", "  type: probe", "  colour: red", "  texts:", "    - a", "    - b.csv");
  return refuses(
    text,
    [
      [6, /"colour" is not a setting of probe/],
      [9, /absent/],
    ],
    { catalog },
  );
});

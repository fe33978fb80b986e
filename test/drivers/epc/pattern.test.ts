import assert from "node:assert/strict";
import { test } from "node:test";
import { compilePattern, decodeEpc, encodeEpc } from "../../../drivers/epc/index.ts";
import { parsePattern } from "../../../drivers/epc/pattern-syntax.ts";

const TAGS = Object.entries({
  case: "urn:epc:tag:sgtin-96:3.0614141.812345.6789",
  long: "urn:epc:tag:sgtin-198:1.0614141.812345.a.b%2F",
  plus: "(01)80614141123458(21)6789",
  other: "urn:epc:tag:sgtin-96:3.06141418.12345.6789",
  gid: "urn:epc:tag:gid-96:1.2.3",
  asset: "urn:epc:tag:giai-96:0.061414.4611686018427387903",
  blank: "urn:epc:raw:32.xE2001234",
}).map(([name, uri]) => ({ name, ...decodeEpc(encodeEpc(uri)) }));

for (const [pattern, expected] of Object.entries({
  "urn:epc:idpat:sgtin:*.*.*": "case long plus other",
  "urn:epc:idpat:sgtin:0614141.*.*": "case long plus",
  "urn:epc:idpat:sgtin:0614141.*.[6789-6789]": "case plus",
  "urn:epc:idpat:sgtin:0614141.*.[0-6788]": "",
  "urn:epc:idpat:sgtin:0614141.812345.678": "",
  "urn:epc:idpat:sgtin:*.*.a.b%2f": "long",
  "urn:epc:idpat:sgtin:*.*.6.89": "",
  "urn:epc:idpat:giai:*.[0-4611686018427387902]": "",
  "urn:epc:idpat:giai:*.[1-4611686018427387903]": "asset",
  "urn:epc:pat:sgtin-96:*.*.*.*": "case other",
  "urn:epc:pat:sgtin-96:[0-2].*.*.*": "",
  "urn:epc:pat:sgtin-198:1.0614141.*.*": "long",
  "urn:epc:pat:gid-96:1.[1-2].*": "gid",
  "urn:epc:id:sgtin:0614141.812345.6789": "case plus",
  "urn:epc:tag:sgtin-96:3.0614141.812345.6789": "case",
  "https://example.com/01/80614141123458/21/6789": "case plus",
  " urn:epc:raw:32.xe2001234 ": "blank",
})) {
  test(`${pattern} matches ${expected || "nothing"}`, () => {
    assert.equal(
      TAGS.filter(compilePattern(pattern))
        .map(({ name }) => name)
        .join(" "),
      expected,
    );
  });
}

test("a pattern that could never match is refused with its reason", () => {
  for (const [pattern, reason] of [
    ["0614141", /write one like/],
    ["urn:epc:idpat:sgtin-96:*.*.*", /not a kind of EPC/],
    ["urn:epc:pat:sgtin:*.*.*.*", /use one of sgtin-96, sgtin-198/],
    ["urn:epc:pat:sgtin-96:0614141.*.*", /needs 4 fields/],
    ["urn:epc:pat:sgtin-96:8.*.*.*", /from 0 to 7/],
    ["urn:epc:idpat:sgtin:0614141.*.*.*", /too many fields/],
    ["urn:epc:idpat:sgtin:0614141.12345.*", /must have 6 digits/],
    ["urn:epc:idpat:sgtin:0614*.*.*", /6 to 12 digits/],
    ["urn:epc:idpat:sgtin:*.*.[9-1]", /backwards/],
    ["urn:epc:id:sgtin:0614141.812345.*", /urn:epc:idpat:/],
    ["https://id.gs1.org/01/80614141123458", /names a class/],
  ]) {
    assert.throws(() => compilePattern(pattern), reason);
  }
});

test("X is a group only where groups are asked for", () => {
  const pattern = "urn:epc:pat:sgtin-198:*.*.*.X";
  assert.deepEqual(parsePattern(pattern).fields[2], { type: "exact", text: "X" });
  assert.deepEqual(parsePattern(pattern, { groups: true }).fields[2], { type: "group" });
});

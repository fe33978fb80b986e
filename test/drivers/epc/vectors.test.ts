import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { checkValue, isAi, lengthOfAi, writeValue } from "../../../drivers/epc/ais.ts";
import {
  canonicalKey,
  compilePattern,
  convertEpc,
  decodeEpc,
  encodeEpc,
  identify,
  readPrefixIndex,
  usePrefixIndex,
} from "../../../drivers/epc/index.ts";
import { needs, vector } from "../../support/needs.ts";

function vectors(keep) {
  usePrefixIndex(readPrefixIndex(vector("gs1/tdt/1.6-64bit/ManagerTranslation.xml")));
  const lines = readFileSync(vector("gs1/epc-vectors.jsonl"), "utf8").trim().split("\n");
  const kept = lines.map((line) => JSON.parse(line)).filter(keep);
  assert.ok(kept.length > 0);
  return kept;
}

test("TDS 1.x vectors decode, encode and convert as given", needs("vectors"), () => {
  for (const given of vectors(({ valid, tagUri }) => valid && tagUri)) {
    const { hex, scheme, tagUri, idUri } = given;
    const decoded = decodeEpc(given.hexAsPublished ?? hex);
    assert.deepEqual([decoded.scheme, decoded.tag, decoded.id], [scheme, tagUri, idUri]);
    assert.equal(identify(hex), idUri);
    assert.equal(encodeEpc(tagUri), hex);
    assert.equal(encodeEpc(idUri, { scheme, filter: decoded.filter ?? undefined }), hex);
    assert.ok(compilePattern(tagUri.replace(":tag:", ":pat:"))({ hex, id: idUri }), tagUri);
    const companyPrefixLength = idUri.split(":")[4].indexOf(".");
    for (const notation of ["digitalLink", "elementString"].filter((name) => given[name])) {
      assert.equal(decoded[notation], given[notation]);
      assert.equal(convertEpc(given[notation], "id", { companyPrefixLength }), idUri);
    }
    if (given.digitalLink) assert.equal(canonicalKey(idUri), given.digitalLink);
  }
});

test("'+' vectors decode and encode as given", needs("vectors"), () => {
  for (const { hex, scheme, digitalLink } of vectors(({ valid, scheme }) => valid && /\w\+$/.test(scheme))) {
    const decoded = decodeEpc(hex);
    assert.deepEqual(
      [decoded.scheme, decoded.digitalLink, decoded.warning],
      [scheme, digitalLink, undefined],
    );
    assert.equal(identify(hex), canonicalKey(digitalLink));
    const words = hex.padEnd(Math.ceil(hex.length / 4) * 4, "0");
    assert.equal(encodeEpc(digitalLink, { filter: decoded.filter }), words);
  }
});

test("'++' vectors come out as raw URIs", needs("vectors"), () => {
  for (const { hex } of vectors(({ valid, scheme }) => valid && scheme.endsWith("++"))) {
    assert.match(decodeEpc(hex).error, /'\+\+'/);
    assert.equal(identify(hex), `urn:epc:raw:${hex.length * 4}.x${hex}`);
  }
});

test("invalid vectors are refused", needs("vectors"), () => {
  const refused = { code: "invalid" };
  for (const { op, hex, idUri, scheme, rawUri, why } of vectors(({ valid }) => !valid)) {
    if (op === "parse") assert.throws(() => convertEpc(idUri, "id"), refused, idUri);
    else if (op === "encode") assert.throws(() => encodeEpc(idUri, { scheme }), refused, idUri);
    else if (why === "not hexadecimal") assert.throws(() => decodeEpc(hex), refused);
    else {
      assert.ok(decodeEpc(hex).error, why);
      assert.equal(identify(hex), rawUri ?? `urn:epc:raw:${hex.length * 4}.x${hex}`);
    }
  }
});

test("the AIs and their widths agree with GS1's table F", needs("vectors"), () => {
  const { rows } = JSON.parse(readFileSync(vector("gs1/tdt/2.2/TDT_TableF.json"), "utf8"));
  for (const { a: ai, b: format, d: length, e: width, g: lengthWidth, h: most, i: second } of rows) {
    assert.ok(isAi(ai), ai);
    assert.equal(lengthOfAi(ai), ai.length, ai);
    const widths = [];
    const recorder = { put: (_, bits) => widths.push(bits) };
    if (format.startsWith("Fixed") && !second) {
      writeValue(recorder, ai, "0".repeat(Number(length)));
      assert.equal(
        widths.reduce((sum, bits) => sum + bits),
        Number(width),
        ai,
      );
    } else if (format.startsWith("Variable-length")) {
      writeValue(recorder, ai, "1".repeat(Number(most)));
      assert.equal(widths.at(-2), Number(lengthWidth), ai);
      assert.throws(() => checkValue(ai, "1".repeat(Number(most) + 1)), ai);
    }
  }
});

test("the XML and JSON copies of the prefix index read alike", needs("vectors"), () => {
  const fromXml = readPrefixIndex(vector("gs1/tdt/1.6-64bit/ManagerTranslation.xml"));
  assert.deepEqual(readPrefixIndex(vector("gs1/tdt/company-prefix-index.json")), fromXml);
  assert.equal(fromXml.get(1), "0037000");
});

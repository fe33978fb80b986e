import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import {
  canonicalKey,
  convertEpc,
  decodeEpc,
  encodeEpc,
  identify,
  readPrefixIndex,
  usePrefixIndex,
} from "../../../drivers/epc/index.ts";
import { scratch } from "../../support/scratch.ts";

const HEX = "3074257BF7194E4000001A85";
const ID = "urn:epc:id:sgtin:0614141.812345.6789";
const LINK = "https://id.gs1.org/01/80614141123458/21/6789";

test("words after the end of an EPC do not change its identity", () => {
  assert.equal(identify(`${HEX}00000000`), ID);
  assert.equal(identify(`${HEX}BEEF`), ID);
});

test("a PC word in front of the EPC does not pass for another tag", () => {
  for (const hex of [`3000${HEX}`, `3400${HEX}`, "30003154257BF4499602D2000000"]) {
    assert.match(decodeEpc(hex).error, /looks like a PC word/);
  }
});

test("the toggle bit makes an ISO tag of a cached EPC", () => {
  assert.equal(identify(HEX, 0x3000), ID);
  assert.equal(identify(HEX, 0x31a2), `urn:epc:raw:96.xA2.x${HEX}`);
  assert.equal(decodeEpc(HEX, { pc: 0x31a2 }).id, `urn:epc:raw:96.xA2.x${HEX}`);
});

test("identify answers whatever it is given, also after its cache has turned over", () => {
  for (const hex of ["", "3", "XYZ", "30".repeat(4000).replace("3030", "307C")])
    assert.match(identify(hex), /^urn:epc:raw:/);
  for (let serial = 0; serial < 40_000; serial++) {
    const hex = HEX.slice(0, -4) + serial.toString(16).padStart(4, "0");
    assert.equal(identify(hex), `urn:epc:id:sgtin:0614141.812345.${serial}`);
  }
});

test("a serial with a leading zero is never normalised", () => {
  const id = "urn:epc:id:sgtin:0614141.812345.007";
  assert.equal(convertEpc(id, "tag"), "urn:epc:tag:sgtin-198:0.0614141.812345.007");
  assert.throws(() => encodeEpc(id, { scheme: "sgtin-96" }), /leading zeros; use SGTIN-198/);
});

test("barcodes and links in their usual spellings give one identity", () => {
  for (const text of [
    "(01) 8 0614141 12345 8 (21) 6789",
    "(21)6789(17)271231(01)80614141123458",
    "0180614141123458216789",
    "]d201806141411234581727123110LOT\x1d216789\r\n",
    "]C1\x1d0180614141123458216789\x1d3103000750",
    "]Q1https://example.com/01/80614141123458/21/6789",
    "HTTP://example.com:8080/shop/01/x/01/80614141123458/10/L%2F1/21/6789/?17=271231&linkType=all#top",
    "https://example.com/gtin/80614141123458/ser/6789",
    "URN:EPC:TAG:SGTIN-96:[umi=1]:3.0614141.812345.6789",
    `urn:epc:raw:96.x${HEX}`,
    `urn:epc:raw:96.${BigInt(`0x${HEX}`)}`,
  ]) {
    assert.equal(convertEpc(text, "id", { companyPrefixLength: 7 }), ID, text);
  }
});

test("a serial that looks like an AI survives the bracketed form", () => {
  const id = "urn:epc:id:sgtin:0614141.812345.A(10)B";
  assert.equal(convertEpc(convertEpc(id, "elementString"), "id", { companyPrefixLength: 7 }), id);
});

test("what cannot be encoded is refused with its reason", () => {
  for (const [text, options, reason] of [
    [LINK, { scheme: "sgtin-96" }, /give the company prefix length/],
    [LINK, { companyPrefixLength: 5 }, /from 6 to 12/],
    [LINK, { scheme: "sscc+" }, /SSCC\+ cannot hold this SGTIN/],
    [LINK, { scheme: "dsgtin+" }, /needs a date/],
    [`${LINK}?17=271331`, {}, /YYMMDD/],
    [`${LINK}?21=1`, {}, /twice/],
    [`${LINK}?91=${"a!".repeat(40)}`, {}, /a tag holds 496/],
    ["(01)80614141123459(21)1", {}, /is 9 but should be 8/],
    ["(01)80614141123458", {}, /add a serial/],
    ["(8003)00614141123452", {}, /lacks a serial/],
    [HEX, {}, /decode it instead/],
    [ID, { filter: 8 }, /from 0 to 7/],
    [ID, { scheme: "sscc-96" }, /cannot hold/],
    [ID, { scheme: "sgtin-64" }, /needs a prefix index file/],
    [`${ID}/1`, {}, /must be written %2F/],
    ["urn:epc:tag:sgtin-96:0614141.812345.6789", {}, /needs 4 fields/],
    ["urn:epc:class:lgtin:0614141.812345.L", {}, /no tag encoding/],
    ["urn:epc:raw:96.x30", {}, /announces 96 bits/],
    ["1".repeat(5000), {}, /over the limit/],
  ]) {
    assert.throws(() => encodeEpc(text, options), reason);
  }
});

test("URN Code 40 packs three characters as 1600a + 40b + c + 1", () => {
  // Method 5 and length 3, then A, "." and 0: 1600 + 40 * 28 + 30 + 1 = 0x0ABF.
  const hex = "F7080614141123458A30ABF0";
  assert.equal(encodeEpc("(01)80614141123458(21)A.0"), hex);
  assert.equal(decodeEpc(hex).elementString, "(01)80614141123458(21)A.0");
});

test("unreadable data after a '+' EPC costs the data, not the identity", () => {
  const decoded = decodeEpc("F9810614141234567890877FF");
  assert.equal(decoded.id, "https://id.gs1.org/00/106141412345678908");
  assert.match(decoded.warning, /\(77\) is not a known/);
});

test("all spellings of a thing or class have one key", () => {
  for (const [key, ...spellings] of [
    [
      LINK,
      ID,
      "urn:epc:tag:sgtin-96:3.0614141.812345.6789",
      "http://a.example/x/01/80614141123458/10/L/21/6789?17=1",
    ],
    [
      "https://id.gs1.org/01/04012345123456",
      "urn:epc:idpat:sgtin:4012345.012345.*",
      "https://a.example/01/4012345123456",
    ],
    [
      "https://id.gs1.org/01/04012345123456/10/A%2F%28",
      "urn:epc:class:lgtin:4012345.012345.A%2f(",
      "https://a.example/01/04012345123456/22/2/10/A%2f(",
    ],
    [
      "https://id.gs1.org/414/0614141123452",
      "urn:epc:id:sgln:0614141.12345.0",
      "https://a.example/414/0614141123452/254/0",
    ],
    ["https://id.gs1.org/417/0614141123452", "urn:epc:id:pgln:0614141.12345"],
    ["https://id.gs1.org/8003/00614141123452", "urn:epc:idpat:grai:0614141.12345.*"],
    ["https://id.gs1.org/401/0614141xyz47%2F11", "urn:epc:id:ginc:0614141.xyz47%2F11"],
    ["https://id.gs1.org/402/40123452223334442", "urn:epc:id:gsin:4012345.222333444"],
    ["urn:epc:id:gid:1.2.3", "urn:epc:tag:gid-96:1.2.3"],
    ["urn:epc:idpat:sgtin:0614141.*.*"],
    ["urn:epc:idpat:sgln:0614141.12345.*"],
    ["https://a.example/01/123?page=2"],
    ["urn:epc:id:sgtin:broken"],
  ]) {
    for (const spelling of [key, ...spellings]) assert.equal(canonicalKey(spelling), key);
  }
});

function indexFrom(content) {
  const path = join(scratch(), "prefixes");
  writeFileSync(path, content);
  return readPrefixIndex(path);
}

test("a prefix index reads alike however it was saved", () => {
  for (const content of [
    "1,0037000",
    ",1,,0037000",
    Buffer.from('\ufeffOur prefixes\r\nCOMPANY PREFIX;INDEX\r\n"0037000"; 1\r\n;\r\n', "utf16le"),
    '\ufeff{"1": "0037000"}',
    "<t><!-- <entry index='2' companyPrefix='0037001'/> -->\n<entry companyPrefix='0037000' index='1'/></t>",
  ]) {
    assert.deepEqual(indexFrom(content), new Map([[1, "0037000"]]));
  }
});

test("a damaged prefix index is refused with its line", () => {
  assert.throws(() => indexFrom("index,prefix\n1,37000"), /prefixes:2: .*leading zeros/);
  assert.throws(() => indexFrom("1,0037000\n1,0037001"), /prefixes:2: index 1 is both/);
  assert.throws(() => indexFrom("16384,0037000"), /below 16384/);
  assert.throws(() => indexFrom(""), /lists no company prefix/);
});

test("a new prefix index reaches tags that were already cached", (t) => {
  t.after(() => usePrefixIndex(undefined));
  assert.equal(identify("0860008103ACC173"), "urn:epc:raw:64.x0860008103ACC173");
  usePrefixIndex(new Map([[1, "0037000"]]));
  assert.equal(identify("0860008103ACC173"), "urn:epc:id:sscc:0037000.4356620659");
});

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { buildPml } from "../../../drivers/pml/build.ts";
import { parsePml } from "../../../drivers/pml/parse.ts";
import { childrenOf, textOf } from "../../../drivers/xml/tree.ts";
import { needs, vector } from "../../support/needs.ts";
import { assertValidPml, HOSTILE } from "./support.ts";

const dateTime = "2002-11-06T13:04:34-06:00";
const sensorWith = (fields) => ({ id: "s", observations: [{ dateTime, ...fields }] });
const everything = (text) =>
  sensorWith({
    id: { value: "1", schemeID: text, schemeAgencyID: "a", schemeVersionID: "2", schemeURI: "urn:x:y" },
    command: text,
    tags: [{ id: text, data: { binary: "0aFF" }, sensors: [sensorWith({ data: [{ text }] })] }, { id: "t" }],
    data: [
      { xml: { name: "Own", attributes: { a: text }, children: [text, { name: "b", namespace: "urn:b" }] } },
    ],
  });

test("both samples parse, and build again to valid documents", needs("vectors", "xmllint"), () => {
  const [first, second] = [1, 2].map((n) => parsePml(readFileSync(vector(`pml/AutoIdSensor${n}.xml`))));
  const tags = [400, 401, 402, 403, 404].map((serial) => ({ id: `urn:epc:1:2.24.${serial}` }));
  assert.deepEqual(first, {
    id: "urn:epc:1:4.16.36",
    observations: [{ id: "00000001", dateTime, command: "READ_PALLET_TAGS_ONLY", tags }],
  });
  const { xml } = second.observations[0].tags[0].data;
  assert.deepEqual(
    [xml.namespace, textOf(childrenOf(xml, "Block1")[0])],
    ["http://sensor.example.org/", "FFA0456F"],
  );
  for (const sensor of [first, second]) {
    assertValidPml(buildPml(sensor));
    assert.deepEqual(parsePml(buildPml(sensor)), sensor);
  }
});

test("every part of the schema comes back as it was built", () => {
  assert.deepEqual(parsePml(buildPml(everything("a <&> b"))), everything("a <&> b"));
});

test("hostile text in every place leaves the document valid", needs("vectors", "xmllint"), () => {
  assertValidPml(buildPml(everything(HOSTILE)));
  assert.throws(() => assertValidPml(buildPml(everything("")).replace("0aFF", "0aF")), /hexBinary/);
});

test("what the schema would refuse is not built", () => {
  for (const [sensor, message] of [
    [{ id: "s", observations: [] }, /no observation/],
    [sensorWith({ dateTime: "2026-02-30T00:00:00Z" }), /not a dateTime/],
    [sensorWith({ dateTime: undefined }), /not a dateTime/],
    [sensorWith({ data: [{ binary: "ABC" }] }), /whole bytes/],
    [sensorWith({ data: [{ text: "a", binary: "AB" }] }), /one of text/],
    [sensorWith({ tags: [{ id: 7 }] }), /not an ID/],
    [sensorWith({ id: { value: "1", schemeURI: "%zz" } }), /not a URI/],
  ]) {
    assert.throws(() => buildPml(sensor), message);
  }
});

test("reading forgives order, case and missing parts, but not another root", () => {
  assert.deepEqual(
    parsePml("<sensor><observation><tag><data>x</data><id>\n A </id></tag></observation></sensor>"),
    {
      id: "",
      observations: [{ tags: [{ id: "A", data: { text: "x" } }] }],
    },
  );
  assert.throws(() => parsePml("<ECSpec/>"), /PML:1: the root element is <ECSpec>/);
});

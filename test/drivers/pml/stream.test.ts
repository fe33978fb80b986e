import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { buildPml } from "../../../drivers/pml/build.ts";
import { decodePml } from "../../../drivers/pml/decode.ts";
import { PmlStream } from "../../../drivers/pml/stream.ts";

const HEX = "3074257BF7194E4000000005";
const ID = "urn:epc:id:sgtin:0614141.812345.5";
const dateTime = "2026-01-01T00:00:00Z";
const sensor = (id, ...tags) => ({ id, observations: [{ dateTime, tags }] });
const document = (id, ...tags) => buildPml(sensor(id, ...tags));
const bare = (text) => text.replace(/^<\?.*?\?>/, "");

function streamed(chunks, limit = 2000) {
  const found = { ids: [], noise: [] };
  const stream = new PmlStream(limit, {
    sensor: ({ id }) => found.ids.push(id),
    noise: (reason) => found.noise.push(reason),
  });
  for (const chunk of chunks) stream.push(Buffer.from(chunk));
  stream.end();
  return found;
}

test("documents split at every byte are whole, whatever their comments, sections and attributes hold", () => {
  const tricky = `<p:Sensor xmlns:p="urn:p" a='/>'><!-- </p:Sensor> --><ID><![CDATA[<?xml </Sensor>]]></ID></p:Sensor>`;
  const bytes = Buffer.from(`\uFEFF${document("é")}\r\n<!-- <Sensor> -->${tricky}${bare(document("c"))}`);
  assert.deepEqual(streamed([...bytes].map((byte) => [byte])), {
    ids: ["é", "<?xml </Sensor>", "c"],
    noise: [],
  });
});

test("wherever a document breaks off, the next ones are read, with or without a declaration", () => {
  const broken = document("a", { id: "t", data: { xml: { name: "x", attributes: { y: "z" } } } });
  for (const next of [document("b"), bare(document("b"))]) {
    for (let length = 1; length < broken.length; length++) {
      assert.deepEqual(streamed([broken.slice(0, length), next, next]).ids, ["b", "b"], `cut at ${length}`);
    }
  }
});

test("garbage between documents costs no document", () => {
  const property = fc.property(fc.uint8Array({ maxLength: 300, size: "max" }), (garbage) => {
    assert.deepEqual(streamed([garbage, document("a"), garbage, bare(document("b"))]).ids, ["a", "b"]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a DTD, or a document past a limit, is noise with its cause, and reading goes on", () => {
  for (const [bad, cause] of [
    [`<!DOCTYPE Sensor [<!ENTITY x "y">]>${bare(document("a"))}`, /DTD/],
    [document("a".repeat(3000)), /over 2000 bytes/],
    [`<Sensor><!--${"x".repeat(3000)}`, /over 2000 bytes/],
    [`<Sensor>${"<a>".repeat(70)}`, /over 64 deep/],
    ["<Sensor><ID>&x;</ID></Sensor>", /not well-formed/],
  ]) {
    const { ids, noise } = streamed([bad, document("b")]);
    assert.deepEqual(ids, ["b"]);
    assert.match(noise.join(), cause);
  }
  assert.equal(streamed(["x".repeat(10_000)]).noise.length, 3);
});

test("bits are given only where the ID states them, and no ID is dropped", () => {
  for (const [id, hex, uri] of [
    [HEX.toLowerCase(), HEX],
    ["urn:epc:tag:sgtin-96:3.0614141.812345.5", HEX],
    [`urn:epc:raw:96.x${HEX}`, HEX],
    [`urn:epc:raw:96.xA1.x${HEX}`, HEX, `urn:epc:raw:96.xA1.x${HEX}`],
    [ID, "", ID],
    ["urn:epc:tag:sgtin-64:3.0614141.812345.5", "", ID],
    ["urn:epc:tag:sgtin-96:nonsense", "", "urn:epc:tag:sgtin-96:nonsense"],
    ["urn:epc:1:2.24.400", "", "urn:epc:1:2.24.400"],
    ["crate #7", "", "urn:readpoint:id:crate%20%237"],
    [{ value: "12345678", schemeID: "badge" }, "", "urn:readpoint:id:badge:12345678"],
  ]) {
    const [sighting] = decodePml(Buffer.from(document("s", { id })), assert.fail);
    assert.deepEqual([sighting.hex, sighting.id], [hex, uri]);
  }
});

test("a tag's data and the tags that its own sensor saw are kept, in UTF-16 too", () => {
  const text = document("s", { id: HEX, data: { text: "é" }, sensors: [sensor("n", { id: ID })] });
  const readerTime = Date.parse(dateTime);
  for (const bytes of [Buffer.from(text), Buffer.from(`\uFEFF${text}`, "utf16le")]) {
    assert.deepEqual(decodePml(bytes, assert.fail), [
      { hex: HEX, readerTime, props: { pmlReader: "s", pmlText: "é" } },
      { hex: "", id: ID, readerTime, props: { pmlReader: "n" } },
    ]);
  }
});

import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { readXml } from "../../../drivers/xml/read.ts";
import { childrenOf, textOf } from "../../../drivers/xml/tree.ts";
import { isXmlText, writeXml } from "../../../drivers/xml/write.ts";

test("elements have their namespace, attributes, whole text and the line where they begin", () => {
  const root = readXml(
    '\n<?xml version="1.0"?>\n<p:a\n xmlns:p="urn:p" p:x="1" y="2">\n<b>x<![CDATA[<]]>&amp;</b></p:a>',
  );
  assert.deepEqual([root.name, root.namespace, root.line], ["a", "urn:p", 3]);
  assert.deepEqual(root.attributes, { "{urn:p}x": "1", y: "2" });
  assert.deepEqual(childrenOf(root, "b"), [
    { name: "b", namespace: "", attributes: {}, children: ["x<&"], line: 5 },
  ]);
});

test("the encoding is that of the mark, or else the declared one", () => {
  const declared = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>\r\n<a>é</a>`;
  for (const bytes of [
    Buffer.from(`\uFEFF${declared("ISO-8859-1")}`),
    Buffer.from(`\uFEFF${declared("UTF-8")}`, "utf16le"),
    Buffer.from(declared("UTF-16"), "utf16le").swap16(),
    Buffer.from(declared("utf-16")),
    Buffer.from(declared("ISO-8859-1"), "latin1"),
  ]) {
    assert.equal(textOf(readXml(bytes)), "é");
  }
  assert.throws(() => readXml(Buffer.from(declared("UTF-8"), "latin1")), /XML:2: .*Save it as UTF-8/);
  assert.throws(() => readXml(Buffer.from(declared("EBCDIC"))), /"EBCDIC"/);
});

test("a DTD, a limit or a fault is refused with its line and cause", () => {
  for (const [text, options, message] of [
    ['<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>', {}, /f:1: a DTD is not allowed/],
    ["<a>".repeat(100_000), {}, /nested over 64 deep/],
    ["<a><b/><b/></a>", { maxElements: 2 }, /over 2 elements/],
    ["<a>éé</a>", { maxBytes: 10 }, /over the limit of 10 bytes/],
    ["<a>\n<b></a>", {}, /f:2: this is not well-formed/],
    ["", {}, /root element/],
  ]) {
    assert.throws(() => readXml(text, { name: "f", ...options }), message);
  }
});

test("any text is written on one line, and comes back exactly if XML can hold it", () => {
  const unit = fc.constantFrom(..."<>&\"']\r\n\t a\x85\u2028\0\x1d\uFFFF😀", "\uD800");
  const property = fc.property(fc.string({ unit }), (text) => {
    const xml = writeXml({ name: "a", attributes: { b: text }, children: [text] });
    assert.doesNotMatch(xml, /[\r\n\x85\u2028]/);
    const root = readXml(Buffer.from(xml));
    assert.equal(root.attributes.b, textOf(root));
    assert.equal(textOf(root) === text, isXmlText(text));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
  assert.equal(textOf(readXml(writeXml({ name: "a", children: ["1\x1d2"] }))), "1␝2");
});

test("namespaces survive writing, and a name cannot smuggle markup", () => {
  const inner = { name: "b", namespace: "urn:d", attributes: { "{urn:q}x": "1" }, children: [{ name: "c" }] };
  const xml = writeXml({ name: "a", namespace: "urn:p", children: [inner] }, { prefixes: { p: "urn:p" } });
  const root = readXml(xml);
  const [b] = root.children;
  assert.deepEqual([root.namespace, b.namespace, b.children[0].namespace], ["urn:p", "urn:d", ""]);
  assert.deepEqual(b.attributes, inner.attributes);
  assert.throws(() => writeXml({ name: "a><b" }), /not an XML name/);
  assert.throws(() => writeXml({ name: "a", attributes: { xmlns: "urn:x" } }), /not an XML name/);
});

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { parseCsv, readCsv } from "../../drivers/csv.ts";
import { scratch } from "../support/scratch.ts";

function read(content) {
  const path = join(scratch(), "tags.csv");
  writeFileSync(path, content);
  return readCsv(path, ["epc", "id"]).rows;
}

test("files as people save them give the same cells", () => {
  const plain = 'id,name\n007,"Crème, ""fine"""\n';
  const utf16 = Buffer.from(`\uFEFF${plain}`, "utf16le");
  for (const content of [
    plain,
    `\uFEFF${plain.replaceAll("\n", "\r\n")}`,
    utf16,
    Buffer.from(utf16).swap16(),
    'ID;NAME\r007;Crème, "fine"',
    'Name\tId\t\nCrème, "fine"\t007\t\n\t\t\n',
    'sep=^\nid^name\n="007"^Crème, "fine"',
    'Tags, by id;;\n\n"id" ; "name"\n 007 ; "Crème, ""fine""" \n',
  ]) {
    const cells = read(content).map((row) => row.cells);
    assert.deepEqual(cells, [{ id: "007", name: 'Crème, "fine"' }], String(content));
  }
});

test("line numbers count titles, blank lines and breaks within quotes", () => {
  const rows = read('Title\nid,name\n\n1,"two\nlines"\n2,b');
  assert.deepEqual(
    rows.map(({ line }) => line),
    [4, 6],
  );
});

test("a file that cannot be read as meant is refused with its line and the cause", () => {
  for (const [content, message] of [
    ["", /no column headed epc or id: it is empty/],
    ["tag,name\n1,a", /its first line is "tag,name"/],
    ["id,name,Name\n", /:1: two columns are headed "name"/],
    ["id,name\n1,Nuts, salted", /:2: "salted" is in column 3, which has no heading/],
    ['id,name\n1,a\n2,"open\n3,c', /:3: a double quote opens here/],
    ['id,name\n1,"6" nails"', /:2: .* follows a closing quote/],
    [Buffer.from("id,name\n1,Crème", "latin1"), /:2: this is not UTF-8/],
    ["PK\x03\x04", /is a workbook/],
    [`id\n${"x".repeat(1025)}`, /:2: .* over 1024 characters/],
    [`id${",x".repeat(64)}`, /:1: .* over 64 columns/],
    [`id${"\n1".repeat(100_001)}`, /over 100000 rows/],
    ["x".repeat(8 * 2 ** 20 + 1), /over the limit/],
  ]) {
    assert.throws(() => read(content), message);
  }
});

test("any quoted text comes back as it was", () => {
  const text = fc.string({ unit: fc.constantFrom(...'a",;\t\n é') }).map((inner) => `<${inner}>`);
  const property = fc.property(fc.array(text), fc.constantFrom(...",;\t|"), (values, separator) => {
    const lines = values.map((value) => `1${separator}"${value.replaceAll('"', '""')}"`);
    const { rows } = parseCsv([`id${separator}text`, ...lines].join("\n"), "t.csv", ["id"]);
    assert.deepEqual(
      rows.map(({ cells }) => cells.text),
      values,
    );
  });
  fc.assert(property, { seed: 1 });
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { asMessages, formats } from "../../../actors/connectors/formats.ts";
import { parseCsv } from "../../../drivers/csv.ts";

const stamp = { source: "door", time: "2026-01-01T00:00:00.000Z" };
const read = { hex: "30AB", id: "urn:epc:raw:16.x30AB", reader: "door", antenna: 1, rssi: -55.5 };
const message = (event) => asMessages(formats.csv).encode({ ...stamp, ...event });
const cellsOf = (event) => parseCsv(message(event), "test", ["hex"]).rows.map(({ cells }) => cells);

test("CSV has a row for each tag, RSSI as a number, and a row for a view that is empty", () => {
  assert.equal(
    message({ type: "delta", arrived: [read], departed: [{ ...read, props: { sku: "a,b" } }] }),
    `time,source,type,name,hex,id,reader,antenna,rssi,count,tid,firstSeen,lastSeen,data
${stamp.time},door,delta,arrived,30AB,urn:epc:raw:16.x30AB,door,1,-55.5,,,,,
${stamp.time},door,delta,departed,30AB,urn:epc:raw:16.x30AB,door,1,-55.5,,,,,"{""sku"":""a,b""}"\n`,
  );
  assert.deepEqual(cellsOf({ type: "view", reads: [] }), [{ ...stamp, type: "view" }]);
});

test("text in CSV starts no formula, cell or row, and JSON keeps its meaning", () => {
  for (const [name, written] of [
    ["=1+1", "'=1+1"],
    ["-55", "'-55"],
    [" @SUM(A1)", "' @SUM(A1)"],
    ["a;+1", "a;'+1"],
    ["\t=1\r\n", "\\u0009=1\\u000d\\u000a"],
    ['a",b', 'a",b'],
  ]) {
    const [cells, ...more] = cellsOf({ type: "misc", name, data: { name } });
    assert.deepEqual([cells.name, JSON.parse(cells.data), more], [written, { name }, []]);
  }
});

test("every format tells its own cut line from a whole one and from foreign text", () => {
  const event = { ...stamp, type: "reads", reads: [{ ...read, props: { note: "a,\nb" } }] };
  for (const [name, { encode, isTorn }] of Object.entries(formats)) {
    const [line, ...rest] = encode(event).split("\n");
    assert.deepEqual(rest, [""], name);
    assert.deepEqual([isTorn(line), isTorn("my notes")], [false, false], name);
    for (const end of [1, 30, -3, -1]) assert.ok(isTorn(line.slice(0, end)), `${name} to ${end}`);
  }
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { toPml } from "../../../actors/connectors/pml-format.ts";
import { decodePml } from "../../../drivers/pml/decode.ts";
import { parsePml } from "../../../drivers/pml/parse.ts";
import { assertValidPml, HOSTILE } from "../../drivers/pml/support.ts";
import { needs } from "../../support/needs.ts";

const stamp = { source: "door", time: "2026-01-01T00:00:00.000Z" };
const read = {
  hex: "3074257BF7194E4000000005",
  id: "urn:epc:id:sgtin:0614141.812345.5",
  reader: "door",
  antenna: 2,
  rssi: -55.5,
  count: 3,
  tid: "E280",
  readerTime: 5,
  props: { note: HOSTILE, digits: "007", weight: 1.5, cold: false, empty: "" },
};
const others = [
  { ...stamp, type: "status", state: "offline", detail: HOSTILE },
  { ...stamp, type: "misc", name: HOSTILE, data: { [HOSTILE]: 1 } },
  { ...stamp, type: "report", report: { reports: [] } },
];

test("every type of event is one valid document on one line", needs("vectors", "xmllint"), () => {
  const odd = { hex: "", id: HOSTILE, reader: HOSTILE, props: { [HOSTILE]: 1 } };
  for (const event of [
    { ...stamp, type: "reads", reads: [read, odd] },
    { ...stamp, type: "view", reads: [] },
    { ...stamp, type: "delta", arrived: [read], departed: [odd] },
    ...others,
  ]) {
    assert.doesNotMatch(toPml(event), /[\r\n]/);
    assertValidPml(toPml(event));
  }
});

test("a read comes back whole, and a departure is no sighting", () => {
  const pml = toPml({ ...stamp, type: "delta", arrived: [read], departed: [read] });
  assert.deepEqual(
    parsePml(pml).observations.map(({ command }) => command),
    ["TAG_IN", "TAG_OUT"],
  );
  const { reader, ...rest } = read;
  assert.deepEqual(decodePml(Buffer.from(pml)), [{ ...rest, props: { ...read.props, pmlReader: reader } }]);
  assert.equal(toPml({ ...stamp, type: "delta", arrived: [], departed: [] }), undefined);
});

test("other events are their exact JSON, as data", () => {
  for (const event of others) {
    assert.deepEqual(JSON.parse(parsePml(Buffer.from(toPml(event))).observations[0].data[0].text), event);
  }
});

import assert from "node:assert/strict";
import { test } from "node:test";
import { toPml } from "../../../actors/connectors/pml-format.ts";
import { harness } from "../../../actors/kit/harness.ts";
import pml from "../../../actors/readers/pml.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { openLink } from "../../../drivers/link/open.ts";
import { startPmlShim } from "../../../firmware-shims/pml/shim.ts";
import { needs } from "../../support/needs.ts";
import { until } from "../../support/wait.ts";

const HEX = "3074257BF7194E4000000005";
const ID = "urn:epc:id:sgtin:0614141.812345.5";
const EARLY = "urn:epc:1:2.24.400";

for (const [on, options] of [
  ["tcp", {}],
  ["pty", needs("socat")],
]) {
  test(`${on}: after half a document, tags are read with or without their bits`, options, async (t) => {
    const shim = await startPmlShim({ on });
    const reader = harness(pml, { at: shim.at }, { name: "old", clock: systemClock, openLink });
    t.after(() => reader.stop());
    t.after(() => shim.close());
    await until("the connection", () => reader.state === "reading" && shim.connected);

    shim.send("<Sensor><Observation><Tag><ID>3074257B");
    shim.report([HEX, EARLY]);
    const departed = [{ hex: HEX, id: ID, reader: "door" }];
    shim.send(toPml({ type: "delta", source: "far", time: "2026-01-01T00:00:00Z", arrived: [], departed }));
    await until("the departure", () => reader.emitted.at(-1)?.type === "misc");

    const reads = reader.emitted.flatMap((event) => event.reads ?? []);
    assert.deepEqual(
      reads.map((read) => [read.hex, read.id, read.reader]),
      [
        [HEX, ID, "old"],
        ["", EARLY, "old"],
      ],
    );
    assert.equal(reads[0].props.pmlReader, "urn:epc:id:gid:1.1.1");
    assert.deepEqual(reader.emitted.at(-1).data, { sensor: "far", ids: [ID] });
    assert.equal(reader.counters.noise, 1);
  });
}

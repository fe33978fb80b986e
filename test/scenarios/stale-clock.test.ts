import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { assertValidDocument } from "../support/epcis-schema.ts";
import { needs } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";
import { gateway, hub, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

test("a stale clock's events reach the hub once, corrected or marked", needs("vectors"), async (t) => {
  // Each run of the gateway is shown one new tag.
  let serial = 0;
  const device = createServer((socket) => socket.on("error", () => {}).write(`${item(++serial).hex}\n`));
  await once(device.listen(0, "127.0.0.1"), "listening");
  t.after(() => device.close());

  const central = await hub(t);
  const timesync = scratch();
  const preload = new URL("../support/stale-clock.mjs", import.meta.url);
  const env = { ...process.env, FAKE_TIMESYNC: timesync, NODE_OPTIONS: `--import=${preload}` };
  const tree = `mqtt: { url: "${central.broker}" }
actors:
  door: { type: reader.line, at: "tcp://127.0.0.1:${device.address().port}", format: hex }
  smooth: { type: filter.smoothing, from: [door], lostAfter: 1h }
  changes: { type: filter.delta, from: [smooth] }
  received: { type: epcis.capture, from: [changes] }
`;
  const pi = await gateway(t, tree, { env });
  const captured = () => until("an event", async () => (await pi.actor("received")).counters.captured === 1);
  await captured();
  await pi.kill("SIGTERM");

  const before = Date.now();
  await pi.start();
  await captured();
  const after = Date.now();
  await until("the first run's event", async () => (await central.events()).length > 0);
  writeFileSync(join(timesync, "synchronized"), "");
  await until("both events", async () => (await central.events()).length > 1);

  const [corrected, ...repeats] = await central.events(`MATCH_epc=${item(2).id}`);
  const time = Date.parse(corrected.eventTime);
  assert.ok(time >= before - 1000 && time <= after + 1000, corrected.eventTime);
  assert.deepEqual(repeats, []);
  const unsure = await central.events("EQ_readpoint:clock=unsure");
  assert.deepEqual(
    unsure.map(({ epcList }) => epcList),
    [[item(1).id]],
  );
  for (const page of await central.pages()) assertValidDocument(page);
});

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { gateway, item } from "../../support/services.ts";
import { until } from "../../support/wait.ts";
import { receiver } from "./support.ts";

test("a hung receiver delays no other actor, and its deliveries survive kill -9", async (t) => {
  const tags = [1, 2, 3].map((serial) => item(serial).hex);
  const device = createServer((socket) => socket.on("error", () => {})).listen(0, "127.0.0.1");
  t.after(() => device.close());
  await once(device, "listening");
  const connected = once(device, "connection");
  let status: number | undefined;
  const { url, requests } = await receiver(t, () => status);
  const dock = await gateway(
    t,
    `actors:
  desk: { type: reader.line, at: "tcp://127.0.0.1:${device.address().port}", format: hex }
  wms: { type: connector.http, from: [desk], url: "${url}", events: [reads] }
  log: { type: connector.file, from: [desk], path: log.jsonl, events: [reads] }`,
  );
  const [socket] = await connected;
  for (const [index, hex] of tags.entries()) {
    socket.write(`${hex}\r\n`);
    await until("the line in the file", () => dock.events("log.jsonl").length > index);
  }
  await until("the commit", async () => (await dock.actor("wms")).gauges.waiting === 3 && requests.length);
  await dock.kill();
  status = 200;
  await dock.start();
  await until("the deliveries", () => requests.length === 4);
  assert.deepEqual(
    requests.map(({ body }) => JSON.parse(body).reads[0].hex),
    [tags[0], ...tags],
  );
  assert.equal(requests[1].headers["idempotency-key"], requests[0].headers["idempotency-key"]);
});

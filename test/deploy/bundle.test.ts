// The command carries its own copies of most packages. These are the ways in which a copy could differ.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { mosquitto } from "../support/mosquitto.ts";
import { needs } from "../support/needs.ts";
import { ROOT } from "../support/processes.ts";
import { freePort } from "../support/scratch.ts";
import { gateway } from "../support/services.ts";
import { until } from "../support/wait.ts";

test(
  "the WebSocket transport, which is left out of the bundle, is still found",
  needs("mosquitto"),
  async (t) => {
    const port = await freePort();
    await mosquitto(t, [`listener ${port} 127.0.0.1`, "protocol websockets", "socket_domain ipv4"]);
    const dock = await gateway(
      t,
      `mqtt: { url: "ws://127.0.0.1:${port}/mqtt" }
actors:
  door: { type: reader.line, at: "tcp://127.0.0.1:${await freePort()}" }
`,
    );
    await until("the connection", async () => (await dock.actor("_mqtt")).counters.connects > 0);
  },
);

test("no bundled package goes without its licence notice", () => {
  const notices = readFileSync(`${ROOT}dist/lib/THIRD-PARTY-NOTICES.txt`, "utf8");
  for (const name of ["xstate", "mqtt-packet", "@valibot/to-json-schema", "preact"]) {
    const notice = notices.split(/^==== /m).find((text) => text.startsWith(`${name} `));
    assert.match(notice ?? "", /Permission is hereby granted/, name);
  }
});

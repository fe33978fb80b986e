import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { openDatabase } from "../../../drivers/sqlite.ts";
import { item } from "../../actors/hub/support.ts";
import { databaseUrl, testOnBoth } from "../../support/databases.ts";
import { mosquitto } from "../../support/mosquitto.ts";
import { needs } from "../../support/needs.ts";
import { readpoint, runToEnd } from "../../support/processes.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { ANY, held, hubOn, send } from "./rig.ts";

testOnBoth(
  "a hub with its own broker takes a batch as soon as it has started, and stops quietly",
  async (t) => {
    const hub = await hubOn(t, { broker: ANY });
    assert.deepEqual(await send(hub.brokerUrl, 1, [1, 2]), {
      outbox: "0a0b",
      first: 1,
      count: 2,
      refused: [],
    });
    assert.deepEqual(await held(hub.url), [item(1), item(2)]);
    assert.equal((await fetch(`${hub.url}/healthz`)).status, 200);
    await hub.stop();
    assert.deepEqual(hub.warnings, []);
  },
);

test("an oversized packet costs only its own connection", async (t) => {
  const hub = await hubOn(t, { broker: ANY });
  const socket = connect(Number(new URL(hub.brokerUrl).port), "127.0.0.1").on("error", () => {});
  t.after(() => socket.destroy());
  socket.resume().write(Buffer.of(0x10, 0xff, 0xff, 0xff, 0x7f));
  await until("the broker to hang up", () => socket.destroyed);
  assert.equal(hub.actor("broker").counters.oversizedPackets, 1);
  assert.equal((await send(hub.brokerUrl, 1, [1])).count, 1);
});

test("a hub starts without its outside broker, and joins it later", needs("mosquitto"), async (t) => {
  const broker = await mosquitto(t);
  await broker.kill();
  const hub = await hubOn(t, { mqtt: broker.url, token: "sesame" });
  const authorized = { headers: { authorization: "Bearer sesame" } };
  assert.deepEqual(await held(hub.url, authorized), []);
  assert.equal((await fetch(`${hub.url}/epcis/events`)).status, 401);
  await broker.start();
  await until("the hub to subscribe", () => hub.actor("ingest").state === "idle");
  await send(broker.url, 1, [1]);
  assert.deepEqual(await held(hub.url, authorized), [item(1)]);
});

test("a database from a newer release stops the start", async (t) => {
  const data = scratch();
  (await openDatabase(join(data, "epcis.sqlite"), Array(999).fill("SELECT 1"))).close();
  await assert.rejects(hubOn(t, { data, broker: ANY }), /written by a newer release/);
});

testOnBoth("what was acknowledged survives kill -9, and is not stored again", async (t) => {
  const [listen, broker] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort()}`];
  const args = ["hub", "--listen", listen, "--data", join(scratch(), "new"), "--broker", broker];
  const env = { ...process.env, READPOINT_DB: await databaseUrl(t, scratch()) };
  async function start() {
    const run = readpoint(t, args, { env });
    await until("the hub to run", () => run.stderr.includes("The hub is running"));
    return run;
  }
  const first = await start();
  await send(`mqtt://${broker}`, 1, [1, 2]);
  await first.kill();
  const second = await start();
  await send(`mqtt://${broker}`, 2, [2, 3]);
  assert.deepEqual(await held(`http://${listen}`), [item(1), item(2), item(3)]);
  assert.equal(await second.kill("SIGTERM"), 0);
});

test("a wrong start gets one clear line", async (t) => {
  const taken = createServer().listen(0, "127.0.0.1");
  await once(taken, "listening");
  t.after(() => taken.close());
  const address = `127.0.0.1:${taken.address().port}`;
  const cases = [
    [["--broker", address], /^The broker cannot listen on [\d.:]+ the port is in use\. Choose .*\n$/],
    [["--broker", "0.0.0.0:0"], /^The embedded broker .* "0.0.0.0"\. Use 127.0.0.1, .*\n$/],
    [
      ["--db", "postgres://hub:pass/word@127.0.0.1/hub"],
      /^The database's address is not .* percent-encoded\.\n$/,
    ],
    [["--mqtt", "nonsense"], /^"nonsense" is not a broker's address\. .*\n$/],
  ];
  const hub = (flags) => runToEnd(t, ["hub", "--listen", ANY, "--data", scratch(), ...flags]);
  for (const [flags, line] of cases) {
    const { code, stderr } = await hub(flags);
    assert.match(stderr, line);
    assert.equal(code, 1);
  }
  assert.equal((await hub(["--broker", ANY, "--mqtt", `mqtt://${address}`])).code, 2);
});

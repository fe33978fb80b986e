import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import * as v from "valibot";
import { mqttSettings, parseBrokerUrl } from "../../../runtime/mqtt/settings.ts";
import { certificate } from "../../support/certificate.ts";
import { connect } from "../../support/connect.ts";
import { mosquitto } from "../../support/mosquitto.ts";
import { needs } from "../../support/needs.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";

const PASSWORD = "s3cret@/ü";

test(
  "a refused login is reported without the password, and retried",
  needs("mosquitto", "mosquitto_passwd"),
  async (t) => {
    const [passwords, acl] = ["passwords", "acl"].map((name) => join(scratch(), name));
    const setPassword = (password) =>
      execFileSync("mosquitto_passwd", ["-c", "-b", passwords, "dock-1", password]);
    setPassword("another");
    writeFileSync(acl, "pattern readwrite readpoint/%u/#\n");
    const broker = await mosquitto(t, [`password_file ${passwords}`, `acl_file ${acl}`]);
    const clients = [
      connect(t, { url: broker.url, username: "dock-1", password: PASSWORD }),
      connect(t, { url: broker.url.replace("//", `//dock-1:${encodeURIComponent(PASSWORD)}@`) }),
    ];
    for (const { actor } of clients) {
      await until("two refusals", () => actor.counters.failures >= 2);
      assert.match(actor.fault, /^mqtt:\/\/127.0.0.1:\d+ refused the login/);
      assert.doesNotMatch(actor.fault, /s3cret/);
    }
    setPassword(PASSWORD);
    broker.kill("SIGHUP");
    for (const { mqtt, actor, online } of clients) {
      await online();
      await mqtt.publish("readpoint/dock-1/x", "", { qos: 1 });
      await assert.rejects(mqtt.publish("readpoint/dock-2/x", "", { qos: 1 }), { code: "forbidden" });
      assert.doesNotMatch(JSON.stringify(actor.logs), /s3cret/);
    }
  },
);

test("TLS checks both ends, and a mended file is picked up", needs("mosquitto", "openssl"), async (t) => {
  const [server, client] = [certificate("broker"), certificate("dock-1")];
  const files = [`cafile ${client.cert}`, `certfile ${server.cert}`, `keyfile ${server.key}`];
  const { port } = await mosquitto(t, [...files, "require_certificate true"]);
  const url = `mqtts://127.0.0.1:${port}`;
  const faultOf = async (section, pattern) => {
    const { mqtt, actor } = connect(t, { url, ...section });
    await until(`a fault like ${pattern}`, () => pattern.test(actor.fault));
    assert.equal(mqtt.connected, false);
    actor.stop();
  };
  await faultOf(client, /TLS with .* failed .*self.signed/);
  await faultOf(
    { ...client, ca: server.cert, url: `mqtts://localhost:${port}` },
    /TLS with .* does not match/,
  );
  await faultOf({ ca: server.cert }, /certificate required|closed|ECONNRESET|EPIPE/);
  await faultOf({ ca: server.key }, /broker.key holds no "CERTIFICATE"/);
  await faultOf({ ca: server.cert, cert: client.cert, key: server.key }, /key values mismatch/);

  const ca = join(scratch(), "ca.pem");
  const { actor, online } = connect(t, { url, ...client, ca });
  await until("a fault", () => /ca.pem does not exist/.test(actor.fault));
  const windows = `\uFEFF${readFileSync(server.cert, "utf8").replaceAll("\n", "\r\n")}`;
  writeFileSync(ca, windows, "utf16le");
  await online();
});

test("it connects over WebSocket", needs("mosquitto"), async (t) => {
  const port = await freePort();
  await mosquitto(t, [`listener ${port} 127.0.0.1`, "protocol websockets", "socket_domain ipv4"]);
  const { mqtt, online, collect } = connect(t, { url: `ws://127.0.0.1:${port}/mqtt` });
  const heard = collect("a");
  await online();
  await mqtt.publish("a", "x");
  await until("the message", () => heard.length === 1);
});

test("an address gets its default port, and a label without credentials", () => {
  const { host, port, password, label } = parseBrokerUrl("MQTTS://me:p%40ss@[::1]");
  assert.deepEqual([host, port, password, label], ["::1", 8883, "p@ss", "mqtts://[::1]:8883"]);
});

test("a bad mqtt section is refused with a remedy that shows no password", () => {
  const url = "mqtt://broker";
  for (const [section, remedy] of [
    [{ url: "broker:1883" }, /Write one like mqtt:/],
    [{ url: "me:s3cret@broker" }, /Write one like mqtt:/],
    [{ url: "mqtt://me:s3cret/x@broker" }, /Write one like mqtt:/],
    [{ url: "mqtt://me:12/s3cret@broker" }, /Percent-encode/],
    [{ url: "mqtt://me:s3cret%@broker" }, /Percent-encode/],
    [{ url: "mqtt://me:s3cret%ff@broker" }, /Percent-encode/],
    [{ url, ca: "ca.pem" }, /not encrypted/],
    [{ url: "mqtts://broker", cert: "a.pem" }, /Add key/],
    [{ url, password: "s3cret" }, /Add username/],
    [{ url, keepalive: "10ms" }, /1s to 1h/],
  ]) {
    const [{ message }] = v.safeParse(mqttSettings, section).issues;
    assert.match(message, remedy);
    assert.doesNotMatch(message, /s3cret/);
  }
});

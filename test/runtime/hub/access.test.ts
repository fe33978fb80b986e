import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { get } from "node:https";
import { connect } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { connectAsync } from "mqtt";
import { formatLogins, hashOf } from "../../../actors/hub/broker/logins.ts";
import { MOST_RETAINED, RetainedShare } from "../../../actors/hub/broker/retained.ts";
import { readHubFile } from "../../../runtime/hub/file.ts";
import { item } from "../../actors/hub/support.ts";
import { certificate } from "../../support/certificate.ts";
import { mosquitto } from "../../support/mosquitto.ts";
import { needs } from "../../support/needs.ts";
import { runToEnd } from "../../support/processes.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { gateway } from "../../support/services.ts";
import { until } from "../../support/wait.ts";
import { ANY, held, hubOn, send } from "./rig.ts";

function settings(yaml, folder = scratch()) {
  const file = join(folder, "hub.yaml");
  writeFileSync(file, `version: 1\n${yaml}\n`);
  return file;
}

const as = (name) => ({ username: name, password: `${name}-password` });

/** A hub whose broker knows two gateways and an operator. */
async function guardedHub(t, more = "") {
  const folder = scratch();
  const file = join(folder, "logins.json");
  const know = (roles) => {
    const logins = Object.entries(roles).map(([name, role]) => ({
      name,
      role,
      sha256: hashOf(as(name).password),
    }));
    writeFileSync(file, formatLogins(new Map(logins.map((login) => [login.name, login]))));
  };
  know({ "dock-1": "gateway", "dock-2": "gateway", ops: "operator" });
  const config = settings(`broker: { listen: "${ANY}", logins: logins.json, ${more} }`, folder);
  const hub = await hubOn(t, { config });
  async function client(options) {
    const client = await connectAsync(hub.brokerUrl, { reconnectPeriod: 0, ...options });
    t.after(() => client.end(true));
    const topics = [];
    return Object.assign(
      client.on("error", () => {}).on("message", (topic) => topics.push(topic)),
      { topics },
    );
  }
  return { ...hub, file, know, client, counters: () => hub.actor("broker").counters };
}

test("without its own password, nobody gets in", async (t) => {
  const hub = await guardedHub(t);
  const wrong = [
    {},
    { username: "dock-1" },
    { ...as("dock-1"), password: as("dock-2").password },
    as("dock-3"),
    as("$hub"),
    { ...as("dock-1"), will: { topic: "readpoint/dock-2/status", payload: "{}" } },
  ];
  for (const options of wrong) await assert.rejects(hub.client(options), /Not authorized/);
  assert.equal(hub.counters().refusedLogins, wrong.length);
  assert.doesNotMatch(hub.warnings.join(), /-password/);
  await send(hub.brokerUrl, 1, [1], as("dock-1"));
  assert.deepEqual(await held(hub.url), [item(1)]);
});

test("a gateway is confined to its topics, and an operator may only watch and ask", async (t) => {
  const hub = await guardedHub(t);
  const [ops, dock] = [await hub.client(as("ops")), await hub.client(as("dock-1"))];
  await ops.subscribeAsync("readpoint/+/#");
  await dock.subscribeAsync("readpoint/dock-1/request/#");
  for (const filter of ["#", "readpoint/#", "readpoint/+/status", "readpoint/dock-10/#", "$SYS/#"]) {
    await assert.rejects(dock.subscribeAsync(filter), /Subscribe error/, filter);
  }
  const forbidden = [
    ["dock-2", "readpoint/dock-1/sync/batch"],
    ["dock-2", "readpoint/dock-2/sync/ack"],
    ["dock-2", "elsewhere"],
    ["ops", "readpoint/dock-1/sync/ack"],
    ["ops", "readpoint/dock-1/status"],
  ];
  for (const [name, topic] of forbidden) {
    const client = await hub.client(as(name));
    await once(client.publish(topic, "x"), "close");
  }
  await dock.publishAsync("readpoint/dock-1/crashes", "{}", { qos: 1 });
  await ops.publishAsync("readpoint/dock-1/request/ping", "{}");
  await until("both messages", () => ops.topics.length >= 2 && dock.topics.length >= 1);
  assert.deepEqual(ops.topics.sort(), ["readpoint/dock-1/crashes", "readpoint/dock-1/request/ping"]);
  assert.deepEqual([hub.counters().refusedMessages, hub.counters().refusedSubscriptions], [5, 5]);
});

test("taking a gateway's client id does not throw it off the broker", async (t) => {
  const hub = await guardedHub(t);
  const dock = await hub.client({ ...as("dock-1"), clientId: "dock-1" });
  for (const name of ["dock-2", "ops"]) await hub.client({ ...as(name), clientId: "dock-1" });
  await dock.subscribeAsync("readpoint/dock-1/#");
  assert.equal(dock.connected, true);
});

test("logins change while the hub runs, and a spoilt file locks nobody out", async (t) => {
  const hub = await guardedHub(t);
  const [kept, removed] = [await hub.client(as("dock-1")), await hub.client(as("dock-2"))];
  hub.know({ "dock-1": "gateway", "dock-3": "gateway" });
  await until("the removed gateway to be cut off", () => !removed.connected);
  await assert.rejects(hub.client(as("dock-2")), /Not authorized/);
  writeFileSync(hub.file, "{");
  await hub.client(as("dock-3"));
  assert.match(hub.actor("broker").fault, /is not a file of logins/);
  assert.equal(kept.connected, true);
});

test("what a gateway can have retained is bounded, and clearing makes room", () => {
  const share = new RetainedShare();
  for (let n = 0; n < MOST_RETAINED; n++) assert.ok(share.admit(`t${n}`, 1));
  const tries = [share.admit("more", 1), share.admit("t0", 2), share.admit("t0", 9e6), share.admit("t0", 0)];
  assert.deepEqual([...tries, share.admit("more", 1)], [false, true, false, true, true]);
});

test("a gateway joins over TLS, whatever name the certificate has", needs("openssl"), async (t) => {
  const { cert, key } = certificate("hub", "DNS:localhost");
  const hub = await guardedHub(t, `tls: { cert: ${cert}, key: ${key} }`);
  const { protocol, port } = new URL(hub.brokerUrl);
  assert.equal(protocol, "mqtts:");
  const mqtt = { url: `mqtts://localhost:${port}`, ca: cert, ...as("dock-1") };
  const box = await gateway(
    t,
    `mqtt: ${JSON.stringify(mqtt)}\nactors: { desk: { type: reader.line, at: "listen://127.0.0.1:${await freePort()}" } }`,
  );
  await until("the gateway in the fleet", async () =>
    /"dock-1".*"online"/.test(await (await fetch(`${hub.url}/api/gateways`)).text()),
  );
  assert.equal((await box.actor("_mqtt")).fault, undefined);
  assert.deepEqual(
    Object.keys(hub.counters()).filter((name) => name.startsWith("refused")),
    [],
  );
  await assert.rejects(
    connectAsync(`mqtt://127.0.0.1:${port}`, { reconnectPeriod: 0, ...as("dock-2") }, false),
  );
});

test("the file gives tokens, roles and HTTPS", needs("openssl"), async (t) => {
  const { cert, key } = certificate("hub");
  const http = { tls: { cert, key }, token: "boss", tokens: [{ token: "reader", role: "read" }] };
  const hub = await hubOn(t, { config: settings(`http: ${JSON.stringify(http)}`), broker: ANY });
  async function status(method, path, token) {
    const options = { method, ca: readFileSync(cert), headers: { authorization: `Bearer ${token}` } };
    const [response] = await once(get(hub.url + path, { ...options, agent: false }), "response");
    return response.resume().statusCode;
  }
  assert.equal(await status("GET", "/epcis/events", "wrong"), 401);
  assert.equal(await status("GET", "/epcis/events", "reader"), 200);
  assert.equal(await status("POST", "/epcis/capture", "reader"), 403);
  assert.equal(await status("POST", "/api/actors/ingest/restart", "reader"), 403);
  assert.equal(await status("POST", "/api/actors/ingest/restart", "boss"), 200);
});

test("a body past the limit gets 413 before it is sent", async (t) => {
  const hub = await hubOn(t, { broker: ANY });
  const socket = connect(Number(new URL(hub.url).port), "127.0.0.1").on("error", () => {});
  t.after(() => socket.destroy());
  const head = ["POST /epcis/capture HTTP/1.1", "Host: localhost", "Content-Type: application/json"];
  socket.write(`${head.join("\r\n")}\r\nContent-Length: 1000000000\r\n\r\n`);
  assert.match(String(await once(socket, "data")), /^HTTP\/1.1 413/);
});

test("the file gives an outside broker's login and authority", needs("mosquitto", "openssl"), async (t) => {
  const { cert, key } = certificate("broker");
  const passwords = join(scratch(), "passwords");
  execFileSync("mosquitto_passwd", ["-c", "-b", passwords, "hub", as("hub").password]);
  const { port } = await mosquitto(t, [`certfile ${cert}`, `keyfile ${key}`, `password_file ${passwords}`]);
  const mqtt = { url: `mqtts://127.0.0.1:${port}`, ca: cert, ...as("hub") };
  const hub = await hubOn(t, { config: settings(`mqtt: ${JSON.stringify(mqtt)}`) });
  await until("the hub to subscribe", () => hub.actor("ingest").state === "idle");
});

test("a wrong settings file is refused by line, without its secrets", async (t) => {
  const cases = [
    ["brokr: {}", /:2: .*"broker"/],
    ["db: mysql://hub:hunter2@127.0.0.1/hub", /:2: db: .*not a PostgreSQL URL/],
    ["http: { tokens: [{ token: hunter2, role: root }] }", /:2: http.tokens\[0\].role: /],
    ["broker: { listen: 1883 }\nmqtt: { url: mqtt://127.0.0.1 }", /:3: mqtt: A hub has one broker/],
  ];
  for (const [yaml, expected] of cases) {
    assert.throws(() => readHubFile(settings(yaml)), expected);
    assert.throws(
      () => readHubFile(settings(yaml)),
      ({ message }) => !message.includes("hunter2"),
    );
  }
  const config = settings(`broker: { listen: "${ANY}", logins: missing.json }`);
  await assert.rejects(hubOn(t, { config }), /missing\.json/);
});

test("the logins command shows a password once, and keeps only its hash", async (t) => {
  const cwd = scratch();
  const logins = (...args) => runToEnd(t, ["logins", ...args], { cwd });
  const password = (await logins("add", "dock-1")).stdout.trim();
  await logins("add", "ops", "--operator");
  assert.match((await logins("add", "dock-1")).stderr, /remove it first/);
  assert.match((await logins("add", "dock/+")).stderr, /is no name for a login/);
  assert.equal((await logins("list")).stdout, "gateway  dock-1\noperator ops\n");
  assert.equal((await logins("remove", "ops")).code, 0);
  const file = join(cwd, "logins.json");
  assert.doesNotMatch(readFileSync(file, "utf8"), new RegExp(`${password}|ops`));
  assert.equal(statSync(file).mode & 0o777, 0o600);
  const hub = await hubOn(t, { config: settings("broker: { logins: logins.json }", cwd), broker: ANY });
  assert.equal((await send(hub.brokerUrl, 1, [1], { username: "dock-1", password })).count, 1);
});

// Mosquitto runs from the files in deploy/mosquitto, with only their folders and ports changed.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { connectAsync } from "mqtt";
import { startLineShim } from "../../../firmware-shims/line/shim.ts";
import { needs, program } from "../../support/needs.ts";
import { ROOT, readpoint, runToEnd, start } from "../../support/processes.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { gateway, item } from "../../support/services.ts";
import { until } from "../../support/wait.ts";
import { keyPair } from "./support.ts";

const tools = needs("mosquitto", "mosquitto_passwd", "openssl");
const LOGINS = { gateways: ["dock-1", "dock-2"], staff: ["hub", "ops", "app"] };

async function deployed(t) {
  const cwd = scratch();
  cpSync(join(ROOT, "deploy/mosquitto"), cwd, { recursive: true });
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=broker";
  const files = "-addext subjectAltName=IP:127.0.0.1 -out broker.crt -keyout broker.key";
  execFileSync("openssl", `${request} ${files}`.split(" "), { cwd, stdio: "ignore" });
  for (const [group, names] of Object.entries(LOGINS)) {
    writeFileSync(join(cwd, `${group}.passwd`), names.map((name) => `${name}:${name}-pw\n`).join(""));
    execFileSync("mosquitto_passwd", ["-U", `${group}.passwd`], { cwd });
  }
  const ports = { gateways: await freePort(), staff: await freePort() };
  const file = join(cwd, "mosquitto.conf");
  const settings = readFileSync(file, "utf8")
    .replace(/\/etc\/mosquitto\/readpoint|\/var\/lib\/mosquitto/g, cwd)
    .replace("listener 8883", `listener ${ports.gateways} 127.0.0.1`)
    .replace("listener 8884", `listener ${ports.staff} 127.0.0.1`);
  writeFileSync(file, `user ${userInfo().username}\n${settings}`);
  const run = start(t, program("mosquitto"), ["-c", file]);
  await until("Mosquitto to start", () => / running/.test(run.stderr) || run.child.exitCode !== null);
  assert.equal(run.child.exitCode, null, run.stderr);

  const ca = join(cwd, "broker.crt");
  const urlOf = (name, group = LOGINS.staff.includes(name) ? "staff" : "gateways") =>
    `mqtts://${name}:${name}-pw@127.0.0.1:${ports[group]}`;
  async function client(url, options = {}) {
    const defaults = { ca: readFileSync(ca), protocolVersion: 5, reconnectPeriod: 0 };
    const self = await connectAsync(url, { ...defaults, ...options }, false);
    t.after(() => self.end(true));
    const heard = [];
    self.on("error", () => {}).on("message", (topic) => heard.push(topic));
    const say = (topic) => self.publishAsync(`readpoint/${topic}`, "x", { qos: 1, retain: true });
    return Object.assign(self, { heard, say });
  }
  return { ca, ports, urlOf, client, run };
}

test("one gateway cannot speak for, listen to or displace another", tools, async (t) => {
  const { urlOf, client, ports, run } = await deployed(t);
  const ops = await client(urlOf("ops"));
  await ops.subscribeAsync("readpoint/#", { qos: 1 });
  const first = await client(urlOf("dock-1"), { clientId: "dock-1" });
  await first.say("dock-1/status");
  const will = { topic: "readpoint/dock-1/health", payload: "x" };
  const second = await client(urlOf("dock-2"), { clientId: "dock-1", will });
  await second.subscribeAsync(["#", "readpoint/dock-1/#"], { qos: 1 });

  for (const topic of ["status", "sync/batch", "sync/ack", "request/api", "response/api", "events/log"]) {
    await assert.rejects(second.say(`dock-1/${topic}`), /Not authorized/, topic);
  }
  await first.say("dock-1/events/log");
  await second.say("dock-2/status");
  await until("its own status", () => second.heard.length > 0);
  assert.deepEqual(second.heard, ["readpoint/dock-2/status"]);

  second.stream.destroy();
  await until("the loss to be seen", () => /Client dock-2 (closed|disconnected)/.test(run.stderr));
  await first.say("dock-1/crashes");
  await until("the last message", () => ops.heard.includes("readpoint/dock-1/crashes"));
  const topics = ["dock-1/status", "dock-1/events/log", "dock-2/status", "dock-1/crashes"];
  assert.deepEqual(
    ops.heard,
    topics.map((topic) => `readpoint/${topic}`),
  );

  await assert.rejects(client(urlOf("dock-2", "staff")), /Not authorized/);
  await assert.rejects(client(`mqtts://127.0.0.1:${ports.gateways}`), /Not authorized/);
  await assert.rejects(client(urlOf("dock-2").replace("mqtts", "mqtt")));
});

test("only the hub acknowledges, only operators ask, and neither speaks for a gateway", tools, async (t) => {
  const { urlOf, client } = await deployed(t);
  for (const [name, allowed] of [["hub", "sync/ack"], ["ops", "request/api"], ["app"]]) {
    const staff = await client(urlOf(name));
    for (const topic of ["sync/ack", "request/api", "response/api", "status", "sync/batch"]) {
      const said = staff.say(`dock-1/${topic}`);
      await (topic === allowed ? said : assert.rejects(said, /Not authorized/, `${name} ${topic}`));
    }
  }
});

test("a gateway, the hub and an operator all work through it", tools, async (t) => {
  const { urlOf, ca } = await deployed(t);
  const { keyFile, pubFile } = keyPair();
  const port = await freePort();
  const shim = await startLineShim({ port, tags: [item(1).hex] });
  t.after(() => shim.close());
  const listen = `127.0.0.1:${await freePort()}`;
  const env = { ...process.env, READPOINT_MQTT: urlOf("hub"), NODE_EXTRA_CA_CERTS: ca };
  readpoint(t, ["hub", "--listen", listen, "--data", scratch()], { env });
  const dock = await gateway(
    t,
    `mqtt: { url: "${urlOf("dock-1")}", ca: ${ca} }
trust: [${pubFile}]
actors:
  door: { type: reader.line, at: "tcp://127.0.0.1:${port}" }
  smooth: { type: filter.smoothing, from: [door] }
  changes: { type: filter.delta, from: [smooth] }
  seen: { type: epcis.capture, from: [changes] }
`,
  );
  await until("the event", async () =>
    (await (await fetch(`http://${listen}/epcis/events`)).text()).includes(item(1).id),
  );

  const flags = ["--mqtt", urlOf("ops"), "--mqtt-ca", ca, "--to", "dock-1", "--key", keyFile];
  const { stdout, stderr } = await runToEnd(t, ["actor", "pause", "door", ...flags]);
  assert.equal(stdout, "Paused door.\n", stderr);
  assert.equal((await dock.actor("door")).state, "paused");
});

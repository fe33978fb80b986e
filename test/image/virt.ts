import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { readpoint, runToEnd } from "../support/processes.ts";
import { freePort } from "../support/scratch.ts";
import { item, hub as startHub } from "../support/services.ts";
import { flash } from "./card.ts";
import { eventually, OUTSIDE, powerOn, SERIAL_NUMBER } from "./guest.ts";

const ID = `pi-${SERIAL_NUMBER}`;

const tree = (bizStep) => `version: 1
http: { listen: "0.0.0.0:8080", token: "\${READPOINT_TOKEN}" }
mqtt: { url: "mqtt://${OUTSIDE}:1883" }
trust: [ops.pub]
actors:
  door: { type: reader.llrp, at: "tcp://${OUTSIDE}:5084" }
  smooth: { type: filter.smoothing, from: [door], lostAfter: 1h }
  changes: { type: filter.delta, from: [smooth] }
  log: { type: connector.file, from: [changes], path: changes.jsonl }
  capture: { type: epcis.capture, from: [changes], bizStep: ${bizStep}, readPoint: "urn:epc:id:sgln:0614141.00777.0" }
`;

test("a flashed card's life", async (t) => {
  const hub = await startHub(t);
  const shimPort = await freePort();
  const shim = readpoint(t, ["shim", "llrp", "--listen", String(shimPort), "--tags", item(1).hex]);
  const forwards = { 1883: new URL(hub.broker).port, 5084: shimPort };
  const card = await flash(t, tree("receiving"));
  let guest = await powerOn(t, "virt", card, { forwards });
  const token = /^token: (\w{48})\r$/m.exec(card.read("device.txt"))[1];

  const arrive = (serial) => shim.child.stdin.write(`arrive ${item(serial).hex}\n`);
  const eventsOf = async (serial) =>
    (await hub.events()).filter(({ epcList }) => epcList.includes(item(serial).id));
  async function stepsAtHub(serial) {
    await eventually(`tag ${serial} to reach the hub`, async () => (await eventsOf(serial)).length > 0);
    return (await eventsOf(serial)).map(({ bizStep }) => bizStep);
  }
  async function backlog() {
    const metrics = await (await guest.fetch("/metrics", token)).text();
    return Number(/^readpoint_outbox_waiting_events\S* (\d+)/m.exec(metrics)[1]);
  }
  const unit = (property) => guest.shell(`systemctl show readpoint --value --property ${property}`);

  /** Each builds on the one before, and after a failure would only wait for its deadline. */
  async function step(name, work) {
    let hasPassed = false;
    await t.test(name, async () => {
      await work();
      hasPassed = true;
    });
    assert.ok(hasPassed, "A step failed: see dist/virt.log.");
  }

  await step("the gateway starts by itself, named by the board, and asks for its own token", async () => {
    assert.equal((await (await guest.fetch("/healthz")).json()).id, ID);
    assert.equal((await guest.fetch("/api/actors")).status, 401);
    assert.equal((await guest.fetch("/api/actors", token)).status, 200);
    assert.equal(await guest.shell("uname -n"), ID);
    assert.equal(await guest.shell("systemctl --failed --no-legend"), "");
    assert.doesNotMatch(card.list(), /problems/);
  });

  await step(
    "root and boot are read-only, the data fills the card, and the hardware watchdog is armed",
    async () => {
      assert.match(await guest.shell("findmnt --noheadings --output OPTIONS /"), /^ro,/);
      assert.match(await guest.shell("findmnt --noheadings --output OPTIONS /boot/firmware"), /^ro,/);
      assert.ok(Number(await guest.shell("findmnt --noheadings --bytes --output SIZE /var")) > 3 * 2 ** 30);
      assert.equal(await guest.shell("cat /sys/class/watchdog/watchdog0/state"), "active");
    },
  );

  await step("it reads an LLRP shim and syncs to a hub", async () => {
    assert.deepEqual(await stepsAtHub(1), ["receiving"]);
    assert.match(await guest.shell("cat /var/lib/readpoint/changes.jsonl"), new RegExp(item(1).hex));
  });

  await step("it accepts a pushed revision", async () => {
    writeFileSync(join(card.folder, "next.yaml"), tree("shipping"));
    const flags = ["--to", ID, "--key", "ops.key", "--mqtt", hub.broker, "--probation", "5s"];
    const { code, stderr } = await runToEnd(t, ["push", "next.yaml", ...flags], { cwd: card.folder });
    assert.equal(code, 0, stderr);
    arrive(2);
    assert.deepEqual(await stepsAtHub(2), ["shipping"]);
    t.diagnostic(await guest.shell(`grep VmRSS /proc/${await unit("MainPID")}/status; free --mebi`));
  });

  await step("after a power cut it delivers its backlog, and still runs that revision", async () => {
    await eventually("an empty outbox", async () => (await backlog()) === 0);
    await hub.kill("SIGTERM");
    arrive(3);
    await eventually("tag 3 to wait in the outbox", async () => (await backlog()) === 1);
    await guest.cutPower();
    // The tag is gone, so only the backlog can bring it to the hub.
    shim.child.stdin.write("leave\n");
    await hub.start();
    assert.deepEqual(await eventually("the hub's repository", () => eventsOf(3)), []);

    guest = await powerOn(t, "virt", card, { forwards });
    assert.deepEqual(await stepsAtHub(3), ["shipping"]);
    arrive(4);
    assert.deepEqual(await stepsAtHub(4), ["shipping"]);
    assert.deepEqual(await stepsAtHub(1), ["receiving"]);
  });

  await step("the watchdog leaves a working gateway alone, and restarts a frozen one", async () => {
    const sinceStart = async () =>
      (await unit("WatchdogTimestampMonotonic")) - (await unit("ActiveEnterTimestampMonotonic"));
    await eventually("more than one watchdog period of feeding", async () => (await sinceStart()) > 70e6);
    assert.equal(await unit("NRestarts"), "0");

    await guest.shell(`kill -STOP ${await unit("MainPID")}`);
    arrive(5);
    assert.deepEqual(await stepsAtHub(5), ["shipping"]);
    assert.equal(await unit("NRestarts"), "1");
    assert.match(await guest.shell("journalctl --unit readpoint --output cat"), /Watchdog timeout/);
  });

  await step("the hub's unit starts too", async () => {
    assert.equal(
      await guest.shell("systemctl start readpoint-hub; systemctl is-active readpoint-hub"),
      "active",
    );
  });

  await step(
    "a wrong tree is explained while the last good one runs, and a fixed address holds",
    async () => {
      await guest.cutPower();
      card.save("gateway.yaml", tree("receiving").replace("lostAfter", "lostAftr"));
      card.save("Network.yaml.txt", Buffer.from("\uFEFFethernet:\r\n  address: 10.0.2.50/24\r\n", "utf16le"));
      guest = await powerOn(t, "virt", card, { forwards, address: "10.0.2.50" });
      assert.match(card.read("problems.txt"), /^gateway\.yaml:7: .*"lostAftr".*\r\n.*last good tree/);
      assert.equal((await guest.fetch("/api/actors", token)).status, 200);
      arrive(6);
      assert.deepEqual(await stepsAtHub(6), ["shipping"]);
    },
  );
});

import assert from "node:assert/strict";
import { test } from "node:test";
import * as v from "valibot";
import { harness } from "../../../actors/kit/harness.ts";
import { controlService } from "../../../runtime/control/actor.ts";
import { Operator } from "../../../runtime/control/operator.ts";
import { RequestTable } from "../../../runtime/control/requests.ts";
import { aedes, connect } from "../../support/connect.ts";
import { freePort } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { keyPair, operatorAt } from "./support.ts";

const { key, pubFile } = keyPair();
const wait = 30_000;

/** A channel whose one operation reports progress, and ends when `gate` does. */
function gatewayAt(t, url) {
  const self = { runs: [], gate: undefined };
  const requests = new RequestTable();
  requests.add("set", {
    body: v.unknown(),
    changes: true,
    async handle(body, { signer, progress }) {
      self.runs.push(body);
      progress("begun");
      await self.gate;
      return { by: signer.name };
    },
  });
  const { definition } = controlService(requests, [pubFile]);
  const link = connect(t, { url }, { presence: "test" });
  const actor = harness(definition, {}, { mqtt: link.mqtt });
  t.after(() => actor.stop());
  return Object.assign(self, { actor, link });
}

test("a request waits for a gateway that is not there yet, over MQTT 3.1.1", async (t) => {
  const { url } = await aedes(t);
  const operator = await operatorAt(t, url);
  const progress = [];
  const onProgress = (data) => progress.push(data);
  const asked = operator.ask("test", "set", { code: Buffer.of(1, 2) }, { key, wait, onProgress });
  const gateway = gatewayAt(t, url);
  assert.deepEqual(await asked, { by: "ops" });
  assert.deepEqual(progress, ["begun"]);
  assert.deepEqual(gateway.runs, [{ code: Buffer.of(1, 2) }]);
  assert.deepEqual(
    (await operator.fleet()).map(({ id, state }) => [id, state]),
    [["test", "online"]],
  );
});

test("an absent broker, an unknown gateway and an offline one are each named", async (t) => {
  await assert.rejects(
    Operator.connect({ url: `mqtt://127.0.0.1:${await freePort()}` }),
    /No connection to mqtt/,
  );
  const { url } = await aedes(t);
  const gateway = gatewayAt(t, url);
  const operator = await operatorAt(t, url);
  await operator.online("test", { wait });
  await assert.rejects(operator.ask("tset", "set"), /no gateway "tset".*"test"/);
  await assert.rejects(operator.ask("+", "set"), { code: "invalid" });
  await gateway.link.actor.drain();
  await until("the status", async () => (await operator.fleet())[0].state === "offline");
  await assert.rejects(operator.ask("test", "set"), /test is offline: it was stopped/);
});

test("operators who share a key all get through at once", async (t) => {
  const { url } = await aedes(t);
  const gateway = gatewayAt(t, url);
  const operators = [await operatorAt(t, url), await operatorAt(t, url)];
  const numbers = Array.from({ length: 20 }, (_, n) => n);
  await Promise.all(numbers.map((n) => operators[n % 2].ask("test", "set", n, { key, wait })));
  assert.deepEqual(
    gateway.runs.sort((a, b) => a - b),
    numbers,
  );
});

test("a duplicate neither runs twice nor turns success into a refusal", async (t) => {
  const { url } = await aedes(t);
  const gateway = gatewayAt(t, url);
  gateway.gate = until("the copy's refusal", () => gateway.actor.counters.refusedReplayed);
  const operator = await operatorAt(t, url);
  const stop = operator.mqtt.subscribe("readpoint/test/request/set", ({ topic, payload }) => {
    stop();
    operator.mqtt.publish(topic, payload);
  });
  assert.deepEqual(await operator.ask("test", "set", 1, { key, wait }), { by: "ops" });
  assert.deepEqual(gateway.runs, [1]);
});

for (const restarts of [false, true]) {
  const title = restarts
    ? "a restart before the answer is reported, and the request is not run again"
    : "an answer that fell into a broker outage still arrives";
  test(title, async (t) => {
    const broker = await aedes(t);
    const gateway = gatewayAt(t, broker.url);
    gateway.gate = until("the outage", () => gateway.runs.length > 0 && !gateway.link.mqtt.connected);
    const operator = await operatorAt(t, broker.url);
    const asked = operator.ask("test", "set", 1, { key, wait }).catch((error) => error.message);
    await until("the request", () => gateway.runs.length > 0);
    await broker.stop();
    await until("the lost answer", () => gateway.actor.counters.answersLost);
    if (restarts) gateway.actor.restart();
    await aedes(t, { port: broker.port });
    if (restarts) assert.match(await asked, /restarted.*may have done as asked/);
    else assert.deepEqual(await asked, { by: "ops" });
    assert.deepEqual(gateway.runs, [1]);
  });
}

import assert from "node:assert/strict";
import { test } from "node:test";
import { read } from "../../../actors/kit/harness.ts";
import { item } from "../../support/services.ts";
import { armed } from "./support.ts";

test("an EPC pattern fires once for a batch that holds a match", async (t) => {
  const actor = await armed(t, "urn:epc:pat:sgtin-96:*.0614141.812345.[10-20]");
  const send = (...serials) => actor.send({ type: "reads", reads: serials.map((n) => read(item(n).hex)) });
  send(9, 21);
  assert.equal(actor.fired(), 0);
  send(9, 10, 20);
  assert.deepEqual([actor.fired(), actor.from], [1, ["door"]]);
});

test("an input fires on its own pin and level alone", async (t) => {
  const host = { actors: () => [{ name: "eye", groups: [] }] };
  for (const [uri, expected] of [
    ["urn:readpoint:trigger:input:eye:2:high", 1],
    ["urn:readpoint:trigger:input:eye:2:low", 2],
    ["urn:readpoint:trigger:input:eye:2:any", 3],
    ["urn:havis:ale:trigger:port:eye:in", 4],
  ]) {
    const actor = await armed(t, uri, { host });
    for (const [pin, high] of [
      [2, false],
      [2, true],
      [1, true],
      [2, false],
    ]) {
      actor.send({ type: "misc", name: "input", data: { pin, high } });
    }
    actor.send({ type: "misc", name: "output", data: { pin: 2, high: true } });
    assert.deepEqual([actor.fired(), actor.from, actor.state], [expected, ["eye"], "watching"], uri);
  }
});

test("an input of an unknown actor says so until the actor comes", async (t) => {
  const actors = [];
  const actor = await armed(t, "urn:readpoint:trigger:input:eye:1:high", { host: { actors: () => actors } });
  assert.match(actor.fault, /No actor is named "eye"/);
  actors.push({ name: "eye", groups: [] });
  await actor.advance(1000);
  assert.deepEqual([actor.state, actor.fault], ["watching", undefined]);
});

test("a topic without a broker is a fault and no crash", async (t) => {
  const actor = await armed(t, "urn:readpoint:trigger:mqtt:go");
  assert.equal(actor.state, "absent");
  assert.match(actor.fault, /no broker/);
});

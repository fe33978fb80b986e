import assert from "node:assert/strict";
import { createPublicKey, verify } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import * as v from "valibot";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { harness } from "../../../actors/kit/harness.ts";
import { decodeCbor } from "../../../drivers/cbor.ts";
import { controlService } from "../../../runtime/control/actor.ts";
import { seal } from "../../../runtime/control/envelope.ts";
import { RequestTable } from "../../../runtime/control/requests.ts";
import { MOST_REMEMBERED, TICKET_LIFE_MS, Tickets } from "../../../runtime/control/tickets.ts";
import { keyPair } from "./support.ts";

const ops = keyPair();

/** The channel with no broker: `send` resolves to the answer. */
function channel(t, trust = [ops.pubFile]) {
  const runs = [];
  const requests = new RequestTable();
  const body = v.strictObject({ n: v.number(), pad: v.optional(v.string()) });
  for (const name of ["set", "other"]) {
    requests.add(name, { body, changes: true, limit: 1000, handle: ({ n }) => void runs.push(n) });
  }
  requests.add("echo", { body: v.unknown(), changes: false, handle: (given) => given });
  requests.add("bug", { body: v.unknown(), changes: false, handle: () => assert.fail("hunter2") });
  requests.add("hang", { body: v.unknown(), changes: false, handle: () => new Promise(() => {}) });

  const ends = {};
  const mqtt = {
    connected: true,
    onConnection: () => () => {},
    subscribe(_, listener) {
      ends.deliver = listener;
      return () => {};
    },
    publish: async (_, payload) => ends.answer(JSON.parse(payload)),
  };
  const actor = harness(controlService(requests, trust).definition, {}, { mqtt });
  t.after(() => actor.stop());
  const send = (op, payload) =>
    new Promise((resolve) => {
      ends.answer = resolve;
      ends.deliver({ topic: `readpoint/test/request/${op}`, payload: Buffer.from(payload) });
    });
  async function signed(changes = {}, key = ops.key) {
    const { ticket } = (await send("ticket", "")).data;
    return seal({ id: "a", gateway: "test", op: "set", ticket, body: { n: 1 }, ...changes }, key);
  }
  return { actor, runs, send, signed };
}

test("a harmless request is JSON however it was saved, and every mistake gets an answer", async (t) => {
  const { send, actor } = channel(t);
  const text = '\uFEFF{"id": 7, "body": "é"}\r\n';
  for (const payload of [text, Buffer.from(text, "utf16le")]) {
    assert.deepEqual(await send("echo", payload), { version: 1, id: 7, status: "ok", data: "é" });
  }
  for (const [op, payload, code, message] of [
    ["ecko", '{"id":"x"}', "unsupported", /no request "ecko".*echo/],
    ["echo", '{"id":"x",', "invalid", /A request is JSON/],
    ["echo", '{"id":"x","actor":1}', "invalid", /"actor".*not known/],
    ["echo", '{"id":"x","version":2}', "invalid", /"version"/],
    ["ticket", '{"id":"x","body":{"n":1}}', "invalid", /"n" in the body/],
    ["echo", `{"id":"x","body":"${"a".repeat(70_000)}"}`, "too-large", /limit of 65536/],
    ["bug", '{"id":"x"}', "unavailable", /^The request failed. The gateway's log says why.$/],
  ]) {
    const { id, error } = await send(op, payload);
    assert.deepEqual([id, error.code], ["x", code]);
    assert.match(error.message, message);
  }
  assert.equal(actor.state, "listening");
});

test("each untrustworthy request is refused with its reason, counted, and changes nothing", async (t) => {
  const { send, signed, runs, actor } = channel(t);
  const altered = await signed();
  altered[altered.length - 1] = 2;
  const cases = [
    ["unsigned", '{"id":"a","body":{"n":1}}'],
    ["altered", altered],
    ["unknown-key", await signed({}, keyPair("stranger").key)],
    ["misdirected", await signed({ gateway: "dock-2" })],
    ["misdirected", await signed({ op: "other" })],
    ["oversized", await signed({ body: { n: 1, pad: "a".repeat(1000) } })],
    ["stale", await signed({ ticket: "1.0.made-up" })],
    ["malformed", (await signed()).subarray(0, -1)],
  ];
  for (const [reason, payload] of cases) {
    const { id, error } = await send("set", payload);
    assert.deepEqual([id, error.reason], ["a", reason]);
  }
  assert.deepEqual(runs, []);
  assert.equal(actor.counters.refused, cases.length);
  assert.equal(actor.counters.refusedUnknownKey, 1);
  assert.equal((await send("set", await signed())).status, "ok");
});

test("no single byte of an envelope can be changed", async (t) => {
  const { send, signed, runs } = channel(t);
  const genuine = await signed();
  for (let at = 0; at < genuine.length; at++) {
    const copy = Buffer.from(genuine);
    copy[at] ^= 1;
    assert.equal((await send("set", copy)).status, "error", `byte ${at}`);
  }
  assert.deepEqual(runs, []);
});

test("an envelope is plain CBOR, whose signature covers its last item", async (t) => {
  const [version, , signature, order] = decodeCbor(await channel(t).signed(), 1000);
  assert.equal(version, 1);
  assert.ok(verify(null, order, createPublicKey(readFileSync(ops.pubFile)), signature));
  assert.deepEqual(Object.keys(decodeCbor(order, 1000)), [
    "id",
    "purpose",
    "gateway",
    "op",
    "ticket",
    "body",
  ]);
});

test("with no trust key, remote change is off", async (t) => {
  const { send, signed, runs } = channel(t, []);
  assert.equal((await send("set", await signed())).error.reason, "no-trust");
  assert.deepEqual(runs, []);
});

test("a replay is refused at once, much later and after a restart, as is a request held back", async (t) => {
  const { send, signed, runs, actor } = channel(t);
  const [first, held] = [await signed(), await signed({ id: "b" })];
  await send("set", first);
  const again = await send("set", first);
  assert.deepEqual([again.error.reason, again.earlier.status], ["replayed", "ok"]);
  await actor.advance(TICKET_LIFE_MS + 1);
  assert.equal((await send("set", first)).error.reason, "replayed");
  assert.equal((await send("set", held)).error.reason, "stale");
  const last = await signed({ id: "c", body: { n: 2 } });
  await send("set", last);
  actor.restart();
  assert.equal((await send("set", last)).error.reason, "stale");
  assert.deepEqual(runs, [1, 2]);
});

test("an order that had to be forgotten cannot come again", () => {
  const tickets = new Tickets(new FakeClock());
  const first = tickets.issue();
  tickets.admit("first", first);
  for (let n = 0; n < MOST_REMEMBERED; n++) tickets.admit(`order ${n}`, tickets.issue());
  assert.throws(() => tickets.admit("first", first), { reason: "stale" });
});

test("unsigned requests cannot crowd out a signed one", async (t) => {
  const { send, signed } = channel(t);
  const order = await signed();
  for (let n = 0; n < 64; n++) send("hang", "");
  assert.equal((await send("hang", "")).error.reason, "busy");
  assert.equal((await send("ticket", "")).status, "ok");
  assert.equal((await send("set", order)).status, "ok");
});

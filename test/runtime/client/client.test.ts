import assert from "node:assert/strict";
import { createServer } from "node:http";
import { test } from "node:test";
import * as v from "valibot";
import { pickDevice } from "../../../actors/kit/devices.ts";
import { eventStream } from "../../../actors/kit/event-stream.ts";
import { FakeClock } from "../../../actors/kit/fake-clock.ts";
import { serveOperations } from "../../../actors/kit/operations.ts";
import { duration } from "../../../actors/kit/settings.ts";
import { TagError } from "../../../drivers/tag-access.ts";
import { Client } from "../../../runtime/client/client.ts";

const table = {
  get: {
    method: "GET",
    path: "/api/things/{name}",
    summary: "One thing",
    input: v.strictObject({ wait: v.optional(duration, "1s") }),
    output: v.object({ name: v.string(), wait: v.number() }),
  },
  put: {
    method: "PUT",
    path: "/api/things/{name}",
    summary: "Sets it",
    role: "admin",
    input: v.strictObject({ size: v.number() }),
  },
  events: {
    method: "GET",
    path: "/api/things/{name}/events",
    summary: "Live",
    output: v.string(),
    stream: true,
  },
} as const;

function setUp() {
  const owner = new AbortController();
  const senders = new Set();
  const mount = serveOperations("/api/things", table, {
    get: ({ params, input }) => ({ ...params, ...input }),
    put: ({ input }) => {
      if (input.size > 9) throw new TagError("overrun", { hex: "AB12" });
    },
    events: () =>
      eventStream({ clock: new FakeClock(), signal: owner.signal }, (send) => {
        senders.add(send);
        return () => senders.delete(send);
      }),
  });
  const send = (value) => [...senders].map((sender) => sender(value));
  const ask = (method, path) => new Request(`http://localhost${path}`, { method });
  return { mount, owner, senders, send, ask, client: new Client(async (request) => mount.handle(request)) };
}

test("a parameter with a slash or a question mark stays one parameter", async () => {
  const { client } = setUp();
  const name = "a/b?c ü%";
  assert.deepEqual(await client.call(table.get, { name }, { wait: "2s" }), { name, wait: 2000 });
  await assert.rejects(client.call(table.get, { name: ".." }, {}), { code: "invalid" });
});

test("an error keeps its code, message and failure on the way to the client", async () => {
  const { client } = setUp();
  assert.equal(await client.call(table.put, { name: "a" }, { size: 1 }), undefined);
  const overrun = { code: "device", failure: "overrun", message: /Tag AB12/ };
  await assert.rejects(client.call(table.put, { name: "a" }, { size: 10 }), overrun);
  await assert.rejects(client.call(table.put, { name: "a" }, {}), { code: "invalid", message: /size/ });
});

test("a wrong path, method or escape is refused, and each operation has its role", async () => {
  const { mount, ask } = setUp();
  assert.equal((await mount.handle(ask("GET", "/api/things/a/b"))).status, 404);
  assert.equal((await mount.handle(ask("GET", "/api/things/%zz"))).status, 400);
  const refused = await mount.handle(ask("POST", "/api/things/a"));
  assert.deepEqual([refused.status, refused.headers.get("allow")], [405, "GET, HEAD, PUT"]);
  assert.equal(mount.role(ask("PUT", "/api/things/a/")), "admin");
  assert.equal(mount.role(ask("HEAD", "/api/things/a")), "read");
});

test("the description has what a client sends, not what the schema makes of it", async () => {
  const { get, put } = (await setUp().mount.describe())["/api/things/{name}"];
  const parameters = get.parameters.map((parameter) => [parameter.name, parameter.in, parameter.schema.type]);
  assert.deepEqual(parameters, [
    ["name", "path", "string"],
    ["wait", "query", "string"],
  ]);
  assert.deepEqual(put.requestBody.content["application/json"].schema.required, ["size"]);
});

test("a transport that never answers does not hang the caller", async () => {
  const client = new Client(() => new Promise(() => {}), { timeout: 5 });
  const unsure = { code: "timeout", message: /may have done/ };
  await assert.rejects(client.call(table.put, { name: "a" }, { size: 1 }), unsure);
});

test("another kind of server at the URL is named as such", async (t) => {
  const server = createServer((_, response) => response.end("<html>"));
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  t.after(() => server.close());
  const client = new Client({ url: `http://127.0.0.1:${server.address().port}` });
  await assert.rejects(client.call(table.get, { name: "a" }, {}), /not readpoint's/);
  await assert.rejects(client.listen(table.events, { name: "a" }), /not readpoint's/);
  assert.throws(() => new Client({ url: "dock-1:8080" }), /not a server's URL/);
});

test("a value with line breaks stays one event, and leaving ends the subscription", async () => {
  const { client, send, senders } = setUp();
  const events = await client.listen(table.events, { name: "a" });
  send("a\n\nevent: end\n");
  assert.equal((await events.next()).value, "a\n\nevent: end\n");
  await events.return();
  assert.equal(senders.size, 0);
});

test("a slow listener is cut off and told so, without a gap before", async () => {
  const { client, send, senders } = setUp();
  const events = await client.listen(table.events, { name: "a" });
  for (let n = 0; n < 100; n++) send(`${n}`.padEnd(50_000));
  assert.equal(senders.size, 0);
  let next = 0;
  await assert.rejects(async () => {
    for await (const event of events) assert.equal(Number(event), next++);
  }, /too far behind/);
  assert.equal(next, 21);
});

test("a stream ends quietly on the caller's signal, and loudly when its actor stops", async () => {
  const { client, owner, senders } = setUp();
  const mine = new AbortController();
  const first = await client.listen(table.events, { name: "a" }, undefined, { signal: mine.signal });
  const second = await client.listen(table.events, { name: "a" });
  mine.abort();
  assert.equal(senders.size, 1);
  assert.equal((await first.next()).done, true);
  owner.abort();
  await assert.rejects(second.next(), /stopped/);
});

test("a name beats a handle, and a group of several is no device", () => {
  const devices = [
    { name: "a", groups: ["dock"], handle: "b" },
    { name: "b", groups: ["dock", "desk"], handle: "17" },
  ];
  const pick = (selector) => pickDevice(devices, selector, "reader").name;
  assert.deepEqual(["b", { handle: "b" }, "17", "desk"].map(pick), ["b", "a", "b", "b"]);
  assert.throws(() => pick("dock"), { code: "conflict", message: /a, b/ });
  assert.throws(() => pick("c"), { code: "not-found", message: /are: a, b/ });
});

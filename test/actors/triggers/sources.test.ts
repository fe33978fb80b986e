import assert from "node:assert/strict";
import { once } from "node:events";
import { appendFileSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer as httpServer } from "node:http";
import { createServer } from "node:net";
import { join } from "node:path";
import { test } from "node:test";
import { triggerFor } from "../../../actors/triggers/for-uri.ts";
import { MessageCounter } from "../../../actors/triggers/messages.ts";
import { parseAllowed } from "../../../drivers/destinations.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { armed } from "./support.ts";

async function listening(t, server, port = 0) {
  const sockets = [];
  server.on("connection", (socket) => sockets.push(socket.on("error", () => {})));
  await once(server.listen(port, "127.0.0.1"), "listening");
  t.after(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { port: server.address().port, sockets };
}

const reaches = (actor, state) => until(state, () => actor.state === state);

/** Moves the fake clock on while real files are looked at. */
const eventually = (actor, condition) => until("the trigger", () => actor.advance(250).then(condition));

test("messages are counted alike however the stream is cut", () => {
  const xml = '<?xml version="1.0"?>\r\n<ale:go at="a/b">\n <n/>\n</ale:go>';
  const stream = Buffer.from(`\uFEFFgo\r\n\r\n  \n${xml}<go/>\n${xml}\nstop\0\nlast`);
  for (const size of [1, 2, 7, 1000]) {
    const counter = new MessageCounter();
    let count = 0;
    for (let at = 0; at < stream.length; at += size) count += counter.push(stream.subarray(at, at + size));
    assert.deepEqual([count, counter.end()], [5, 1], `in pieces of ${size}`);
  }
});

test("a TCP source that is absent is a state, and fires once it is there", async (t) => {
  const port = await freePort();
  const actor = await armed(t, `tcp://127.0.0.1:${port}`);
  await reaches(actor, "absent");
  assert.match(actor.fault, /ECONNREFUSED/);

  const { sockets } = await listening(
    t,
    createServer((socket) => socket.write("go\ngo\nlast")),
    port,
  );
  await actor.advance(1000);
  await until("two firings", () => actor.fired() === 2);
  assert.deepEqual([actor.state, actor.fault], ["open.watching", undefined]);
  sockets[0].end();
  await reaches(actor, "resting");
  assert.equal(actor.fired(), 3);

  await actor.advance(1000);
  await until("a second connection", () => actor.fired() === 5);
  actor.stop();
  await once(sockets[1], "close");
});

test("a flood is cut to 100 firings a second, and the rest counted", async (t) => {
  const { port } = await listening(
    t,
    createServer((socket) => socket.write("go\n".repeat(1000))),
  );
  const actor = await armed(t, `tcp://127.0.0.1:${port}`);
  await until("drops", () => actor.counters.firingsDropped === 900);
  assert.equal(actor.fired(), 100);
});

test("an endless message ends the connection", async (t) => {
  const { port } = await listening(
    t,
    createServer((socket) => socket.write("x".repeat(20_000))),
  );
  const actor = await armed(t, `tcp://127.0.0.1:${port}`);
  await reaches(actor, "absent");
  assert.match(actor.fault, /over 16384 bytes/);
  assert.equal(actor.fired(), 0);
});

test("an HTTP source fires by a body, and by no empty answer, error or redirect", async (t) => {
  const steps = [
    [200, "go", "resting", 1],
    [204, "", "resting", 1],
    [200, "", "resting", 1],
    [500, "oops", "absent", 1],
    [302, "moved", "absent", 1],
    [200, "x".repeat(2 ** 22), "resting", 2],
  ];
  const asked = [];
  const server = httpServer((request, response) => {
    const [status, body] = steps[asked.push(request.url) - 1];
    response.writeHead(status, { location: "/elsewhere" }).end(body);
  });
  const actor = await armed(t, `http://127.0.0.1:${(await listening(t, server)).port}/next?door=1`);
  for (const [index, [status, , state, fired]] of steps.entries()) {
    if (index > 0) await actor.advance(2000);
    await until(`answer ${index}`, () => asked.length > index && actor.state === state);
    assert.equal(actor.fired(), fired);
    assert.equal(actor.fault?.includes(`HTTP ${status}`) ?? false, state === "absent");
  }
  assert.deepEqual(new Set(asked), new Set(["/next?door=1"]));
});

test("an HTTP source that holds the request is asked anew after a minute", async (t) => {
  const held = [];
  const { port, sockets } = await listening(
    t,
    httpServer((_, response) => held.push(response)),
  );
  const actor = await armed(t, `http://127.0.0.1:${port}/`);
  await until("a request", () => held.length === 1);
  await actor.advance(60_000);
  await until("another", () => held.length === 2 && sockets[0].destroyed);
  held[1].end("go");
  await until("the firing", () => actor.fired() === 1);
  assert.equal(actor.fault, undefined);
});

test("a source outside the allow-list is never connected to", async (t) => {
  const { port, sockets } = await listening(t, createServer());
  const rule = { allow: [parseAllowed("127.0.0.2")] };
  for (const scheme of ["tcp", "http"]) {
    const literal = triggerFor(`${scheme}://127.0.0.1:${port}`, { readers: [], rule, folder: "." });
    await assert.rejects(literal, { code: "forbidden" });
    const actor = await armed(t, `${scheme}://localhost:${port}`, { rule });
    await reaches(actor, "absent");
    assert.match(actor.fault, /not an allowed destination/);
  }
  assert.equal(sockets.length, 0);
});

test("a file fires when it is written or comes back, and not for being there", async (t) => {
  const folder = scratch();
  const path = join(folder, "go.txt");
  writeFileSync(path, "old");
  const actor = await armed(t, "file:///go.txt", { folder });
  await reaches(actor, "watching");
  assert.equal(actor.fired(), 0);
  appendFileSync(path, "new");
  await eventually(actor, () => actor.fired() === 1);
  rmSync(path);
  await eventually(actor, () => actor.state === "absent");
  assert.deepEqual([actor.fired(), actor.fault], [1, undefined]);
  writeFileSync(path, "");
  await eventually(actor, () => actor.fired() === 2);
});

test("a file stays inside its folder", async (t) => {
  const outside = scratch();
  const folder = join(outside, "ale");
  mkdirSync(folder);
  writeFileSync(join(outside, "other.txt"), "");
  for (const [uri, expected] of [
    ["file:///../other.txt", "other.txt"],
    ["file:///a/%2e%2e/%2e%2e/other.txt", "other.txt"],
    [`file://${folder}/in/go.txt`, "in/go.txt"],
    [`file://${outside}/other.txt`, `${outside}/other.txt`],
  ]) {
    const { settings } = await triggerFor(uri, { readers: [], rule: {}, folder });
    assert.equal(settings.path, join(folder, expected));
  }
  symlinkSync(outside, join(folder, "up"));
  const actor = await armed(t, "file:///up/other.txt", { folder });
  await reaches(actor, "absent");
  assert.match(actor.fault, /leads out of its folder/);
});

import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { test } from "node:test";
import * as v from "valibot";
import { deliveryLogic } from "../../../actors/connectors/delivery.ts";
import serverSocket from "../../../actors/connectors/server-socket.ts";
import socket from "../../../actors/connectors/socket.ts";
import { tcpCourier } from "../../../actors/connectors/tcp.ts";
import { freePort } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { note, reaches, run } from "./support.ts";

const BULK = { pad: "x".repeat(100_000) };

function collect(t, connection) {
  const peer = { socket: connection, text: "", lines: () => peer.text.split("\n").slice(0, -1) };
  connection.setEncoding("utf8").on("error", () => {});
  connection.on("data", (text) => {
    peer.text += text;
  });
  t.after(() => connection.destroy());
  return peer;
}

async function listen(t, port) {
  const peers = [];
  const server = createServer((connection) => peers.push(collect(t, connection))).listen(port, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close());
  return { peers, server };
}

const join = (t, port) => collect(t, connect(port, "127.0.0.1"));
const namesAt = (peer) => peer.lines().map((line) => JSON.parse(line).name);

test("socket: events wait for the receiver, and each connection starts with the CSV header", async (t) => {
  const port = await freePort();
  const actor = run(t, socket, { at: `tcp://127.0.0.1:${port}`, format: "csv" });
  actor.send(note("a"));
  await reaches(actor, "backingOff");
  assert.match(actor.fault, /refused the connection/);
  const { peers } = await listen(t, port);
  await actor.advance(250);
  await until("the first row", () => peers[0].lines().length === 2);
  assert.equal(actor.fault, undefined);
  peers[0].socket.end();
  await reaches(actor, "backingOff");
  actor.send(note("b"));
  await actor.advance(500);
  assert.equal(await actor.drain(), true);
  await until("the end", () => peers[1].socket.readableEnded);
  const names = peers.map((peer) =>
    peer
      .lines()
      .map((line) => line.split(",")[3])
      .join(),
  );
  assert.deepEqual(names, ["name,a", "name,b"]);
});

test("socket: a receiver that stops reading is a fault, and gets all that was not counted as dropped", async (t) => {
  const port = await freePort();
  const { peers } = await listen(t, port);
  const actor = run(t, socket, { at: `tcp://127.0.0.1:${port}`, buffer: "1MB" });
  await until("the connection", () => peers[0]?.socket.pause());
  let sent = 0;
  await until("the stall", async () => {
    for (let burst = 0; burst < 3; burst++) actor.send(note(String(sent++), BULK));
    if (actor.counters.dropped) await actor.advance(10_000);
    return /stopped reading/.test(actor.fault);
  });
  peers[0].socket.resume();
  await reaches(actor, "online.idle");
  await until("the rest", () => peers[0].lines().length === sent - actor.counters.dropped);
  const numbers = namesAt(peers[0]).map(Number);
  assert.deepEqual(
    numbers,
    numbers.toSorted((a, b) => a - b),
  );
  assert.equal(actor.fault, undefined);
});

test("server socket: the first peer gets what waited, all get the rest, and one too many is turned away", async (t) => {
  const port = await freePort();
  const actor = run(t, serverSocket, { at: `listen://127.0.0.1:${port}`, maxPeers: 2 });
  actor.send(note("early"));
  await reaches(actor, "open.listening");
  const first = join(t, port);
  await until("the first", () => actor.gauges.peers === 1);
  const second = join(t, port);
  second.socket.write("ignored\n");
  await until("the second", () => actor.gauges.peers === 2);
  join(t, port);
  await until("the third", () => actor.counters.turnedAway === 1);
  actor.send(note("late"));
  assert.equal(await actor.drain(), true);
  await until("the end", () => first.socket.destroyed && second.socket.destroyed);
  assert.deepEqual([namesAt(first), namesAt(second)], [["early", "late"], ["late"]]);
  assert.equal(actor.counters.dropped, undefined);
});

test("server socket: a slow peer is cut off and counted, and the other misses nothing", async (t) => {
  const port = await freePort();
  const actor = run(t, serverSocket, { at: `listen://127.0.0.1:${port}` });
  await reaches(actor, "open.listening");
  const [quick, slow] = [join(t, port), join(t, port)];
  slow.socket.pause();
  await until("both", () => actor.gauges.peers === 2);
  let sent = 0;
  await until("the cut", () => {
    for (let burst = 0; burst < 3; burst++) actor.send(note(String(sent++), BULK));
    return actor.counters.cutOff;
  });
  await until("all at the quick one", () => quick.lines().length === sent);
  assert.deepEqual([actor.counters.cutOff, actor.gauges.peers], [1, 1]);
  assert.ok(actor.counters.dropped >= 10);
  assert.match(actor.fault, /cut off/);
});

test("server socket: a port in use is a state, and a kill frees the port", async (t) => {
  const port = await freePort();
  const { server } = await listen(t, port);
  const actor = run(t, serverSocket, { at: `listen://127.0.0.1:${port}` });
  await reaches(actor, "backingOff");
  assert.match(actor.fault, /it is in use/);
  server.close();
  await actor.advance(250);
  await reaches(actor, "open.listening");
  actor.restart();
  await reaches(actor, "open.listening");
});

test("another actor can make a connector with its own format and one connection per message", async (t) => {
  const port = await freePort();
  const logic = deliveryLogic((_, host) => ({
    courier: tcpCourier(host, { host: "127.0.0.1", port }),
    format: { mediaType: "text/xml", encode: ({ name }) => (name === "skip" ? undefined : `<${name}/>`) },
    timeout: 5000,
    retryWithin: 1000,
  }));
  const actor = run(t, { kind: "connector", settings: v.object({}), consumes: ["misc"], logic });
  for (const name of ["a", "skip", "b"]) actor.send(note(name));
  await reaches(actor, "backingOff");
  assert.match(actor.fault, /refused the connection/);
  const { peers } = await listen(t, port);
  await actor.advance(250);
  await until("both", () => peers[1].socket.readableEnded);
  assert.deepEqual(
    peers.map(({ text }) => text),
    ["<a/>", "<b/>"],
  );
  assert.equal(actor.counters.skipped, 1);
});

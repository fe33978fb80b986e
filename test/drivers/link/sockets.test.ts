import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { getEventListeners, once } from "node:events";
import { connect, createServer } from "node:net";
import { test } from "node:test";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { openLink } from "../../../drivers/link/open.ts";
import { freePort } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { descriptors, onLinux } from "./descriptors.ts";

const host = "127.0.0.1";
const ended = (link) => new Promise((resolve) => link.onClose(resolve));

async function device(t, onSocket) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket.on("error", () => {}));
    onSocket(socket);
  });
  await once(server.listen(0, host), "listening");
  t.after(async () => {
    for (const socket of sockets) socket.destroy();
    await once(server.close(), "close");
  });
  return { kind: "tcp", host, port: server.address().port };
}

test("what a device says before anyone listens, and just before it hangs up, all arrives", async (t) => {
  let sent: Promise<unknown>;
  const address = await device(t, (socket) => {
    sent = once(socket.end("hello"), "finish");
  });
  const { signal } = new AbortController();
  const link = await openLink(address, signal);
  await until("the greeting", () => sent);
  let heard = "";
  link.onData((chunk) => {
    heard += chunk;
  });
  assert.match((await ended(link)).message, /closed the connection/);
  assert.equal(heard, "hello");
  assert.match((await ended(link)).message, /closed the connection/, "a late listener is told too");
  assert.equal(getEventListeners(signal, "abort").length, 0);
});

/** Opens a link that rests after every chunk, and returns once it does. */
async function restingLink(t) {
  const side = { heard: [] };
  const address = await device(t, (socket) => {
    side.far = socket;
    socket.write("!");
  });
  side.link = await openLink(address, t.signal);
  await new Promise((resolve) =>
    side.link.onData((chunk) => {
      side.heard.push(chunk);
      side.link.rest();
      resolve();
    }),
  );
  side.heard.length = 0;
  return side;
}

test("a resting link loses and reorders nothing, in small writes or in a flood, up to the hang-up", async (t) => {
  const { far, link, heard } = await restingLink(t);
  const pieces = [...Array(200).fill(30), 3_000_000, ...Array(200).fill(30)].map((size) => randomBytes(size));
  for (const piece of pieces) {
    far.write(piece);
    await nextTurn();
  }
  far.end();
  assert.match((await ended(link)).message, /closed the connection/);
  assert.ok(Buffer.concat(heard).equals(Buffer.concat(pieces)));
});

test("the answer to a request does not wait for a rest to end", { timeout: 10_000 }, async (t) => {
  t.mock.timers.enable({ apis: ["setTimeout"] });
  const { far, link, heard } = await restingLink(t);
  far.on("data", () => far.write("answer"));
  link.write(Buffer.from("request"));
  while (heard.length === 0 && !t.signal.aborted) await nextTurn();
  link.close();
  assert.equal(String(Buffer.concat(heard)), "answer");
});

test("the last resting link to close leaves no timer behind", async (t) => {
  const timers = () => process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length;
  const { link } = await restingLink(t);
  const whileResting = timers();
  link.close();
  assert.equal(timers(), whileResting - 1);
});

test("a resting link notices a reset", async (t) => {
  const { far, link } = await restingLink(t);
  far.resetAndDestroy();
  assert.match((await ended(link)).message, /ECONNRESET/);
});

test("a link that is closed while it rests reads nothing from whoever gets its descriptor", async (t) => {
  const first = await restingLink(t);
  first.link.close();
  const second = await restingLink(t);
  second.far.end("for the second");
  await ended(second.link);
  assert.deepEqual([first.heard, String(Buffer.concat(second.heard))], [[], "for the second"]);
});

test("a link that we close reports nothing", async (t) => {
  let gone = false;
  const address = await device(t, (socket) => socket.resume().on("close", () => (gone = true)));
  const link = await openLink(address, t.signal);
  const reasons = [];
  link.onClose((reason) => reasons.push(reason));
  link.close();
  link.close();
  link.write(Buffer.from("late"));
  await until("the device to notice", () => gone);
  assert.deepEqual(reasons, []);
});

test("a refused connection names the address and the remedy", async (t) => {
  const port = await freePort();
  await assert.rejects(openLink({ kind: "tcp", host, port }, t.signal), {
    code: "unavailable",
    message: new RegExp(`^127.0.0.1:${port} refused the connection. Check the port`),
  });
});

test("a connection that is not made in time is given up", async (t) => {
  const address = await device(t, () => {});
  t.mock.timers.enable({ apis: ["setTimeout"] });
  const opening = openLink(address, t.signal);
  t.mock.timers.tick(10_000);
  await assert.rejects(opening, /cannot be reached/);
});

test("a device that stops reading does not fill our memory", async (t) => {
  const link = await openLink(await device(t, (socket) => socket.pause()), t.signal);
  const megabyte = Buffer.alloc(2 ** 20);
  for (let sent = 0; sent < 64; sent++) link.write(megabyte);
  assert.match((await ended(link)).message, /takes no more data/);
});

test("a redial replaces a half-open link, and loses nothing that it sent meanwhile", async (t) => {
  const port = await freePort();
  const opening = openLink({ kind: "listen", host, port }, t.signal);
  await nextTurn();
  const caller = connect(port, host);
  t.after(() => caller.destroy());
  const link = await opening;
  link.write(Buffer.from("hi"));
  assert.equal(String(await once(caller, "data")), "hi");
  const again = connect(port, host).on("error", () => {});
  t.after(() => again.destroy());
  again.write("back");
  assert.match((await ended(link)).message, /dialled in again/);
  // The reader machine too opens the next link from a timer.
  await sleep(0);
  const next = await openLink({ kind: "listen", host, port }, t.signal);
  assert.equal(String(await new Promise((heard) => next.onData(heard))), "back");
  next.close();
});

test("a second caller does not push out a device that is talking", async (t) => {
  const port = await freePort();
  const opening = openLink({ kind: "listen", host, port }, t.signal);
  await nextTurn();
  const caller = connect(port, host).on("error", () => {});
  const talk = setInterval(() => caller.write("."), 20);
  t.after(() => clearInterval(talk));
  t.after(() => caller.destroy());
  const link = await opening;
  link.onData(() => {});
  await assert.rejects(once(connect(port, host).resume(), "end"), { code: "ECONNRESET" });
  link.write(Buffer.from("hi"));
  assert.equal(String(await once(caller, "data")), "hi");
  link.close();
});

test("a port that is taken is named", async (t) => {
  const address = await device(t, () => {});
  await assert.rejects(openLink({ ...address, kind: "listen" }, t.signal), /is already in use/);
});

test("an abort at any moment of opening leaves no socket", onLinux, async (t) => {
  const tcp = await device(t, (socket) => socket.resume());
  const before = descriptors(/^socket:/);
  const listen = { kind: "listen", host, port: await freePort() };
  const refusing = { kind: "tcp", host, port: await freePort() };
  for (const address of [tcp, refusing, listen, { ...listen, host: "localhost" }]) {
    for (let turns = 0; turns < 8; turns++) {
      const abort = new AbortController();
      const opening = openLink(address, abort.signal).catch(() => {});
      for (let turn = 0; turn < turns; turn++) await nextTurn();
      abort.abort();
      await opening;
    }
  }
  await until("every socket to be closed", () => descriptors(/^socket:/) <= before);
});

import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import * as v from "valibot";
import { readJson, readQuery } from "../../../actors/kit/routes.ts";
import { ReadpointError } from "../../../drivers/errors.ts";
import { until } from "../../support/wait.ts";
import { answerTo, serve } from "./support.ts";

/** Mounts `/stream`, and returns what its handler has seen. */
function mountStream(face, source = {}) {
  const seen = { cancelled: false, aborted: false };
  seen.unmount = face.mount({
    prefix: "/stream",
    handle({ signal }) {
      signal.addEventListener("abort", () => Object.assign(seen, { aborted: true }));
      const cancel = () => Object.assign(seen, { cancelled: true });
      return new Response(new ReadableStream({ cancel, ...source }));
    },
  });
  return seen;
}

test("a port in use gets one clear line", async (t) => {
  const { host } = new URL((await serve(t)).face.url);
  await assert.rejects(serve(t, { listen: host }), {
    message: `HTTP cannot listen on ${host}: the port is in use. Stop the program that has it, or choose another port.`,
  });
});

test("the longest prefix of whole segments wins, as mounts come and go", async (t) => {
  const { face, ask } = await serve(t);
  const mount = (prefix) => face.mount({ prefix, handle: () => new Response(prefix) });
  const [unmount] = ["/api/ale", "/", "/api"].map(mount);
  const paths = ["/api/ale", "/api/ale/specs?x=1", "/api/alert", "//api/ale", "/"];
  const answers = await Promise.all(paths.map(async (path) => (await ask(path)).body));
  assert.deepEqual(answers, ["/api/ale", "/api/ale", "/api", "/", "/"]);
  assert.throws(() => mount("/api/"), /served already/);
  unmount();
  assert.equal((await ask("/api/ale")).body, "/api");
  mount("/api/ale");
  unmount();
  assert.equal((await ask("/api/ale")).body, "/api/ale", "a second cancel leaves the successor alone");
});

test("errors become problem documents, and an unexpected one shows only in the log", async (t) => {
  const { face, ask, logs } = await serve(t);
  face.mount({ prefix: "/absent", handle: () => Promise.reject(new ReadpointError("unavailable", "Away.")) });
  face.mount({ prefix: "/bug", handle: () => assert.fail("hunter2") });
  face.mount({ prefix: "/nothing", handle: () => {} });
  for (const [path, status] of Object.entries({
    "/absent": 503,
    "/bug": 500,
    "/nothing": 500,
    "/%": 404,
    "*": 400,
  })) {
    const { headers, body, ...answer } = await ask(path);
    assert.deepEqual([answer.status, JSON.parse(body).status], [status, status]);
    assert.equal(headers["content-type"], "application/problem+json");
    assert.doesNotMatch(body, /hunter2/);
  }
  assert.match(logs[0], /hunter2/);
});

test("a body past the limit is refused before it ends, declared or chunked", async (t) => {
  const { begin, ask } = await serve(t);
  assert.equal((await ask("/echo", { method: "POST", body: "x".repeat(1000) })).body, "x".repeat(1000));
  const declared = begin("/echo", { method: "POST", headers: { "content-length": 1001 } });
  declared.flushHeaders();
  assert.equal((await answerTo(declared)).status, 413);
  const chunked = begin("/echo", { method: "POST" });
  chunked.write("x".repeat(600));
  chunked.write("x".repeat(401));
  assert.match((await answerTo(chunked)).body, /413.*limit of 1000 bytes/);
});

test("a client busy with a large upload still gets its 413", async (t) => {
  const { face } = await serve(t);
  const response = await fetch(`${face.url}/echo`, { method: "POST", body: Buffer.alloc(8e6) });
  assert.equal((await response.json()).status, 413);
});

test("a client that asks first is told to go on only if its body is welcome", async (t) => {
  const { begin } = await serve(t);
  for (const [length, expected] of [
    [2, [200, true]],
    [1001, [413, false]],
  ]) {
    const sent = begin("/echo", {
      method: "PUT",
      headers: { expect: "100-continue", "content-length": length },
    });
    sent.on("continue", () => sent.end("ok"));
    assert.deepEqual([(await answerTo(sent)).status, sent.writableEnded], expected);
  }
});

test("uploads together have a limit, and give their share back", async (t) => {
  const { face, ask } = await serve(t);
  const held = [];
  const handle = () => new Promise((resolve) => held.push(() => resolve(new Response())));
  face.mount({ prefix: "/big", bodyLimit: 20e6, handle });
  const upload = () => ask("/big", { method: "POST", body: Buffer.alloc(20e6) });
  for (let round = 0; round < 2; round++) {
    const first = upload();
    await until("the first upload", () => held.length);
    assert.equal((await upload()).status, 503);
    held.pop()();
    assert.equal((await first).status, 200);
  }
});

test("a client that does not read holds the stream back, and its leaving ends it", async (t) => {
  const { face, begin, ask, logs } = await serve(t);
  let pulls = 0;
  const pull = (stream) => (++pulls < 200 ? stream.enqueue(new Uint8Array(2 ** 20)) : stream.close());
  const seen = mountStream(face, { pull });
  const sent = begin("/stream").end();
  await once(sent, "response");
  await until("the stream to rest", async () => {
    const before = pulls;
    await ask("/echo");
    return pulls === before;
  });
  assert.ok(pulls < 50, `${pulls} MiB were taken`);
  sent.destroy();
  await until("the handler to hear of it", () => seen.aborted && seen.cancelled);
  assert.deepEqual(logs, []);
});

test("an endless stream ends with HEAD, with its mount, and with the server", async (t) => {
  const { face, begin, ask } = await serve(t);
  const head = mountStream(face);
  assert.equal((await ask("/stream", { method: "HEAD" })).status, 200);
  await until("the cancel", () => head.cancelled);
  head.unmount();
  for (const end of [(seen) => seen.unmount(), () => face.close()]) {
    const seen = mountStream(face);
    await once(begin("/stream").end(), "response");
    await end(seen);
    await until("the stream to end", () => seen.aborted && seen.cancelled);
  }
});

test("a stream that fails does not look complete", async (t) => {
  const { face, ask, logs } = await serve(t);
  mountStream(face, { start: (stream) => stream.enqueue("half"), pull: () => assert.fail("broken") });
  await assert.rejects(ask("/stream"), { code: "ECONNRESET" });
  assert.match(logs[0], /broke off: broken/);
});

test("half an upload never reaches the handler", async (t) => {
  const { face, begin, ask, logs } = await serve(t);
  const handle = t.mock.fn(() => new Response());
  face.mount({ prefix: "/half", handle });
  const sent = begin("/half", { method: "POST", headers: { expect: "100-continue", "content-length": 9 } });
  await once(sent, "continue");
  await new Promise((written) => sent.write("half", written));
  sent.destroy();
  await ask("/echo");
  assert.deepEqual([handle.mock.callCount(), logs], [0, []]);
});

test("connections past the cap are refused and logged, and the server recovers", async (t) => {
  const { face, ask, logs } = await serve(t);
  const { port } = new URL(face.url);
  const sockets = Array.from({ length: 260 }, () => connect(port, "127.0.0.1").on("error", () => {}));
  await until("a refusal", () => logs.length > 0);
  for (const socket of sockets) socket.destroy();
  await until("an answer", async () => (await ask("/echo")).status === 200);
  assert.deepEqual(logs, ["HTTP is at its limit of 256 connections, and refuses more."]);
});

test("pipelined requests are answered in turn, and a flood of them is cut off", async (t) => {
  const { face } = await serve(t);
  const send = (requests) => {
    const socket = connect(new URL(face.url).port, "127.0.0.1").on("error", () => {});
    socket.write(requests.join(""));
    return socket;
  };
  const post = (body, header = "") =>
    `POST /echo HTTP/1.1\r\nHost: localhost\r\n${header}Content-Length: 3\r\n\r\n${body}`;
  const answers = await text(send([post("one"), post("two"), post("end", "Connection: close\r\n")]));
  assert.deepEqual(answers.match(/^(one|two|end)$/gm), ["one", "two", "end"]);

  const handle = t.mock.fn(() => new Promise(() => {}));
  face.mount({ prefix: "/slow", handle });
  const flood = send(Array(50).fill("GET /slow HTTP/1.1\r\nHost: localhost\r\n\r\n")).resume();
  await until("the cut", () => flood.destroyed);
  assert.equal(handle.mock.callCount(), 1);
});

test("the OpenAPI document follows the mounts, and outlives one that fails", async (t) => {
  const { face, ask } = await serve(t);
  const paths = async () => Object.keys(JSON.parse((await ask("/api/openapi.json")).body).paths);
  face.mount({ prefix: "/bad", describe: () => assert.fail() });
  const unmount = face.mount({ prefix: "/a", describe: async () => ({ "/a/{name}": {} }) });
  assert.deepEqual(await paths(), ["/api/openapi.json", "/a/{name}"]);
  unmount();
  assert.deepEqual(await paths(), ["/api/openapi.json"]);
});

test("a JSON body is read as people save it, and a wrong one is explained", async () => {
  const schema = v.strictObject({ copies: v.number() });
  const read = (body) => readJson(new Request("http://localhost", { method: "POST", body }), schema);
  assert.deepEqual(await read(Buffer.from('\ufeff{"copies": 2}\r\n', "utf16le")), { copies: 2 });
  for (const [body, message] of [
    ["", /^The body: this is missing/],
    ["{", /^The body is not JSON/],
    ["{}", /^"copies" in the body: this is missing/],
    ['{"copies": "two"}', /^"copies" in the body: .*Expected number but received "two"/],
    ['{"copies": 1, "colour": 1}', /^"colour" in the body: this is not known/],
  ]) {
    await assert.rejects(read(body), { code: "invalid", message });
  }
  assert.deepEqual(readQuery(new Request("http://localhost?a=b%20c"), v.object({ a: v.string() })), {
    a: "b c",
  });
});

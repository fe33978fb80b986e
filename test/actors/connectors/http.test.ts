import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import http from "../../../actors/connectors/http.ts";
import { retryAfterOf } from "../../../drivers/http-post.ts";
import { parseTree } from "../../../runtime/definitions/tree.ts";
import { needs } from "../../support/needs.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { note, reaches, receiver, run } from "./support.ts";

const delivered = (actor, count) => until(`${count} delivered`, () => actor.counters.delivered === count);

test("posts the chosen events in order, with its headers, and drains", async (t) => {
  const { url, requests, names } = await receiver(t);
  const headers = { Authorization: "Bearer hush\n", "User-Agent": "dock" };
  const actor = run(t, http, { url, headers, events: ["misc"] });
  const sent = Array.from({ length: 20 }, (_, index) => `é${index}`);
  actor.send({ type: "reads", reads: [] });
  for (const name of sent) actor.send(note(name));
  assert.equal(await actor.drain(), true);
  assert.deepEqual(names(), sent);
  const { authorization, "user-agent": agent, "content-type": type } = requests[0].headers;
  assert.deepEqual([authorization, agent, type], ["Bearer hush", "dock", "application/json"]);
  assert.equal(new Set(requests.map((request) => request.headers["idempotency-key"])).size, 20);
  assert.equal(actor.gauges.waiting, 0);
});

test("a wrong token or URL, a redirect and a failing server all keep the backlog", async (t) => {
  const statuses = [401, 403, 404, 405, 410, 415, 301, 307, 408, 429, 500, 503];
  const left = [...statuses];
  const { url, requests, names } = await receiver(t, (_, response) => {
    response.setHeader("location", "/elsewhere");
    return left.shift() ?? 200;
  });
  const actor = run(t, http, { url: `${url}?token=hush` });
  for (const name of "ab") actor.send(note(name));
  for (const status of statuses) {
    await reaches(actor, "backingOff");
    assert.match(actor.fault, new RegExp(`^http://127.0.0.1:\\d+ answered ${status}`));
    await actor.advance(10_000);
  }
  await delivered(actor, 2);
  assert.equal(names().join(""), `${"a".repeat(13)}b`);
  assert.equal(new Set(requests.map(({ url, headers }) => url + headers["idempotency-key"])).size, 2);
  assert.equal(actor.fault, undefined);
});

test("an event that is refused for good is set aside with the reason, and the next goes on", async (t) => {
  const { url } = await receiver(t, ({ body }, response) => {
    response.writeHead(Number(JSON.parse(body).name)).end("no such dock");
  });
  const actor = run(t, http, { url });
  for (const status of ["400", "413", "422", "200"]) actor.send(note(status));
  await delivered(actor, 1);
  assert.equal(actor.counters.setAside, 3);
  assert.match(actor.outbox().refused[0].reason, /400 Bad Request. no such dock/);
});

test("a receiver that refuses everything cannot empty the outbox", async (t) => {
  let status = 400;
  const { url } = await receiver(t, () => status);
  const actor = run(t, http, { url });
  for (let index = 0; index < 30; index++) actor.send(note("a"));
  await reaches(actor, "backingOff");
  assert.match(actor.fault, /Every event is refused/);
  status = 200;
  await actor.advance(1000);
  await delivered(actor, 20);
  assert.equal(actor.counters.setAside, 10);
});

test("a conflict is retried for five minutes, then set aside", async (t) => {
  const { url } = await receiver(t, () => 409);
  const actor = run(t, http, { url });
  actor.send(note("a"));
  await until("the event to be set aside", async () => {
    if (actor.state === "backingOff") await actor.advance(10_000);
    return actor.counters.setAside === 1;
  });
  assert.equal(actor.clock.now(), 300_000);
});

test("Retry-After is honoured, up to an hour", async (t) => {
  const waits = ["120", "99999999999"];
  const { url } = await receiver(t, (_, response) => {
    if (waits.length === 0) return 200;
    response.writeHead(429, { "retry-after": waits.shift() }).end();
  });
  const actor = run(t, http, { url });
  actor.send(note("a"));
  for (const wait of [120_000, 3_600_000]) {
    await reaches(actor, "backingOff");
    await actor.advance(wait - 1);
    assert.equal(actor.state, "backingOff");
    await actor.advance(1);
    assert.equal(actor.state, "sending");
  }
  await delivered(actor, 1);
});

test("a date in Retry-After counts from the receiver's clock, since ours may be wrong", () => {
  const date = "Sun, 06 Nov 1994 08:49:00 GMT";
  const forms = [
    "Sun, 06 Nov 1994 08:49:37 GMT",
    "Sunday, 06-Nov-94 08:49:37 GMT",
    "Sun Nov  6 08:49:37 1994",
  ];
  for (const form of forms) {
    assert.equal(retryAfterOf({ "retry-after": form, date }, 0), 37_000);
    assert.equal(retryAfterOf({ "retry-after": form }, Date.parse(date)), 37_000);
  }
  for (const form of ["", "-5", "soon"]) assert.equal(retryAfterOf({ "retry-after": form }, 0), undefined);
});

test("a silent receiver is hung up on at the deadline, and holds up no stop", async (t) => {
  let hangUps = 0;
  const { url, requests } = await receiver(t, (_, response) => response.on("close", () => hangUps++));
  const actor = run(t, http, { url, timeout: "5s" });
  actor.send(note("a"));
  await until("the request", () => requests.length === 1);
  await actor.advance(5000);
  assert.match(actor.fault, /did not answer within 5000 ms/);
  await actor.advance(250);
  await until("the second try", () => requests.length === 2);
  const drained = actor.drain();
  await actor.advance(2000);
  assert.equal(await drained, true);
  await until("both connections to close", () => hangUps === 2);
  assert.equal(actor.outbox().stats().waiting, 1);
});

test("a response that is huge, or never ends, still counts by its status", async (t) => {
  const bodies = [Buffer.alloc(2 ** 20), "never ends"];
  const { url } = await receiver(t, (_, response) => response.writeHead(200).write(bodies.shift()));
  const actor = run(t, http, { url });
  for (const name of "ab") actor.send(note(name));
  await delivered(actor, 2);
});

test("a dead receiver is a fault, and what the outbox drops is counted", async (t) => {
  const actor = run(t, http, { url: `http://127.0.0.1:${await freePort()}` });
  actor.send(note("a"));
  await reaches(actor, "backingOff");
  assert.match(actor.fault, /refused the connection/);
  t.mock.method(actor.outbox(), "stats", () => ({ waiting: 2, dropped: 7 }));
  for (const name of "bc") actor.send(note(name));
  await actor.advance(0);
  assert.equal(actor.counters.dropped, 7);
});

test("https trusts a private authority only when told to", needs("openssl"), async (t) => {
  const [cert, key, ca] = ["cert", "key", "ca"].map((name) => join(scratch(), name));
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=wms";
  const more = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", cert, "-keyout", key];
  execFileSync("openssl", [...request.split(" "), ...more], { stdio: "ignore" });
  writeFileSync(ca, `\uFEFF${readFileSync(cert, "utf8").replaceAll("\n", "\r\n")}`, "utf16le");
  const { url, names } = await receiver(t, undefined, { cert: readFileSync(cert), key: readFileSync(key) });
  const [wary, trusting] = [run(t, http, { url }), run(t, http, { url, ca })];
  wary.send(note("wary"));
  trusting.send(note("trusting"));
  await delivered(trusting, 1);
  await until("the fault", () => /certificate .* is not accepted/.test(wary.fault));
  assert.deepEqual(names(), ["trusting"]);
});

test("a bad setting is named at check, without the secret", async () => {
  const url = "url: https://wms.example";
  for (const [settings, problem] of [
    [`${url}, headers: { Authorization: "hush\\r\\nX-More: 1" }`, /one line of at most/],
    [`${url}, headers: { "X Key": hush }`, /name is one word/],
    [`${url}, headers: { Content-Length: 1 }`, /decides this header itself/],
    [`${url}, ca: none.pem`, /none.pem does not exist/],
    [`${url}, format: cbor`, /cbor/],
    ["url: http://wms.example, ca: ca.pem", /uses no certificate/],
    ['url: "ftp://me:hush@wms.example"', /is not an HTTP URL/],
    ['url: "https://me:hush%@wms.example"', /bare %/],
  ]) {
    const tree = `version: 1\nid: a\nactors:
      desk: { type: reader.line, at: "tcp://127.0.0.1:4001", format: hex }
      wms: { type: connector.http, from: [desk], ${settings} }`;
    await assert.rejects(parseTree(tree, "tree.yaml", scratch()), ({ message }) => {
      assert.match(message, problem);
      assert.doesNotMatch(message, /hush/);
      return true;
    });
  }
});

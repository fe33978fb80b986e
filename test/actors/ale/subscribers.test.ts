import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import http from "node:http";
import net from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";
import { destinationOf } from "../../../actors/ale/subscribers/destination.ts";
import { parseAllowed } from "../../../drivers/destinations.ts";
import { freePort, scratch } from "../../support/scratch.ts";
import { until } from "../../support/wait.ts";
import { A, aleRig, B, FILE, refused, report, spec } from "./engine-rig.ts";

async function listening(t, server, port = 0) {
  await once(server.listen(port, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections?.());
  return `127.0.0.1:${server.address().port}`;
}

async function webServer(t, { answers = true, port = 0 } = {}) {
  const posts = [];
  const server = http.createServer(async (request, response) => {
    const body = await buffer(request);
    posts.push({
      method: request.method,
      url: request.url,
      headers: request.headers,
      body,
      text: String(body),
    });
    if (answers) response.end();
  });
  return { posts, uri: `http://${await listening(t, server, port)}` };
}

const documentsIn = (path) => readFileSync(path, "utf8").split(/(?=<\?xml)/);
const hasTag = (text, { id }) => text.includes(`>${id}<`);

/** Real I/O and the fake clock's retries both have to move. */
const eventually = (r, what, condition, step = 10) =>
  until(what, async () => {
    await r.clock.advance(step);
    return condition();
  });

test("4: each URI subscribes once, and each subscriber gets the report", async (t) => {
  const r = await aleRig(t, { settings: { maxSubscribers: 2 } });
  await r.subscribed();
  await refused(r.ale.subscribe("s", FILE), "DuplicateSubscription");
  await refused(r.ale.unsubscribe("s", "file:///b.xml"), "NoSuchSubscriber");
  await r.ale.subscribe("s", "file:///b.xml");
  await refused(r.ale.subscribe("s", "file:///c.xml"), "Implementation", /ale\.maxSubscribers/);
  await r.cycles(A);
  for (const name of ["reports.xml", "b.xml"]) {
    await until(name, () => hasTag(documentsIn(join(r.data, "ale", name))[0], A));
  }
  await r.ale.unsubscribe("s", FILE);
  await r.ale.subscribe("s", "file:///c.xml");
  assert.deepEqual(await r.ale.getSubscribers("s"), ["file:///b.xml", "file:///c.xml"]);
});

test("5: a malformed URI is refused, by unsubscribe too", async (t) => {
  const r = await aleRig(t);
  await r.define();
  const uris = [
    "htp://h:1",
    "localhost:80",
    "",
    "http://",
    "tcp://h",
    "file://h/a",
    "file:///",
    "file:///%",
    "mqtt://h",
  ];
  for (const uri of [...uris, "file:///a\nb", "file:///a%00", `file:///${"a".repeat(2048)}`]) {
    await refused(r.ale.subscribe("s", uri), "InvalidURI");
    await refused(r.ale.unsubscribe("s", uri), "InvalidURI");
  }
  assert.deepEqual([await r.state(), r.ofType("ale.subscriber")], ["unrequested", []]);
});

test("40: a dead and a silent subscriber delay no other, not even as they leave", async (t) => {
  const r = await aleRig(t);
  const [silent, good] = [await webServer(t, { answers: false }), await webServer(t)];
  await r.define();
  for (const uri of [`tcp://127.0.0.1:${await freePort()}`, silent.uri, good.uri])
    await r.ale.subscribe("s", uri);
  for (const count of [1, 2, 3]) {
    await r.cycles(A);
    await until("the report, with the clock standing", () => good.posts.length === count);
  }
  await until(
    "the faults",
    () => silent.posts.length === 1 && /refused/.test(r.ofType("ale.subscriber")[0].fault),
  );
  await r.ale.unsubscribe("s", silent.uri);
  await r.ale.subscribe("s", `${good.uri}/late`);
  await r.cycles(A);
  await until("the newcomer's report", () => good.posts.some(({ url }) => url === "/late"));
});

test("41: http, tcp and file each get whole documents", async (t) => {
  const r = await aleRig(t);
  const web = await webServer(t);
  const connections = [];
  const tcp = await listening(
    t,
    net.createServer(async (socket) => connections.push(String(await buffer(socket)))),
  );
  await r.define(spec(undefined, [report({ reportName: "Förderband 倉庫" })]));
  for (const uri of [`${web.uri}/in/ale?dock=1`, `tcp://${tcp}`, "file:///out/d%C3%A9p%C3%B4t.xml"]) {
    await r.ale.subscribe("s", uri);
  }
  await r.cycles(A, B);
  const written = () => documentsIn(join(r.data, "ale/out/dépôt.xml"));
  await eventually(
    r,
    "two of each",
    () => [web.posts, connections, written()].every(({ length }) => length === 2),
    1,
  );
  for (const { method, url, headers, body } of web.posts) {
    assert.deepEqual(
      [method, url, Number(headers["content-length"])],
      ["POST", "/in/ale?dock=1", body.length],
    );
    assert.match(headers["content-type"], /^text\/xml/);
  }
  for (const [first, second] of [web.posts.map(({ text }) => text), connections, written()]) {
    assert.deepEqual([hasTag(first, A), hasTag(second, B)], [true, true]);
    assert.match(second, /reportName="Förderband 倉庫".*ECReports>\n$/s);
  }
});

test("the last report of an undefined spec waits for a receiver that is briefly down", async (t) => {
  const r = await aleRig(t);
  const port = await freePort();
  await r.subscribed();
  await r.ale.subscribe("s", `http://127.0.0.1:${port}`);
  await r.read(A);
  await r.ale.undefine("s");
  await until("the first try", () => r.ofType("ale.subscriber")[1].fault);
  await r.at(5000);
  const { posts } = await webServer(t, { port });
  await eventually(r, "both to finish", () => r.ofType("ale.subscriber").length === 0, 100);
  for (const text of [posts[0].text, ...documentsIn(join(r.data, "ale/reports.xml"))]) {
    assert.ok(hasTag(text, A) && text.includes('terminationCondition="UNDEFINE"'));
  }
  assert.deepEqual(r.store.outboxes(), {});
});

test("a dead subscriber's backlog is bounded, and given up a minute after its spec", async (t) => {
  const r = await aleRig(t);
  await r.define(spec({ duration: 1 }));
  await r.ale.subscribe("s", `tcp://127.0.0.1:${await freePort()}`);
  await r.at(1010);
  await until("the oldest to go", () => r.ofType("ale.subscriber")[0].counters.dropped === 10);
  assert.equal(r.ofType("ale.subscriber")[0].gauges.waiting, 1000);
  await r.ale.undefine("s");
  await r.clock.advance(63_000);
  assert.deepEqual([r.ofType("ale.subscriber"), r.store.outboxes()], [[], {}]);
});

test("files stay inside the folder, whatever links appear in it", async (t) => {
  const [folder, outside] = [scratch(), scratch()];
  const r = await aleRig(t, { settings: { folder } });
  mkdirSync(join(folder, "sub"));
  symlinkSync(outside, join(folder, "way"));
  symlinkSync(join(outside, "new.xml"), join(folder, "link.xml"));
  await r.define();
  for (const path of ["../a.xml", "sub/%2e%2e%2f%2e%2e/a.xml", "way/a.xml", "link.xml", "sub", "."]) {
    await refused(r.ale.subscribe("s", `file:///${path}`), "InvalidURI");
  }
  const pathOf = (path) => destinationOf(`file://${path}`, { folder, rule: {} }).path;
  assert.equal(pathOf(`${folder}/a.xml`), join(folder, "a.xml"));
  assert.equal(pathOf(`${outside}/a.xml`), join(folder, outside, "a.xml"));

  await r.ale.subscribe("s", FILE);
  await until("the file", () => r.ofType("ale.subscriber")[0].state === "open.idle");
  rmSync(join(folder, "reports.xml"));
  symlinkSync(join(outside, "late.xml"), join(folder, "reports.xml"));
  await r.cycles(A);
  assert.match(r.ofType("ale.subscriber")[0].fault, /symbolic link/);
  assert.deepEqual(readdirSync(outside), []);
});

test("the allow-list judges a literal address without dialling it", () => {
  const judge = (uri, allow) => () => destinationOf(uri, { rule: { allow: allow?.map(parseAllowed) } });
  for (const uri of ["http://169.254.7.7/", "https://[fe80::7]/", "tcp://169.254.7.7:9"]) {
    assert.throws(judge(uri), { exception: "InvalidURI", message: /not an allowed destination/ });
  }
  assert.throws(judge("http://192.0.2.1/", ["10.0.0.0/8"]), { exception: "InvalidURI" });
  assert.equal(judge("tcp://10.1.2.3:9", ["10.0.0.0/8"])().host, "10.1.2.3");
});

test("mqtt publishes to the gateway's own broker, and never over its topics", async (t) => {
  const published = [];
  const publish = async (topic, payload) => published.push([topic, hasTag(String(payload), A)]);
  const mqtt = { connected: true, publish, onConnection: () => () => {} };
  const r = await aleRig(t, { mqtt, broker: { host: "127.0.0.1", port: 1883 } });
  await r.define();
  for (const [uri, reason] of [
    ["mqtt:///readpoint/test/status", /own topics/],
    ["mqtt:///readpoint%2Ftest%2Fsync%2Fack", /own topics/],
    ["mqtt:///a/%23", /Leave out/],
    ["mqtt://127.0.0.1:1884/a", /only to its own broker/],
    ["mqtt://127.0.0.2/a", /only to its own broker/],
    ["mqtt:///a?clientid=x", /client id/],
  ]) {
    await refused(r.ale.subscribe("s", uri), "InvalidURI", reason);
  }
  for (const uri of ["mqtt:///readpoint/{gateway}/events/ale", "mqtt://127.0.0.1/wms/in"])
    await r.ale.subscribe("s", uri);
  await r.cycles(A);
  await until("both", () => published.length === 2);
  assert.deepEqual(published.sort(), [
    ["readpoint/test/events/ale", true],
    ["wms/in", true],
  ]);
  assert.throws(() => destinationOf("mqtt:///a", {}), { message: /has no broker/ });
});

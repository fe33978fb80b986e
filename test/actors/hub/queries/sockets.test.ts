import assert from "node:assert/strict";
import { once } from "node:events";
import { request } from "node:http";
import { test } from "node:test";
import { testOnBoth } from "../../../support/databases.ts";
import { assertValidDocument } from "../../../support/epcis-schema.ts";
import { needs } from "../../../support/needs.ts";
import { until } from "../../../support/wait.ts";
import { documentOf } from "../rest.ts";
import { item, sighting } from "../support.ts";
import { connect, openHub } from "./support.ts";

const STREAM = "all/events?stream=true";

testOnBoth(
  "a socket streams, resumes, runs on a schedule, and ends with its query",
  needs("vectors"),
  async (t) => {
    const hub = await openHub(t);
    await hub.define("all");
    await hub.see(1);
    const live = await connect(t, hub, STREAM);
    const resumed = await connect(t, hub, `${STREAM}&initialRecordTime=2000-01-01T00:00:00Z`);
    const timed = await connect(t, hub, "all/events?second=[0-59]&reportIfEmpty=true");
    await until("an empty report", () => timed.documents.length > 0);
    await hub.see(2);
    const sockets = [live, resumed, timed];
    await until("item 2", () => sockets.every((socket) => socket.serials().includes(2)));
    assert.deepEqual(
      sockets.map((socket) => socket.serials()),
      [[2], [1, 2], [2]],
    );
    const closed = once(live, "close");
    await hub.request("queries/all", { method: "DELETE" });
    assert.equal((await closed)[0], 1000);
    timed.documents.forEach(assertValidDocument);
  },
);

test("a socket is refused as any request is, and their number is bounded", async (t) => {
  const hub = await openHub(t);
  await hub.define("all");
  assert.equal(await connect(t, hub, STREAM, { origin: "https://example.com" }), 403);
  assert.equal(await connect(t, hub, STREAM, { headers: { host: "example.com" } }), 403);
  assert.equal(await connect(t, hub, "none/events?stream=true"), 404);
  assert.equal(await connect(t, hub, `${STREAM}&minute=5`), 400);
  assert.equal(await connect(t, hub, "all"), 200);
  const sockets = await Promise.all(Array.from({ length: 64 }, () => connect(t, hub, STREAM)));
  assert.equal(await connect(t, hub, STREAM), 503);
  sockets[0].send("x".repeat(2000));
  assert.equal((await once(sockets[0], "close"))[0], 1009);
  await until("a free place", async () => (await connect(t, hub, STREAM)) !== 503);
  const closed = once(sockets[1], "close");
  await hub.stop();
  assert.equal((await closed)[0], 1001);

  const token = "a-token-that-is-long-enough";
  const guarded = await openHub(t, `http: { token: ${token} }`);
  const headers = { authorization: `Bearer ${token}` };
  await guarded.define("all", {}, headers);
  assert.equal(await connect(t, guarded, STREAM), 401);
  assert.deepEqual((await connect(t, guarded, STREAM, { headers })).documents, []);
});

test("a client that does not read is held back, and loses nothing", async (t) => {
  const hub = await openHub(t);
  await hub.define("all");
  const [slow, quick] = [await connect(t, hub, STREAM), await connect(t, hub, STREAM)];
  slow.pause();
  const serials = [...Array(30).keys()];
  for (const serial of serials) {
    const large = { ...sighting(item(serial)), "a:note": "x".repeat(100_000) };
    await hub.capture(
      documentOf(
        Array(5)
          .fill(large)
          .map((it, at) => ({ ...it, "a:at": at })),
        { context: [{ a: "https://example.com/" }] },
      ),
    );
  }
  await until("the quick client", () => quick.serials().length === 150);
  assert.ok(hub.actor("queries").counters.delivered < 300);
  slow.resume();
  await until("the slow client", () => slow.serials().length === 150);
  assert.deepEqual(slow.serials(), quick.serials());
});

test("a POST that offers to upgrade to h2c keeps its body", async (t) => {
  const hub = await openHub(t);
  const headers = { connection: "Upgrade", upgrade: "h2c", "content-type": "application/json" };
  const post = request(`${hub.url}/epcis/queries`, { method: "POST", headers, agent: false });
  const [response] = await once(post.end(JSON.stringify({ name: "all", query: {} })), "response");
  assert.equal(response.resume().statusCode, 201);
});

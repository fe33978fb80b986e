import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { test } from "node:test";
import capture from "../../../actors/epcis/capture.ts";
import forward from "../../../actors/epcis/forward.ts";
import { packEvent } from "../../../actors/epcis/packed-event.ts";
import { HUB_OUTBOX } from "../../../actors/kit/storage.ts";
import { systemClock } from "../../../drivers/clock.ts";
import { testOnBoth } from "../../support/databases.ts";
import { assertValidDocument } from "../../support/epcis-schema.ts";
import { needs } from "../../support/needs.ts";
import { freePort } from "../../support/scratch.ts";
import { gateway, item as tag } from "../../support/services.ts";
import { until } from "../../support/wait.ts";
import { receiver, run } from "../connectors/support.ts";
import { openHub, serialsIn } from "../hub/queries/support.ts";
import { documentOf } from "../hub/rest.ts";
import { item, sighting } from "../hub/support.ts";

const done = { running: false, success: true };
const failure = (error) => ({ running: false, success: false, errors: [error] });

/** A capture endpoint. `script` gets each document's serials, and returns the job's answers in turn. */
async function repository(t, script, location = (id) => `/hook/${id}`) {
  const jobs = [];
  const posts = [];
  const server = await receiver(t, ({ url, body }, response) => {
    if (body) {
      posts.push(serialsIn(JSON.parse(body)));
      return void response.writeHead(202, { location: location(jobs.push(script(posts.at(-1))) - 1) }).end();
    }
    const answers = jobs[url.split("/").at(-1)];
    const answer = answers.length > 1 ? answers.shift() : answers[0];
    return typeof answer === "number" ? answer : void response.end(JSON.stringify(answer));
  });
  return { ...server, posts };
}

function forwarding(t, settings, serials) {
  const actor = run(t, forward, { retryWithin: "10ms", ...settings }, { clock: systemClock });
  for (const serial of serials) actor.outbox().append(packEvent(sighting(item(serial)), serial));
  actor.restart();
  return actor;
}

const emptied = (actor) =>
  until("an empty outbox", () => actor.outbox().stats().waiting === 0 && actor.state === "idle");

test("events count as delivered only once their job has succeeded", needs("vectors"), async (t) => {
  const first = [{ running: true, success: true }];
  const server = await repository(
    t,
    ([serial]) => (serial === 1 ? first : [done]),
    (id) => `/capture/${id}`,
  );
  const actor = forwarding(
    t,
    { url: server.url, batch: 2, headers: { Authorization: "Bearer key" } },
    [1, 2, 3],
  );
  await until("two looks", () => server.requests.length > 2);
  assert.deepEqual([actor.outbox().stats().waiting, server.posts], [3, [[1, 2]]]);
  first.push(503, done);
  await emptied(actor);
  assert.deepEqual([server.posts, actor.counters.delivered, actor.fault], [[[1, 2], [3]], 3, undefined]);
  assert.equal(server.requests[1].url, "/hook/0");
  for (const { headers } of server.requests) assert.equal(headers.authorization, "Bearer key");
  assertValidDocument(JSON.parse(server.requests[0].body));
});

test("a job that is lost, never ends or fails by the server's fault is sent again", async (t) => {
  const fates = [
    404,
    { running: true },
    failure({ type: "epcisException:ImplementationException" }),
    { ...done, success: false },
    done,
  ];
  const server = await repository(t, () => [fates.shift() ?? done]);
  const actor = forwarding(t, { url: server.url, jobTimeout: "300ms" }, [1]);
  await emptied(actor);
  assert.deepEqual([fates, actor.counters.delivered, actor.counters.setAside], [[], 1, undefined]);
});

test("only the bad event of a refused batch is set aside, and a repeat is no failure", async (t) => {
  const stored = [1, 2];
  const server = await repository(t, (serials) => {
    if (serials.some((serial) => stored.includes(serial))) return [failure({ title: "Duplicate eventID" })];
    if (serials.includes(5))
      return [failure({ type: "epcisException:ValidationException", title: "No fives" })];
    stored.push(...serials);
    return [done];
  });
  const actor = forwarding(t, { url: server.url }, [1, 2, 3, 4, 5, 6, 7, 8]);
  await emptied(actor);
  assert.deepEqual(stored, [1, 2, 3, 4, 6, 7, 8]);
  assert.deepEqual({ ...actor.counters }, { delivered: 7, duplicates: 2, setAside: 1 });
});

test("200 and 201 deliver at once, but not a login page, a bare 202 or a 401", async (t) => {
  const page = (response) => void response.writeHead(200, { "content-type": "text/html" }).end("<p>Log in");
  const answers = [401, 202, page, 200, 201];
  const server = await receiver(t, (_, response) => {
    const answer = answers.shift();
    return typeof answer === "number" ? answer : answer(response);
  });
  const actor = forwarding(t, { url: server.url, batch: 1 }, [1, 2]);
  await emptied(actor);
  assert.deepEqual(
    server.requests.flatMap(({ body }) => serialsIn(JSON.parse(body))),
    [1, 1, 1, 1, 2],
  );
});

test("a job at another origin gets no credentials", async (t) => {
  const other = await receiver(t, (_, response) => void response.end(JSON.stringify(done)));
  const server = await repository(
    t,
    () => [],
    () => other.url,
  );
  await emptied(
    forwarding(t, { url: server.url.replace("//", "//me:key@"), headers: { "X-Key": "key" } }, [1]),
  );
  const [{ headers }] = other.requests;
  assert.deepEqual([headers.authorization, headers["x-key"]], [undefined, undefined]);
  assert.match(server.requests[0].headers.authorization, /^Basic /);
});

test("the hub's outbox is filled beside a forwarder's only if there is a broker", (t) => {
  for (const [mqtt, toHub] of [
    [undefined, 0],
    [{}, 1],
  ]) {
    const actors = () => [{ name: "partner", type: "epcis.forward" }];
    const actor = run(t, capture, { bizStep: "receiving" }, { host: { actors, mqtt } });
    actor.send({ type: "delta", arrived: [{ ...tag(1), reader: "door" }], departed: [] });
    assert.deepEqual(
      [actor.outbox("partner").entries.length, actor.outbox(HUB_OUTBOX).entries.length],
      [1, toHub],
    );
  }
});

test("a gateway without a broker forwards its reads to a hub", async (t) => {
  const [hub, port] = [await openHub(t), await freePort()];
  const box = await gateway(
    t,
    `actors:
  desk: { type: reader.line, at: "listen://127.0.0.1:${port}", format: hex }
  smooth: { type: filter.smoothing, from: [desk] }
  changes: { type: filter.delta, from: [smooth] }
  received: { type: epcis.capture, from: [changes], bizStep: receiving }
  partner: { type: epcis.forward, url: "${hub.url}/epcis/capture" }
`,
  );
  const line = await until("the reader to listen", async () => {
    const socket = connect(port, "127.0.0.1");
    await once(socket, "connect");
    return socket.on("error", () => {});
  });
  t.after(() => line.destroy());
  line.write(`${tag(1).hex}\n`);
  await until("the delivery", async () => (await box.actor("partner")).counters.delivered);
  assert.deepEqual((await hub.events())[0].epcList, [item(1)]);
});

testOnBoth(
  "a hub forwards all that it stores, sets a clash aside, and goes on after a restart",
  async (t) => {
    const far = await openHub(t);
    const named = (serial) => ({ ...sighting(item(serial)), eventID: "urn:x:taken" });
    await far.capture(documentOf([named(9)]));
    const yaml = `forward: { partner: { url: "${far.url}/epcis/capture" } }`;
    const near = await openHub(t, yaml);
    const context = [{ a: "https://example.com/" }];
    await near.capture(
      documentOf([{ ...sighting(item(1)), "a:lane": 7 }, named(2), sighting(item(3))], { context }),
    );
    const progress = async ({ url }) => (await fetch(`${url}/api/forward/partner`)).json();
    await until("the backlog to go", async () => (await progress(near)).waiting === 0);
    await near.stop();

    const again = await openHub(t, yaml, { data: near.data });
    await again.see(4);
    await until("item 4", () => again.actor("forward.partner").counters.delivered);
    assert.equal(again.actor("forward.partner").counters.delivered, 1);
    const { body } = await far.get("events");
    assert.deepEqual([serialsIn(body), body["@context"].slice(1)], [[9, 1, 3, 4], context]);
    const [{ eventID, reason }, ...others] = (await progress(again)).setAside;
    assert.deepEqual([eventID, others], ["urn:x:taken", []]);
    assert.match(reason, /different event/);
  },
);

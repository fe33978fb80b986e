import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import Ajv from "ajv";
import addFormats from "ajv-formats";
import { nextRun, parseSchedule } from "../../../../actors/hub/queries/schedule.ts";
import { testOnBoth } from "../../../support/databases.ts";
import { assertValidDocument } from "../../../support/epcis-schema.ts";
import { needs, vector } from "../../../support/needs.ts";
import { assertProblem, documentOf } from "../rest.ts";
import { item, sighting } from "../support.ts";
import { openHub, serialsIn } from "./support.ts";

/** Nothing is captured while these subscriptions exist, so it is never dialled. */
const dest = "http://127.0.0.1:9/hook";

testOnBoth(
  "a named query is listed, run page by page and deleted with its subscriptions",
  needs("vectors"),
  async (t) => {
    const hub = await openHub(t);
    await hub.see(1, 2, 3, 4);
    const query = { MATCH_epc: [item(1), item(3), item(4)] };
    const name = "Tür 1/100%";
    const path = await hub.define(name, query);
    await hub.define("all");
    assert.deepEqual((await hub.get(path)).body, { name, query });
    assert.deepEqual(await hub.pages("queries?perPage=1"), [[{ name, query }], [{ name: "all", query: {} }]]);
    const pages = await hub.pages(`${path}/events?perPage=2`);
    assert.deepEqual(pages.map(serialsIn), [[1, 3], [4]]);
    assert.equal(pages[0].epcisBody.queryResults.queryName, name);

    const subscription = await hub.subscribe(encodeURIComponent(name), { dest, stream: true });
    await assertProblem(
      hub.request(`queries/all/subscriptions/${subscription.split("/").at(-1)}`),
      404,
      "NoSuchName",
      /subscription/,
    );
    assert.equal((await hub.request(path, { method: "DELETE" })).status, 204);
    await assertProblem(hub.request(`${path}/events`), 404, "NoSuchName", /Tür/);
    await hub.define(name);
    assert.deepEqual((await hub.get(`${path}/subscriptions`)).body, []);
    pages.forEach(assertValidDocument);
  },
);

test("a query keeps the prefixes that were declared with it", async (t) => {
  const hub = await openHub(t);
  const events = [{ ...sighting(item(1)), "a:lane": 7 }, sighting(item(2))];
  await hub.capture(documentOf(events, { context: [{ a: "https://example.com/" }] }));
  await hub.define("header", { "EQ_b:lane": 7 }, { "GS1-Extensions": "b=https://example.com/" });
  await hub.define("context", { "@context": [{ c: "https://example.com/" }], "EQ_c:lane": 7 });
  for (const name of ["header", "context"])
    assert.deepEqual(serialsIn((await hub.get(`queries/${name}/events`)).body), [1]);
});

test("what cannot work is refused when it is defined", async (t) => {
  const hub = await openHub(t, "subscriptions: { allow: [wms.example.com] }");
  await hub.define("all");
  await hub.define("latest", { orderBy: "eventTime" });
  const define = (body, headers) => hub.post("queries", body, headers);
  await assertProblem(define({ name: "all", query: {} }), 409, "ResourceAlreadyExists", /"all"/);
  await assertProblem(define({ name: "x", query: { EQ_colour: "red" } }), 400, "QueryParameter", /EQ_colour/);
  await assertProblem(define({ name: "x", query: { perPage: 1 } }), 400, "QueryValidation", /paging/);
  await assertProblem(define({ name: "..", query: {} }), 400, "QueryValidation", /name/);
  await assertProblem(define("{"), 400, "QueryValidation", /not JSON/);
  await assertProblem(define("<a/>", { "content-type": "text/xml" }), 415, "UnsupportedMediaType", /xml/);
  await assertProblem(hub.request("queries/all/events?EQ_action=ADD"), 400, "QueryParameter", /EQ_action/);
  const marked = Buffer.from(
    `\ufeff${JSON.stringify({ name: "saved", query: {} }, null, 1).replaceAll("\n", "\r\n")}`,
    "utf16le",
  );
  assert.equal((await define(marked)).status, 201);

  const subscribe = (body, name = "all") =>
    hub.post(`queries/${name}/subscriptions`, { dest: "http://localhost:9/", ...body });
  for (const [body, detail] of [
    [{}, /Either/],
    [{ stream: true, schedule: {} }, /Either/],
    [{ schedule: { hour: "24" } }, /hour is "24"/],
    [{ schedule: { month: "2", dayOfMonth: "30" } }, /never comes/],
    [{ stream: true, initialRecordTime: "today" }, /not a time/],
    [{ stream: true, dest: "file:///x" }, /not an HTTP URL/],
  ]) {
    await assertProblem(subscribe(body), 400, "SubscriptionControls", detail);
  }
  await assertProblem(subscribe({ stream: true }, "latest"), 400, "SubscriptionControls", /order/);
  await assertProblem(subscribe({ stream: true, dest }), 403, "Security", /not an allowed destination/);
});

test(
  "subscriptions are shown as the official OpenAPI says, without their secrets",
  needs("vectors"),
  async (t) => {
    // The patterns of its schedule fields do not compile.
    const text = readFileSync(vector("gs1/epcis-2.0/schema/openapi.json"), "utf8");
    const api = JSON.parse(text, (key, value) =>
      key === "pattern" && value.includes("\\g") ? undefined : value,
    );
    const { schema } =
      api.paths["/queries/{queryName}/subscriptions"].get.responses[200].content["application/json"];
    const validate = addFormats(new Ajv({ strict: false, validateSchema: false })).compile({
      ...schema,
      components: { schemas: api.components.schemas },
    });
    const hub = await openHub(t);
    await hub.define("all");
    await hub.subscribe("all", {
      dest: dest.replace("//", "//me:hush@"),
      stream: true,
      signatureToken: "hush",
    });
    await hub.subscribe("all", { dest, schedule: { hour: 1, minute: "5" }, secret: "hush" });
    const shown = (await hub.pages("queries/all/subscriptions?perPage=1")).flat();
    assert.equal(shown.length, 2);
    assert.ok(validate(shown), JSON.stringify(validate.errors));
    assert.doesNotMatch(JSON.stringify(shown), /hush/);
  },
);

test("a schedule finds its next second", () => {
  const next = (fields, after) =>
    new Date(nextRun(parseSchedule(fields), Date.parse(after))).toISOString().slice(0, 19);
  assert.equal(next({ hour: "1", minute: "5" }, "2026-03-01T01:05:00Z"), "2026-03-02T01:05:00");
  assert.equal(next({ second: "0,[30-31]" }, "2026-03-01T01:05:30.2Z"), "2026-03-01T01:05:31");
  assert.equal(next({ dayOfWeek: "7" }, "2026-03-02T12:00:00Z"), "2026-03-08T00:00:00");
  assert.equal(
    next({ month: "2", dayOfMonth: "29", dayOfWeek: "1" }, "2026-01-01T00:00:00Z"),
    "2044-02-29T00:00:00",
  );
});

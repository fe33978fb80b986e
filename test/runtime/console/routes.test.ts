import assert from "node:assert/strict";
import { readdirSync, statSync } from "node:fs";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { Tally } from "../../../runtime/console/page/tags/tally.ts";
import { consoleRoutes } from "../../../runtime/console/routes.ts";
import { Router } from "../../../runtime/http/router.ts";
import { census } from "../../../runtime/monitoring/census.ts";
import { gateway } from "../../support/services.ts";

const router = new Router(console);
for (const mount of consoleRoutes()) router.mount(mount);

function get(path, headers = {}) {
  const request = new Request(`http://localhost${path}`, { headers });
  return router.dispatch(request, router.find(request));
}

test("the whole console is under 150 kB gzipped", () => {
  const files = readdirSync("dist/lib/console");
  assert.ok(files.includes("main.js.gz"));
  const size = files.reduce((sum, file) => sum + statSync(`dist/lib/console/${file}`).size, 0);
  assert.ok(size < 150_000, `${size} bytes`);
});

test("the built command serves the page at / alone, under a policy that allows nothing inline", async (t) => {
  const { url } = await gateway(t, "actors:\n  team: { type: supervisor, children: {} }\n");
  const page = await fetch(url);
  assert.match(await page.text(), /<title>readpoint/);
  assert.match(page.headers.get("content-security-policy"), /^default-src 'none'; .*frame-ancestors 'none'/);
  assert.doesNotMatch(page.headers.get("content-security-policy"), /unsafe|\*/);
  assert.match((await (await fetch(`${url}/api/nothing`)).json()).detail, /openapi\.json lists/);
  assert.equal((await fetch(`${url}/console/main.js.gz`)).status, 404);
  assert.equal((await fetch(url, { method: "POST" })).status, 405);
});

test("a file is gzipped only for those who take that, and not sent twice", async () => {
  const packed = await get("/console/main.css", { "accept-encoding": "gzip, br" });
  const plain = await get("/console/main.css");
  assert.equal(gunzipSync(await packed.arrayBuffer()).toString(), await plain.text());
  assert.equal((await get("/console/main.css", { "if-none-match": plain.headers.get("etag") })).status, 304);
});

test("every type has fields for a form, and an unknown one gets a suggestion", async () => {
  for (const name of await (await get("/api/actor-types")).json()) {
    const { settings } = await (await get(`/api/actor-types/${name}`)).json();
    assert.ok(Object.keys(settings.properties).length > 0, name);
  }
  assert.match((await (await get("/api/actor-types/filter.smothing")).json()).detail, /filter\.smoothing/);
});

test("a census sums a second's reads by reader and tag, and counts what does not fit", () => {
  const sent = [];
  const tap = census((each) => sent.push(each));
  const emit = (kind, reads) =>
    tap.emitted({ spec: { role: "worker", definition: { kind } } }, { type: "reads", reads });
  const tag = { hex: "AA", id: "a", reader: "door" };
  emit("reader", [{ ...tag, antenna: 1, rssi: -60 }, { ...tag, antenna: 2, rssi: -50, count: 3 }, tag]);
  emit("filter", [tag]);
  tap.everySecond();
  assert.deepEqual(sent[0], { tags: [{ ...tag, antenna: 2, rssi: -50, count: 5 }], omitted: 0 });

  emit(
    "reader",
    Array.from({ length: 20_002 }, (_, index) => ({ ...tag, hex: `${index}` })),
  );
  tap.everySecond();
  assert.deepEqual([sent[1].tags.length, sent[1].omitted], [20_000, 2]);
});

test("the viewer keeps gaps in a tag's plot, and forgets the oldest past its limit", () => {
  const tally = new Tally();
  const seen = (hex, rssi?) => ({ hex, id: hex, reader: "door", rssi, count: 1 });
  for (const [second, tags] of [[seen("A", -50)], [], [seen("A", -60)], []].entries()) {
    tally.add({ tags, omitted: 0 }, second * 1000);
  }
  assert.deepEqual(tally.strengthsOf(tally.rows.get("door A")), [-50, undefined, -60, undefined]);

  tally.add({ tags: Array.from({ length: 50_000 }, (_, index) => seen(`${index}`)), omitted: 0 }, 9000);
  assert.deepEqual([tally.rows.size, tally.rows.has("door A"), tally.incomplete], [50_000, false, true]);
});

// The REST binding behind a real HTTP server.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ANY, hubOn } from "../../runtime/hub/rig.ts";
import { scratch } from "../../support/scratch.ts";
import { assertProblem } from "./rest.ts";

async function guardedHub(t) {
  const config = join(scratch(), "hub.yaml");
  const tokens = ["read", "write"].map((role) => ({ role, token: `${role}-0123456789abcdef` }));
  writeFileSync(config, JSON.stringify({ version: 1, http: { tokens } }));
  const { url } = await hubOn(t, { config, broker: ANY });
  return (role, path, body) =>
    fetch(url + path, {
      method: body ? "POST" : "GET",
      body,
      headers: { authorization: `Bearer ${role}-0123456789abcdef` },
    });
}

test("what the server refuses bears the standard's names", async (t) => {
  const ask = await guardedHub(t);
  const stranger = await ask("nobody", "/epcis/events");
  assert.match(stranger.headers.get("www-authenticate"), /^Bearer/);
  await assertProblem(stranger, 401, "Security", /token is not known/);
  await assertProblem(ask("read", "/epcis/capture", "{}"), 403, "Security", /role write/);
  await assertProblem(ask("read", "/epcis/queries", "{}"), 403, "Security", /role write/);
  await assertProblem(
    ask("write", "/epcis/capture", " ".repeat(2 ** 23 + 1)),
    413,
    "CaptureLimitExceeded",
    /over the limit/,
  );
  await assertProblem(
    ask("write", "/epcis/queries", " ".repeat(2 ** 16 + 1)),
    413,
    "QueryTooComplex",
    /over the limit/,
  );
});

test("the hub's OpenAPI document lists the binding", async (t) => {
  const ask = await guardedHub(t);
  const { paths } = await (await ask("read", "/api/openapi.json")).json();
  assert.deepEqual(Object.keys(paths["/epcis"]), ["get"]);
  assert.deepEqual(Object.keys(paths["/epcis/capture"]), ["get", "post"]);
  const { parameters } = paths["/epcis/queries/{name}/subscriptions/{id}"].delete;
  assert.deepEqual(
    parameters.map(({ name }) => name),
    ["name", "id"],
  );
});

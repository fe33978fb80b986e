import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { get } from "node:https";
import { join } from "node:path";
import { test } from "node:test";
import * as v from "valibot";
import { httpSettings } from "../../../runtime/http/settings.ts";
import { needs } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";
import { answerTo, serve } from "./support.ts";

const problems = (settings) => v.safeParse(httpSettings, settings).issues?.map(({ message }) => message);

test("a port alone means loopback, and a bad address is named", () => {
  for (const listen of [8080, "8080", ":8080", " 127.0.0.1:8080", undefined]) {
    assert.deepEqual(v.parse(httpSettings, { listen }).listen, { host: "127.0.0.1", port: 8080 });
  }
  assert.deepEqual(v.parse(httpSettings, { listen: "[::1]:0" }).listen, { host: "::1", port: 0 });
  for (const listen of ["", "localhost", "::1:80", "[x]:80", 65536, -1, 1.5, "http://localhost:80"]) {
    assert.match(problems({ listen }).join(), /^".*" is not an address to listen on[^"]*$/);
  }
});

test("any address but loopback needs a token, and a bad token is not shown", () => {
  for (const listen of ["0.0.0.0:80", "[::]:80", "gateway:80", "127.0.0.1.example:80"]) {
    assert.match(problems({ listen }).join(), /needs a token/);
    assert.equal(problems({ listen, token: "t" }), undefined);
    assert.equal(problems({ listen, tokens: [{ token: "t", role: "read" }] }), undefined);
  }
  assert.equal(problems({ listen: "LocalHost:80" }), undefined);
  assert.equal(problems({ token: "" }).length, 1);
  assert.doesNotMatch(problems({ token: "open sesame" }).join(), /sesame/);
});

test("each role may do what those below it may, and no more", async (t) => {
  const tokens = [
    { token: "reader", role: "read" },
    { token: "writer", role: "write" },
  ];
  const { face, ask } = await serve(t, { token: "boss", tokens });
  face.mount({ prefix: "/admin", role: () => "admin", handle: () => new Response() });
  face.mount({ prefix: "/healthz", open: true, handle: () => new Response() });
  const requests = [
    "GET /healthz",
    "GET /echo",
    "POST /echo",
    "GET /admin",
    "GET /healthz/../admin",
    "GET /none",
  ];
  for (const [token, expected] of [
    ["", [200, 401, 401, 401, 401, 401]],
    ["bos", [200, 401, 401, 401, 401, 401]],
    ["reader", [200, 200, 403, 403, 403, 404]],
    ["writer", [200, 200, 200, 403, 403, 404]],
    ["boss", [200, 200, 200, 200, 200, 404]],
  ]) {
    const headers = token ? { authorization: `bearer ${token}` } : {};
    const answers = await Promise.all(
      requests.map((line) => line.split(" ")).map(([method, path]) => ask(path, { method, headers })),
    );
    assert.deepEqual(
      answers.map(({ status }) => status),
      expected,
      token,
    );
  }
  assert.equal((await face.handle(new Request("http://any/admin"))).status, 200);
});

test("a SOAP client is asked for the token as its password, and a browser is not", async (t) => {
  const { ask } = await serve(t, { token: "with:colon" });
  assert.equal((await ask("/echo", { auth: "anyone:with:colon" })).status, 200);
  assert.match((await ask("/echo", { auth: "anyone:wrong" })).headers["www-authenticate"], /Basic/);
  const browser = await ask("/echo", { headers: { "user-agent": "Mozilla/5.0" } });
  assert.equal(browser.headers["www-authenticate"], 'Bearer realm="readpoint"');
});

test("another web page cannot drive a gateway on loopback", async (t) => {
  const { face, ask } = await serve(t);
  for (const [status, method, headers] of [
    [200, "POST", { origin: face.url }],
    [200, "POST", { host: "localhost:9000", origin: "http://localhost:9000" }],
    [200, "GET", { host: "[::1]:9000" }],
    [200, "GET", { "sec-fetch-site": "cross-site", "sec-fetch-dest": "document" }],
    [403, "GET", { "sec-fetch-site": "cross-site", "sec-fetch-dest": "image" }],
    [403, "GET", { "sec-fetch-site": "same-site", "sec-fetch-dest": "iframe" }],
    [403, "POST", { origin: "http://other.example" }],
    [403, "POST", { origin: "http://127.0.0.1:1" }],
    [403, "POST", { origin: "null" }],
    [403, "GET", { host: "other.example", "sec-fetch-site": "same-origin" }],
    [400, "GET", { host: "other.example@localhost" }],
  ]) {
    assert.equal((await ask("/echo", { method, headers })).status, status, JSON.stringify(headers));
  }
});

test("with a token, a gateway answers to any name", async (t) => {
  const { ask } = await serve(t, { token: "t" });
  assert.equal((await ask("/echo", { auth: ":t", headers: { host: "dock-1.example" } })).status, 200);
});

test("TLS works with files saved on Windows, and wrong files are named", needs("openssl"), async (t) => {
  const [cert, key, empty] = ["cert.pem", "key.pem", "empty.pem"].map((name) => join(scratch(), name));
  const flags =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...flags.split(" "), "-out", cert, "-keyout", key], { stdio: "ignore" });
  const ca = readFileSync(cert, "utf8");
  writeFileSync(cert, `\ufeff${ca.replaceAll("\n", "\r\n")}`, "utf16le");
  writeFileSync(empty, "");
  const { face } = await serve(t, { tls: { cert, key } });
  assert.equal((await answerTo(get(`${face.url}/echo`, { ca, agent: false }))).status, 200);
  await assert.rejects(serve(t, { tls: { cert: key, key: cert } }), /are not a certificate and its key/);
  await assert.rejects(serve(t, { tls: { cert, key: empty } }), /a file is empty/);
});

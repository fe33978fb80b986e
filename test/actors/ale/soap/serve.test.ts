// A real HTTP face with tokens, in front of an engine that only records and obeys.
import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import * as v from "valibot";
import { aleOperations } from "../../../../actors/ale/api/operations.ts";
import { AleException } from "../../../../actors/ale/exceptions.ts";
import { aleMounts } from "../../../../actors/ale/mounts.ts";
import { SERVICES } from "../../../../actors/ale/soap/services.ts";
import { describeService } from "../../../../actors/ale/soap/wsdl.ts";
import { roleOf } from "../../../../actors/kit/operations.ts";
import { readXml } from "../../../../drivers/xml/read.ts";
import { childrenOf } from "../../../../drivers/xml/tree.ts";
import { tunnelTo } from "../../../../runtime/control/tunnel.ts";
import { Router } from "../../../../runtime/http/router.ts";
import { openHttp } from "../../../../runtime/http/server.ts";
import { httpSettings } from "../../../../runtime/http/settings.ts";
import { needs } from "../../../support/needs.ts";
import { until } from "../../../support/wait.ts";
import { assertAnswersValid, ENVELOPE, readOfficialWsdl, wrap } from "./support.ts";

const POLL = "<a:Poll><specName>x</specName></a:Poll>";
const undefine = (name) => wrap(`<a:Undefine><specName>${name}</specName></a:Undefine>`);

async function serve(t, reading = {}) {
  const errors = [];
  const log = { warn() {}, error: (message) => errors.push(message) };
  const tokens = ["read", "write"].map((role) => ({ role, token: `${role}-0123456789abcdef` }));
  const face = await openHttp(v.parse(httpSettings, { listen: "127.0.0.1:0", tokens }), {
    log,
    resolve: String,
  });
  t.after(() => face.close());
  for (const mount of aleMounts({ reading })) face.mount(mount);
  async function post(body, { role = "write", path = "/services/ALEService", headers, signal } = {}) {
    const all = { authorization: `Bearer ${role}-0123456789abcdef`, soapaction: '""', ...headers };
    const response = await fetch(face.url + path, { method: "POST", headers: all, body, signal });
    return { status: response.status, headers: response.headers, xml: await response.text() };
  }
  return { post, errors };
}

test("a message that is no proper call gets the fault that SOAP names for it", async (t) => {
  const { post } = await serve(t);
  const security = '<s:Header><w:Security xmlns:w="urn:w" s:mustUnderstand="1"/></s:Header>';
  for (const [body, code, reason] of [
    ["", "Client", /root element|no element/],
    [wrap(POLL).slice(0, -5), "Client", /not well-formed/],
    [`<!DOCTYPE a [<!ENTITY b "c">]>${wrap(POLL)}`, "Client", /DTD is not allowed/],
    ["<Poll/>", "Client", /Wrap the call/],
    [wrap(POLL).replace(ENVELOPE, "http://www.w3.org/2003/05/soap-envelope"), "VersionMismatch", /SOAP 1.1/],
    [wrap(POLL, "ALEService", security), "MustUnderstand", /Security/],
    [wrap(""), "Client", /exactly one element/],
    [wrap(POLL + POLL), "Client", /exactly one element/],
    [wrap("<a:Pol/>"), "Client", /not a method.*Poll/],
    [wrap("<a:constructor/>"), "Client", /not a method/],
    [wrap("<a:Undefine><name>x</name></a:Undefine>", "ALELRService"), "Client", /takes calls in/],
    [wrap("<a:Poll/>"), "Client", /needs exactly one &lt;specName/],
    [wrap("<a:Poll><specname>x</specname></a:Poll>"), "Client", /takes no.*specName/],
  ]) {
    const { status, xml } = await post(body);
    assert.equal(status, 500);
    assert.ok(xml.includes(`<faultcode>soap:${code}</faultcode>`), xml);
    assert.match(xml, reason);
  }
  const { status, xml } = await post(" ".repeat(2 ** 20 + 1));
  assert.equal(status, 413);
  assert.match(xml, /<faultcode>soap:Client<.*over the limit/s);
});

test("a call is read in the encoding that it came in", async (t) => {
  const names = [];
  const { post } = await serve(t, { undefine: async (name) => void names.push(name) });
  const xml = undefine("\r\n  embarcadère ");
  await post(`\uFEFF${xml}`);
  await post(Buffer.from(`\uFEFF${xml}`, "utf16le"));
  await post(Buffer.from(xml, "latin1"), { headers: { "content-type": "text/xml; charset=ISO-8859-1" } });
  await post(Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${xml}`, "latin1"));
  assert.deepEqual(names, Array(4).fill("embarcadère"));
});

test("a read token reads, and changes nothing", async (t) => {
  const gone = [];
  const { post } = await serve(t, {
    getECSpecNames: async () => ["a"],
    undefine: async (name) => void gone.push(name),
  });
  assert.match((await post(wrap("<a:GetECSpecNames/>"), { role: "read" })).xml, /<string>a</);
  assert.match((await post(undefine("a"), { role: "read" })).xml, /<impl:SecurityException>/);
  assert.equal((await post(undefine("b"))).status, 200);
  assert.deepEqual(gone, ["b"]);
});

test("a stranger gets a fault, and is still asked for a password", async (t) => {
  const { post } = await serve(t);
  const { status, headers, xml } = await post(wrap(POLL), { role: "nobody" });
  assert.equal(status, 401);
  assert.match(headers.get("www-authenticate"), /Basic realm/);
  assert.match(xml, /<impl:SecurityException>/);
});

test("over MQTT, only a signed call changes anything", async () => {
  const [gone, logged] = [[], []];
  const log = { info: (line) => logged.push(line) };
  const router = new Router(log);
  const reading = { undefine: async (name) => void gone.push(name) };
  for (const mount of aleMounts({ reading })) router.mount(mount);
  const send = (body, signer) =>
    tunnelTo(router, log).handle({ method: "POST", path: "/services/ALEService", body }, { signer });
  assert.match((await send(undefine("a"))).body, /<impl:SecurityException>/);
  assert.equal((await send(undefine("b"), { name: "ops" })).status, 200);
  assert.deepEqual([gone, logged], [["b"], ['ops sends POST "/services/ALEService".']]);
});

test("the JSON mount asks for the role that each operation declares", () => {
  const [mount] = aleMounts({});
  for (const operation of Object.values(aleOperations)) {
    const request = new Request(`http://localhost${operation.path.replace(/\{\w+\}/g, "poll")}`, operation);
    assert.equal(mount.role(request), roleOf(operation), operation.path);
  }
});

test("a poll is released when its client leaves, and nothing is logged", async (t) => {
  const signals = [];
  async function poll(_, signal) {
    signals.push(signal);
    await once(signal, "abort");
    throw signal.reason;
  }
  const { post, errors } = await serve(t, { poll });
  for (const [index, path] of ["/services/ALEService", "/api/ale/specs/x/poll"].entries()) {
    const client = new AbortController();
    const left = assert.rejects(post(wrap(POLL), { path, signal: client.signal }));
    await until("the poll", () => signals[index]);
    client.abort();
    await left;
    await until("its release", () => signals[index].aborted);
  }
  assert.deepEqual(errors, []);
});

test("a limit is an ImplementationException with a severity", needs("vectors", "xmllint"), async (t) => {
  const { post } = await serve(t, {
    poll: () => Promise.reject(new AleException("Implementation", "Full.")),
  });
  const { xml } = await post(wrap(POLL));
  assert.match(xml, /soap:Server.*<reason>Full.<\/reason><severity>ERROR</);
  assertAnswersValid(readOfficialWsdl("ALEService"), "ALEService", [xml]);
});

test("our WSDL has the standard's operations, elements and faults", needs("vectors"), () => {
  function outline(wsdl) {
    const root = readXml(wsdl);
    const elementOf = ({ attributes }) => {
      const message = childrenOf(root, "message").find(
        (m) => attributes.message === `impl:${m.attributes.name}`,
      );
      return childrenOf(message, "part")[0].attributes.element;
    };
    const operations = childrenOf(childrenOf(root, "portType")[0], "operation");
    const messagesOf = (operation) => childrenOf(operation).filter(({ attributes }) => attributes.message);
    return operations.map((operation) => [
      operation.attributes.name,
      messagesOf(operation).map(elementOf).sort(),
    ]);
  }
  for (const service of Object.keys(SERVICES)) {
    assert.deepEqual(outline(describeService(service, "")), outline(readOfficialWsdl(service)));
  }
});

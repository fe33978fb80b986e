import assert from "node:assert/strict";
import { test } from "node:test";
import { AleClient, AleError } from "../../runtime/client/ale-client.ts";
import { assertValid, dock, official, wrap } from "../actors/ale/soap/support.ts";
import { needs } from "../support/needs.ts";
import { ROOT, start } from "../support/processes.ts";
import { item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const reportSpecs = [{ reportName: "seen", reportSet: "CURRENT", output: { includeEPC: true } }];
const specOf = (boundarySpec, reader = "door") => ({ logicalReaders: [reader], boundarySpec, reportSpecs });
const firstEpc = ({ reports }) => reports[0].groups[0].members[0].epc;
const raises = (call, exception, message = /./) =>
  assert.rejects(call, (error) => {
    assert.ok(error instanceof AleError, error);
    assert.equal(error.exception, exception);
    assert.match(error.message, message);
    return true;
  });

const XML = `<ale:ECSpec xmlns:ale="urn:epcglobal:ale:xsd:1">
  <logicalReaders><logicalReader>door</logicalReader></logicalReaders>
  <boundarySpec><extension><whenDataAvailable>true</whenDataAvailable></extension></boundarySpec>
  <reportSpecs>
    <reportSpec reportName="seen"><reportSet set="CURRENT"/><output includeEPC="true"/></reportSpec>
  </reportSpecs>
</ale:ECSpec>`;

test("ALE over HTTP", async (t) => {
  const box = await dock(t);
  const ale = new AleClient({ url: box.url });
  const post = (path, body, headers) => fetch(box.url + path, { method: "POST", body, headers });
  const reaches = (name, state) => until(state, async () => (await ale.status(name)).state === state);

  await t.test("the client takes a spec through its life", async () => {
    const name = "quai/1 ?%";
    const uri = "file:///reports%20a&b.xml";
    await ale.define(name, specOf({ duration: "30s", whenDataAvailable: true }));
    assert.deepEqual(await ale.getECSpec(name), specOf({ duration: 30_000, whenDataAvailable: true }));
    assert.deepEqual(
      [await ale.getECSpecNames(), await ale.status(name)],
      [[name], { state: "unrequested" }],
    );
    const reports = await ale.poll(name);
    assert.equal(firstEpc(reports), item(1).id);
    assert.deepEqual((await ale.status(name)).lastReport, reports);
    assert.equal(firstEpc(await ale.immediate(specOf({ whenDataAvailable: true }, "gate"))), item(2).id);
    await ale.subscribe(name, uri);
    assert.deepEqual(await ale.getSubscribers(name), [uri]);
    await ale.unsubscribe(name, uri);
    await raises(ale.unsubscribe(name, uri), "NoSuchSubscriberException");
    await ale.undefine(name);
    await raises(ale.poll(name), "NoSuchNameException");
    await raises(ale.define(name, specOf({ durations: 5 })), "ECSpecValidationException", /durations/);
    await raises(ale.define(name, specOf({ stopTriggers: ["jms://q"] })), "ECSpecValidationException", /jms/);
    assert.deepEqual([await ale.getStandardVersion(), await ale.getVendorVersion()], ["1.1", ""]);
  });

  await t.test("the client manages a composite", async () => {
    const readers = ale.logicalReaders;
    const properties = [{ name: "ObservedCountThreshold", value: "2" }];
    await readers.define("both", { isComposite: true });
    await readers.update("both", { isComposite: true, readers: ["gate"] });
    await readers.setReaders("both", ["door"]);
    await readers.addReaders("both", ["gate"]);
    await readers.removeReaders("both", ["door"]);
    assert.equal(await readers.getPropertyValue("both", properties[0].name), undefined);
    await readers.setProperties("both", properties);
    assert.equal(await readers.getPropertyValue("both", properties[0].name), "2");
    assert.deepEqual(await readers.getLRSpec("both"), { isComposite: true, readers: ["gate"], properties });
    await raises(readers.addReaders("both", ["both"]), "ReaderLoopException");
    await readers.undefine("both");
    assert.deepEqual(await readers.getLogicalReaderNames(), ["door", "gate"]);
  });

  await t.test(
    "XML goes in as people save it, and comes out valid",
    needs("vectors", "xmllint"),
    async () => {
      assert.equal((await post("/api/ale/specs/x", Buffer.from(`\uFEFF\r\n${XML}`, "utf16le"))).status, 204);
      const accept = { accept: "application/json;q=0.5, application/xml" };
      const spec = await (await fetch(`${box.url}/api/ale/specs/x`, { headers: accept })).text();
      const reports = await (await post("/api/ale/immediate", spec, accept)).text();
      assert.ok(reports.includes(`<epc>${item(1).id}</epc>`));
      assertValid(official("ale.xsd"), [spec, reports]);
      for (const body of [XML.slice(0, -3), reports, "", "{"]) {
        const refusal = await (await post("/api/ale/specs/y", body)).json();
        assert.deepEqual([refusal.status, refusal.failure], [400, "ECSpecValidationException"]);
      }
    },
  );

  await t.test("a subscriber's password is not listed, and not needed to unsubscribe", async () => {
    const at = `${new URL(box.url).host}/in?to=a@b`;
    await ale.define("idle", specOf({ startTriggers: ["urn:readpoint:trigger:http:never"], duration: 1 }));
    await ale.subscribe("idle", `http://wms:hunter2@${at}`);
    assert.deepEqual(await ale.getSubscribers("idle"), [`http://wms:***@${at}`]);
    const call = wrap("<a:GetSubscribers><specName>idle</specName></a:GetSubscribers>");
    assert.match(await (await post("/services/ALEService", call)).text(), /wms:\*\*\*@/);
    await ale.unsubscribe("idle", `http://wms:***@${at}`);
    assert.deepEqual(await ale.getSubscribers("idle"), []);
  });

  await t.test("scenario 46: a SOAP Poll for an unknown name", async () => {
    const call = wrap("<a:Poll><specName>nobody</specName></a:Poll>");
    const response = await post("/services/ALEService", call, { "content-type": "text/xml", soapaction: "" });
    assert.equal(response.status, 500);
    assert.match(await response.text(), /<detail><impl:NoSuchNameException><reason>[^<]*nobody/);
  });

  await t.test("a spec whose only poll has left is unrequested again", async () => {
    await ale.define("slow", specOf({ duration: "1h" }));
    const client = new AbortController();
    const left = assert.rejects(ale.poll("slow", { signal: client.signal }));
    await reaches("slow", "active");
    client.abort();
    await left;
    await reaches("slow", "unrequested");
  });

  await t.test("specs share a named trigger, which outlives the first of them", async () => {
    const go = "urn:readpoint:trigger:http:go";
    const fire = () => post("/api/triggers/go");
    const polls = [];
    for (const name of ["first", "second", "third"]) {
      await ale.define(name, specOf({ startTriggers: [go], stopTriggers: [go] }));
      polls.push(ale.poll(name));
      await reaches(name, "requested");
    }
    assert.equal((await fire()).status, 200);
    for (const name of ["first", "second", "third"]) await reaches(name, "active");
    await ale.undefine("first");
    assert.equal((await fire()).status, 200);
    const ends = (await Promise.all(polls)).map(
      (reports) => reports.terminationTrigger ?? reports.terminationCondition,
    );
    assert.deepEqual(ends, ["UNDEFINE", go, go]);
    for (const name of ["second", "third"]) await ale.undefine(name);
    assert.equal((await fire()).status, 404);
  });

  await t.test("OpenAPI describes the spec that a define takes", async () => {
    const { paths } = await box.get("/api/openapi.json");
    const { schema } = paths["/api/ale/specs/{name}"].post.requestBody.content["application/json"];
    assert.deepEqual(schema.required, ["logicalReaders", "boundarySpec", "reportSpecs"]);
  });

  await t.test("the example prints a tag, or the exception", async (t) => {
    const example = (reader) =>
      start(t, process.execPath, [`${ROOT}docs/examples/ale-client.mjs`, box.url, reader]);
    const [good, bad] = [example("door"), example("dor")];
    assert.deepEqual([await good.exited, await bad.exited], [0, 1], good.stderr);
    assert.equal(good.stdout, `The cycle ended by DATA_AVAILABLE\n${item(1).id}\n`);
    assert.match(bad.stderr, /^ECSpecValidationException: .*"dor"/);
  });
});

// Other people's SOAP client and the standard's own schemas judge a whole gateway.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import soap from "soap";
import {
  assertAnswersValid,
  assertValid,
  dock,
  official,
  officialWsdl,
  readOfficialWsdl,
} from "../actors/ale/soap/support.ts";
import { needs } from "../support/needs.ts";
import { item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const judges = needs("vectors", "xmllint");
const header = { schemaVersion: "1.1", creationDate: "2026-01-01T00:00:00Z" };
const list = (value) => [value ?? []].flat();

function specOf(reader) {
  const reportSpec = {
    attributes: { reportName: "arrivée <1>" },
    reportSet: { attributes: { set: "CURRENT" } },
    filterSpec: { includePatterns: { includePattern: ["urn:epc:pat:sgtin-96:*.0614141.*.*"] } },
    groupSpec: { pattern: ["urn:epc:pat:sgtin-96:*.X.*.*"] },
    output: {
      attributes: { includeEPC: true, includeRawHex: true, includeCount: true },
      extension: {
        fieldList: { field: [{ fieldspec: { fieldname: "epc" }, includeFieldSpecInReport: true }] },
      },
    },
    extension: { statProfileNames: { statProfileName: ["TagTimestamps"] } },
  };
  return {
    attributes: { ...header, includeSpecInReports: true },
    logicalReaders: { logicalReader: [reader] },
    boundarySpec: { duration: { attributes: { unit: "MS" }, $value: 150 } },
    reportSpecs: { reportSpec: [reportSpec] },
  };
}

function epcsOf({ reports }) {
  const groups = list(reports?.report).flatMap(({ group }) => list(group));
  return groups
    .flatMap(({ groupList }) => list(groupList.member))
    .map(({ epc }) => epc.$value ?? epc)
    .sort();
}

async function connect(box, service, source) {
  const endpoint = `${box.url}/services/${service}`;
  const client = await (source === "official"
    ? soap.createClientAsync(officialWsdl(service), { endpoint })
    : soap.createClientAsync(`${endpoint}?wsdl`, { wsdl_options: { proxy: false } }));
  const answers = [];
  const unused = new Set(Object.keys(client.describe()[service][`${service}Port`]));
  async function call(method, args = {}) {
    unused.delete(method);
    const [result, answer] = await client[`${method}Async`](args, { proxy: false });
    answers.push(answer);
    return result;
  }
  return {
    call,
    refuses: (method, args, exception) =>
      assert.rejects(call(method, args), ({ response, body, root }) => {
        answers.push(body);
        assert.equal(response.status, 500);
        assert.ok(root.Envelope.Body.Fault.detail[exception]?.reason, body);
        return true;
      }),
    async assertAllCalledAndValid() {
      assert.deepEqual([...unused], []);
      assertAnswersValid(readOfficialWsdl(service), service, answers);
      assertAnswersValid(await (await fetch(`${endpoint}?wsdl`)).text(), service, answers);
    },
  };
}

async function subscriber(t) {
  const reports = [];
  const server = createServer(async (request, response) => {
    await text(request).then(
      (xml) => reports.push(xml),
      () => {},
    );
    response.end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return { reports, notificationURI: `http://127.0.0.1:${server.address().port}/in?a=1&b=2` };
}

for (const source of ["official", "own"]) {
  test(
    `a client made from the ${source} WSDL uses every reading method, across a kill -9`,
    judges,
    async (t) => {
      const box = await dock(t);
      const { call, refuses, assertAllCalledAndValid } = await connect(box, "ALEService", source);
      const { reports, notificationURI } = await subscriber(t);
      const specName = "Quai n° 1 & co";
      const spec = specOf("door");

      assert.equal(await call("getStandardVersion"), "1.1");
      assert.ok(!(await call("getVendorVersion")));
      await call("define", { specName, spec });
      await refuses("define", { specName, spec }, "DuplicateNameException");
      await refuses("immediate", { spec: specOf("nowhere") }, "ECSpecValidationException");
      await refuses("subscribe", { specName, notificationURI: "htp://h:1" }, "InvalidURIException");
      await call("subscribe", { specName, notificationURI });
      await refuses("subscribe", { specName, notificationURI }, "DuplicateSubscriptionException");
      await until("a report", () => reports.length > 0);
      assert.deepEqual(
        await until("a poll with the tag", async () => epcsOf(await call("poll", { specName }))[0]),
        item(1).id,
      );
      const immediate = async () => epcsOf(await call("immediate", { spec: specOf("gate") }))[0];
      assert.equal(await until("an immediate with the tag", immediate), item(2).id);

      await box.kill();
      const restarted = new Date().toISOString();
      await box.start();
      await until("a new report", () => reports.some((xml) => / date="([^"]+)"/.exec(xml)[1] > restarted));
      assert.deepEqual(list((await call("getECSpecNames")).string), [specName]);
      assert.deepEqual(list((await call("getSubscribers", { specName })).string), [notificationURI]);
      const kept = await call("getECSpec", { specName });
      assert.deepEqual(list(kept.logicalReaders.logicalReader), ["door"]);
      assert.equal(Number(kept.boundarySpec.duration.$value), 150);

      await call("unsubscribe", { specName, notificationURI });
      await refuses("unsubscribe", { specName, notificationURI }, "NoSuchSubscriberException");
      await call("undefine", { specName });
      await refuses("poll", { specName }, "NoSuchNameException");
      await assertAllCalledAndValid();
      assert.ok(reports.every((xml) => xml.includes(item(1).id)));
      assertValid(official("ale.xsd"), reports);
    },
  );

  test(`a client made from the ${source} WSDL manages a composite reader`, judges, async (t) => {
    const box = await dock(t);
    const { call, refuses, assertAllCalledAndValid } = await connect(box, "ALELRService", source);
    const reading = await connect(box, "ALEService", source);
    const name = "Both doors";
    const composite = (...reader) => ({ attributes: header, isComposite: true, readers: { reader } });
    const members = async () => list((await call("getLRSpec", { name })).readers?.reader);

    assert.equal(await call("getStandardVersion"), "1.1");
    await call("getVendorVersion");
    await refuses("define", { name, spec: composite("nowhere") }, "ValidationException");
    await call("define", { name, spec: composite("door") });
    await call("addReaders", { name, readers: { reader: ["gate"] } });
    assert.deepEqual(await members(), ["door", "gate"]);
    assert.deepEqual((await call("getLogicalReaderNames")).string.sort(), [name, "door", "gate"]);
    await refuses("addReaders", { name, readers: { reader: [name] } }, "ReaderLoopException");
    await refuses(
      "addReaders",
      { name: "door", readers: { reader: ["gate"] } },
      "NonCompositeReaderException",
    );
    await refuses("undefine", { name: "door" }, "ImmutableReaderException");

    await reading.call("define", { specName: "all", spec: specOf(name) });
    const poll = async () => epcsOf(await reading.call("poll", { specName: "all" })).join();
    await until("the tags of both", async () => (await poll()) === `${item(1).id},${item(2).id}`);
    await refuses("undefine", { name }, "InUseException");
    await reading.call("undefine", { specName: "all" });

    await call("removeReaders", { name, readers: { reader: ["door"] } });
    assert.deepEqual(await members(), ["gate"]);
    await call("setReaders", { name, readers: { reader: ["door"] } });
    assert.deepEqual(await members(), ["door"]);
    await call("update", { name, spec: composite("gate", "door") });
    assert.deepEqual(await members(), ["gate", "door"]);
    const propertyName = "ObservedCountThreshold";
    assert.ok(!(await call("getPropertyValue", { name, propertyName })));
    await call("setProperties", { name, properties: { property: [{ name: propertyName, value: "3" }] } });
    assert.equal(await call("getPropertyValue", { name, propertyName }), "3");
    await call("undefine", { name });
    await refuses("getLRSpec", { name }, "NoSuchNameException");
    await assertAllCalledAndValid();
  });
}

import assert from "node:assert/strict";
import { test } from "node:test";
import { startZplShim } from "../../firmware-shims/zpl/shim.ts";
import { CaptureError, HubClient, PrinterClient } from "../../runtime/index.ts";
import { door, event } from "../actors/hub/information/support.ts";
import { range } from "../actors/printers/rig.ts";
import { testOnBoth } from "../support/databases.ts";
import { ROOT, start } from "../support/processes.ts";
import { gateway, hub, item } from "../support/services.ts";
import { until } from "../support/wait.ts";

const seenAt = (number, more) =>
  event("Object", number, {
    action: "OBSERVE",
    epcList: [item(100 + number).id],
    readPoint: { id: door(number) },
    ...more,
  });

testOnBoth("a hub serves its client", async (t) => {
  const { url, get, reaches } = await hub(t);
  for (const actor of ["repository", "information", "epcis"]) await reaches(actor, "serving");
  const client = new HubClient({ url });
  const doorsOf = async (query) =>
    (await client.epcis.query(query).toArray()).map(({ readPoint }) => readPoint.id).sort();

  await t.test("master data answers the WD_ and attribute queries, and follows every change", async () => {
    const site = "https://id.gs1.org/414/0614141007776";
    const zone = "https://example.com/zone";
    await client.locations.importCsv(`id,parent\nhall,0614141007776\n${door(0)},`);
    await client.sensors.importCsv(`id,location,${zone}\n${door(11)},hall,cold\n${site}/254/12,${site},dry`);
    await client.epcis.capture([
      seenAt(11),
      seenAt(12),
      seenAt(13, { bizLocation: { id: "urn:readpoint:id:hall" } }),
    ]);

    assert.deepEqual(await doorsOf({ WD_readPoint: door(0), perPage: 1 }), [door(11), door(12)]);
    assert.deepEqual(await doorsOf({ WD_bizLocation: site }), [door(13)]);
    assert.deepEqual(await doorsOf({ HASATTR_readPoint: zone }), [door(11), door(12)]);
    assert.deepEqual(await doorsOf({ [`EQ_ATTR_readPoint_${zone}`]: ["cold", "wet"] }), [door(11)]);
    await client.locations.update("hall", {});
    await client.sensors.delete(door(12));
    assert.deepEqual(await doorsOf({ WD_readPoint: site }), []);
    assert.deepEqual(await doorsOf({ HASATTR_readPoint: zone }), [door(11)]);
  });

  await t.test("a capture that fails, and a query that is wrong, throw typed errors", async () => {
    await client.epcis.capture([seenAt(14, { eventID: "urn:x:1" })]);
    await assert.rejects(client.epcis.capture([seenAt(15, { eventID: "urn:x:1" })]), CaptureError);
    await assert.rejects(doorsOf({ EQ_colour: "red" }), { status: 400, code: "invalid" });
  });

  await t.test("the example runs, and runs again", async () => {
    const expected = `${item(5).id} is in https://id.gs1.org/00/106141412345678908, at Dock door 1
Dock door 1 is tall
packed by an AggregationEvent
a pallet cannot go into its own case
`;
    for (let runs = 0; runs < 2; runs++) {
      const run = start(t, process.execPath, [`${ROOT}docs/examples/hub-client.mjs`, url]);
      assert.deepEqual([await run.exited, run.stdout], [0, expected], run.stderr);
    }
  });

  await t.test("each kind of record is described under its own operation ids", async () => {
    const { paths } = await get("/api/openapi.json");
    assert.deepEqual(
      ["products", "container-types"].map((kind) => paths[`/api/${kind}/find`].post.operationId),
      ["find-products", "find-container-types"],
    );
  });
});

test("gateways borrow serial numbers over MQTT, and print them after a crash with the hub gone", async (t) => {
  const center = await hub(t);
  const docks = [];
  for (const id of ["dock-1", "dock-2"]) {
    const shim = await startZplShim();
    t.after(() => shim.close());
    const tree = `mqtt: { url: "${center.broker}" }
actors:
  labels: { type: printer.zpl, at: "${shim.at}", pollEvery: 50ms, serials: { cases: "${range("1-999")}" }, borrow: { cases: 3 } }
`;
    const dock = await gateway(t, tree, { id });
    const printer = new PrinterClient(dock, "labels");
    await until("a loan", async () => (await printer.status()).serials.cases === "3");
    docks.push({ dock, printer });
  }
  const [{ dock, printer }, other] = docks;
  const printed = [(await printer.print()).epc];
  await until("a second loan", async () => (await printer.status()).serials.cases === "5");
  await center.kill();
  printed.push((await printer.print()).epc);
  await dock.kill();
  await dock.start();
  await until("the printer", () => printer.status());
  for (let labels = 0; labels < 4; labels++) printed.push((await printer.print()).epc);
  await assert.rejects(printer.print(), { status: 503 });
  printed.push((await other.printer.print()).epc);
  assert.deepEqual(
    printed,
    [1, 2, 3, 7, 8, 9, 4].map((serial) => item(serial).id),
  );

  await center.start();
  await until("a loan after the outage", async () => (await printer.status()).serials.cases === "3");
});

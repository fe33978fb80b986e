import assert from "node:assert/strict";
import { test } from "node:test";
import zpl from "../../../actors/printers/zpl.ts";
import { item } from "../../support/services.ts";
import { range, rig } from "./rig.ts";

const product = "urn:epc:id:sgtin:0614141.812345.";

/** A printer whose requests the test answers. */
async function borrowing(t) {
  const requests = [];
  let listener = (_message) => {};
  const mqtt = {
    connected: true,
    publish: async (_topic, payload) => void requests.push(JSON.parse(payload)),
    subscribe(_topic, heard) {
      listener = heard;
    },
    onConnection() {},
  };
  const printer = await rig(t, { settings: { borrow: { widgets: 2 } }, host: { mqtt } });
  return {
    ...printer,
    requests,
    asked: (count, step) => printer.run(`request ${count}`, () => requests[count - 1], step),
    answer: (fields) => listener({ payload: Buffer.from(JSON.stringify({ version: 1, ...fields })) }),
  };
}

test("a printer uses only lent numbers, fetches ahead, and spends a loan once though it hears it twice", async (t) => {
  const { actor, submit, print, asked, answer, run } = await borrowing(t);
  const { id, ...terms } = await asked(1);
  assert.deepEqual(terms, { version: 1, range: range("1-100"), count: 2 });
  await assert.rejects(submit(), { code: "unavailable", message: /until the hub lends more/ });

  answer({ id: "somebody-elses", product, first: "1", last: "2" });
  answer({ id, product, first: "41", last: "42" });
  await run("the loan", () => actor.counters.loans === 1);
  assert.equal((await print()).epc, item(41).id);
  assert.notEqual((await asked(2)).id, id);
  answer({ id, product, first: "41", last: "42" });
  actor.restart();
  assert.equal((await print()).epc, item(42).id);
  await assert.rejects(submit(), { code: "unavailable" });
});

test("an unanswered request is repeated under its id, even after a restart", async (t) => {
  const { actor, asked } = await borrowing(t);
  const first = await asked(1);
  assert.deepEqual(await asked(2, 1000), first);
  actor.restart();
  assert.deepEqual(await asked(3), first);
});

test("a refusal is logged, and the range is asked for again after a rest", async (t) => {
  const { actor, requests, asked, answer, run } = await borrowing(t);
  answer({ id: (await asked(1, 1)).id, refused: "All is lent." });
  await run("the refusal", () => actor.counters.refusedLoans === 1, 1);
  assert.match(JSON.stringify(actor.logs), /lends no serial numbers: All is lent/);
  await actor.advance(50_000);
  assert.equal(requests.length, 1);
  await asked(2, 5000);
});

test("borrowing needs a range of that name, and a broker", () => {
  const settings = { templates: {}, serials: { a: {} }, borrow: { a: 1, b: 1 } };
  assert.deepEqual(
    zpl.check(settings, { hasMqtt: false }).map(({ message }) => message),
    ["The hub lends over MQTT. Add an mqtt section to the tree.", '"b" is not under serials. Add it there.'],
  );
});

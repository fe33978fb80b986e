import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { test } from "node:test";
import { ReadpointError } from "../../../drivers/errors.ts";
import { needs } from "../../support/needs.ts";
import { freePort } from "../../support/scratch.ts";
import { item } from "../../support/services.ts";
import { until } from "../../support/wait.ts";
import { rig } from "./rig.ts";

const epcs = (shim) => shim.labels.map(({ epc }) => epc);
const deltas = (actor) => actor.emitted.filter(({ type }) => type === "delta");

for (const [on, options] of [
  ["tcp", {}],
  ["pty", needs("socat")],
]) {
  test(`over ${on}, a label is encoded, read back and announced`, options, async (t) => {
    const templates = { case: { zpl: "^XA^FO1,1^FD{{name}} #{{epc.serial}}^FS^XZ" } };
    const { actor, shim, print } = await rig(t, { shim: { on }, settings: { templates, readTid: true } });
    const job = await print({ id: "a", data: { name: "Käse^XZ~JA 箱" } });
    const [{ epc, tid, fields }] = shim.labels;
    assert.deepEqual([epc, fields], [item(1).hex, ["Käse^XZ~JA 箱 #1"]]);
    assert.deepEqual([job.state, job.hex, job.epc, job.tid], ["printed", epc, item(1).id, tid]);
    assert.deepEqual(deltas(actor)[0].arrived, [{ ...item(1), reader: "labels", tid, props: { job: "a" } }]);
    assert.deepEqual(actor.emitted.at(-1).data, job);
  });

  test(
    `over ${on}, unplugging mid-label leaves the job unknown, and the queue goes on`,
    options,
    async (t) => {
      const { actor, shim, submit, ended, statuses } = await rig(t, { shim: { on } });
      shim.spoil("unplug");
      await Promise.all([submit({ id: "a" }), submit({ id: "b" })]);
      assert.equal((await ended("a")).state, "unknown");
      assert.ok(actor.fault);
      await shim.plugIn();
      assert.equal((await ended("b")).state, "printed");
      assert.deepEqual(epcs(shim), [item(1).hex, item(2).hex]);
      assert.deepEqual([...new Set(statuses())], ["online", "offline"]);
      assert.equal(deltas(actor).length, 1);
      assert.equal(actor.fault, undefined);
    },
  );
}

test("EPCs of other lengths are written and read back whole", async (t) => {
  const { shim, print } = await rig(t);
  for (const epc of ["1122 3344 5566 77aa", "urn:epc:tag:sgtin-198:3.0614141.812345.A%2Fb"]) {
    const { state, hex } = await print({ epc });
    assert.deepEqual([state, hex], ["printed", shim.labels.at(-1).epc]);
  }
  assert.deepEqual(
    epcs(shim).map(({ length }) => length),
    [16, 52],
  );
});

for (const [state, remedy] of [
  ["paperOut", /Load a roll/],
  ["headOpen", /Close it/],
  ["ribbonOut", /ribbon/],
  ["paused", /pause button/],
]) {
  test(`${state} is a state in which jobs wait`, async (t) => {
    const { actor, shim, submit, job, ended, reaches, statuses } = await rig(t);
    await reaches("connected.ready");
    shim.set({ [state]: true });
    await reaches(`connected.${state}`);
    await submit({ id: "a" });
    await actor.advance(1000);
    assert.match(actor.fault, remedy);
    assert.deepEqual([(await job("a")).state, shim.queued], ["queued", 0]);
    shim.set({ [state]: false });
    assert.equal((await ended("a")).state, "printed");
    assert.deepEqual(statuses(), ["online", state, "online"]);
  });
}

test("a printer that ignores ~HS with its head open is understood through ~HQES", async (t) => {
  const { shim, reaches } = await rig(t, { shim: { answersWhenFaulted: false } });
  await reaches("connected.ready");
  shim.set({ headOpen: true, paused: true });
  await reaches("connected.headOpen", 60_000);
});

test("a label caught by the end of the roll waits in the printer, past printTimeout", async (t) => {
  const { actor, shim, submit, job, ended, reaches } = await rig(t, { settings: { printTimeout: "2m" } });
  shim.spoil("paperOut");
  await submit({ id: "a" });
  await reaches("connected.paperOut");
  await actor.advance(180_000);
  assert.equal((await job("a")).state, "printing");
  shim.set({ paperOut: false });
  assert.equal((await ended("a")).state, "printed");
  assert.equal(shim.labels.length, 1);
});

test("silence is a state, is met with new connections, and sends no label", async (t) => {
  const { actor, shim, submit, ended, reaches, run, statuses } = await rig(t);
  await reaches("connected.ready");
  shim.set({ silent: true });
  await reaches("connected.silent", 120_000);
  await submit({ id: "a" });
  assert.match(actor.fault, /does not answer/);
  await run("a second connection", () => actor.counters.connects === 2, 240_000);
  assert.equal(shim.queued, 0);
  shim.set({ silent: false });
  assert.equal((await ended("a", 20_000)).state, "printed");
  assert.deepEqual(statuses(), ["online", "silent", "online"]);
});

test("an absent printer makes one status event, and takes jobs meanwhile", async (t) => {
  const { actor, shim, submit, ended, reaches, statuses } = await rig(t);
  await reaches("connected.ready");
  await shim.unplug();
  await reaches("offline");
  await submit({ id: "a" });
  for (let tries = 0; tries < 5; tries++) {
    await actor.advance(10_000);
    await until("the retry to fail", () => actor.state === "offline");
  }
  // The loss of the connection, and then its refusal.
  assert.deepEqual(statuses(), ["online", "offline", "offline"]);
  await shim.plugIn();
  assert.equal((await ended("a", 1000)).state, "printed");
});

test("a void is tried again with a new serial number", async (t) => {
  const { shim, print } = await rig(t);
  shim.spoil("void", "void");
  const { state, voids, hex } = await print();
  assert.deepEqual([state, voids, hex], ["printed", 2, item(3).hex]);
  assert.deepEqual(
    shim.labels.map(({ voided }) => voided),
    [true, true, false],
  );
});

test("a job fails once its tries are voided", async (t) => {
  const { actor, shim, print } = await rig(t, { settings: { tries: 2 } });
  shim.spoil("void", "void");
  const { state, reason, voids } = await print({ epc: item(900).hex });
  assert.deepEqual([state, reason, voids, shim.labels.length], ["failed", "voided", 2, 2]);
  assert.deepEqual(deltas(actor), []);
});

test("a wrong read-back fails the job, with no second label and no commissioning", async (t) => {
  const { actor, shim, print } = await rig(t);
  shim.spoil("wrongReadBack");
  const { state, reason, detail } = await print();
  assert.deepEqual([state, reason, shim.labels.length], ["failed", "mismatch", 1]);
  assert.ok(detail.includes(shim.labels[0].epc));
  assert.deepEqual(deltas(actor), []);
});

test("firmware without ~RV prints, and its voids are not retried", async (t) => {
  const { shim, print } = await rig(t, { shim: { reportsResults: false } });
  assert.equal((await print()).state, "printed");
  shim.spoil("void");
  assert.equal((await print()).reason, "unreadable");
  assert.equal(shim.labels.length, 2);
});

test("an unconfirmed label ends as unknown, and its late words are not taken for the next one's", async (t) => {
  const { shim, submit, ended } = await rig(t, {
    shim: { labelMs: 120_000 },
    settings: { printTimeout: "1m" },
  });
  await Promise.all([submit({ id: "a", epc: item(7).hex }), submit({ id: "b", epc: item(7).hex })]);
  assert.equal((await ended("a", 10_000)).state, "unknown");
  assert.equal((await ended("b", 10_000)).state, "unknown");
  assert.equal(shim.labels.length, 1);
});

test("a restart mid-label does not print it twice", async (t) => {
  const { actor, shim, submit, job, ended, loaded } = await rig(t);
  await Promise.all([submit({ id: "a" }), submit({ id: "b" })]);
  await loaded();
  actor.restart();
  assert.equal((await job("a")).state, "unknown");
  assert.equal((await ended("b")).state, "printed");
  assert.deepEqual(epcs(shim), [item(1).hex, item(2).hex]);
});

test("a drain finishes the label under way, and starts no other", async (t) => {
  const { actor, shim, submit, job, loaded } = await rig(t);
  await Promise.all([submit({ id: "a" }), submit({ id: "b" })]);
  await loaded();
  const drained = actor.drain();
  await actor.advance(10);
  await until("the actor to stop", () => actor.exit);
  assert.equal(await drained, true);
  assert.deepEqual([(await job("a")).state, (await job("b")).state], ["printed", "queued"]);
  assert.equal(shim.labels.length + shim.queued, 1);
});

test("no job is accepted, and no byte of it sent, before the disk has it", async (t) => {
  const commits = [];
  const committed = () => new Promise((resolve, reject) => commits.push({ resolve, reject }));
  const { actor, shim, submit, job, reaches, run } = await rig(t, { host: { committed } });
  await reaches("connected.ready");
  let accepted = false;
  submit({ id: "a" }).then(() => (accepted = true));
  await actor.advance(1000);
  assert.deepEqual([accepted, actor.state], [false, "connected.ready"]);

  commits.shift().resolve();
  await reaches("connected.marking");
  await actor.advance(1000);
  assert.deepEqual([accepted, (await job("a")).hex, shim.queued, shim.labels], [true, item(1).hex, 0, []]);

  commits.shift().reject(new ReadpointError("unavailable", "The disk is full."));
  await run("another try", () => commits.length === 1);
  commits.shift().resolve();
  await run("the label", () => shim.labels.length === 1);
  assert.deepEqual(epcs(shim), [item(2).hex]);
});

test("half a format from an earlier process does not spoil the next label", async (t) => {
  const { shim, print, reaches } = await rig(t);
  await reaches("connected.ready");
  const socket = connect(Number(new URL(shim.at).port), "127.0.0.1");
  socket.write("^XA^FO1,1^FDleft over^FS~HS");
  await once(socket, "data");
  socket.destroy();
  await reaches("offline", 0);
  await print();
  assert.deepEqual(shim.labels[0].fields, [item(1).id, item(1).hex]);
});

test("a port that a printer dials in to stays open, and noise on it is named", async (t) => {
  const port = await freePort();
  const { actor, reaches, run } = await rig(t, { settings: { at: `listen://127.0.0.1:${port}` } });
  await run("the fault", () => actor.fault, 120_000);
  assert.deepEqual([actor.state, /has dialled in/.test(actor.fault)], ["connecting", true]);
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  t.after(() => socket.destroy());
  socket.on("data", () => socket.write(Buffer.alloc(64, 0xf8)));
  await reaches("connected.silent", 60_000);
  assert.match(actor.fault, /only noise/);
});

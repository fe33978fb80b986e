import assert from "node:assert/strict";
import { test } from "node:test";
import { SmoothedTags, thresholdsOf } from "../../../actors/ale/readers/smoothing.ts";
import { A, aleRig, B, C, item, refused, report, serials, spec } from "./engine-rig.ts";

const properties = (values) =>
  Object.entries(values).map(([name, value]) => ({ name, value: String(value) }));
const composite = (readers, values = {}) => ({ isComposite: true, readers, properties: properties(values) });
const on = (reader, boundary, reports) => spec(boundary, reports, { logicalReaders: [reader] });
const lists = (r) => r.sent().map((sent) => serials(sent));

async function smoothed(t, values, boundary = { duration: 1000 }, reports = undefined) {
  const r = await aleRig(t);
  await r.lr.define("L", composite(["door"], values));
  await r.subscribed(on("L", boundary, reports));
  return r;
}

async function readAt(r, ...moments) {
  for (const [ms, tags] of moments) {
    await r.at(ms);
    await r.read(tags);
  }
}

test("the tree's readers and groups are logical readers that no client can change", async (t) => {
  const { lr } = await aleRig(t);
  assert.deepEqual(await lr.getLogicalReaderNames(), ["door", "Dock", "desk"]);
  assert.deepEqual(await lr.getLRSpec("Dock"), composite(["door", "desk"]));
  assert.deepEqual(
    [await lr.getPropertyValue("door", "ReaderType"), await lr.getPropertyValue("door", "x")],
    ["puppet", undefined],
  );
  await refused(lr.define("Dock", composite([])), "DuplicateName");
  const changes = {
    update: composite([]),
    undefine: undefined,
    setProperties: [],
    addReaders: [],
    setReaders: [],
    removeReaders: [],
  };
  for (const [method, argument] of Object.entries(changes)) {
    await refused(lr[method]("Dock", argument), "ImmutableReader");
    await refused(lr[method]("nobody", argument), "NoSuchName");
  }
  await refused(lr.getLRSpec("nobody"), "NoSuchName");
});

test("a faulty logical reader is refused, and not defined", async (t) => {
  const { lr } = await aleRig(t, { settings: { maxReaders: 1 } });
  for (const [faulty, reason] of [
    [composite(["dor"]), /Did you mean "door"/],
    [{ ...composite(["door"]), isComposite: false }, /not a composite/],
    [composite([], { Colour: 1 }), /no property "Colour"/],
    ...[-1, 1.5, "many"].map((value) => [composite([], { ObservedCountThreshold: value }), /whole number/]),
    [
      { ...composite([]), properties: [1, 2].flatMap((value) => properties({ LostTimeout: value })) },
      /twice/,
    ],
  ]) {
    await refused(lr.define("L", faulty), "Validation", reason);
  }
  await lr.define("L", composite([]));
  await refused(lr.define("M", composite([])), "Implementation", /ale\.maxReaders/);
});

test("42: a composite cannot contain itself, nor a device have members", async (t) => {
  const { lr } = await aleRig(t);
  await lr.define("D", composite(["door"]));
  await lr.define("C", composite(["D"]));
  await refused(lr.addReaders("D", ["C"]), "ReaderLoop");
  await refused(lr.setReaders("D", ["D"]), "ReaderLoop");
  await refused(lr.addReaders("door", ["desk"]), "NonCompositeReader");
  assert.deepEqual(await lr.getLRSpec("D"), composite(["door"]));
});

test("43: a reader that a spec or a composite names is in use", async (t) => {
  const r = await aleRig(t);
  await r.lr.define("D", composite(["door"], { ObservedCountThreshold: 1 }));
  await r.lr.define("C", composite(["D"]));
  await r.define(on("C"));
  await refused(r.lr.undefine("C"), "InUse", /spec "s"/);
  await refused(r.lr.undefine("D"), "InUse", /logical reader "C"/);
  await r.ale.undefine("s");
  for (const name of ["C", "D"]) await r.lr.undefine(name);
  await r.settle();
  assert.deepEqual(r.ofType("ale.reader"), []);
});

test("a change of members reaches a running cycle at once", async (t) => {
  const r = await aleRig(t);
  await r.lr.define("D", composite(["door"]));
  await r.lr.define("C", composite(["D"]));
  await r.subscribed(on("C"));
  await r.read(A);
  await r.read(item(8), "desk");
  await r.lr.addReaders("D", ["desk"]);
  await r.lr.removeReaders("D", ["door", "no member"]);
  await r.read(B, "desk");
  await r.cycles(C);
  assert.deepEqual(lists(r), [[1, 2]]);
});

test("a spec whose reader leaves the tree shows a fault, and reads again when it is back", async (t) => {
  const r = await aleRig(t);
  await r.subscribed(on("desk"));
  const desk = r.runtime.wiring.cells.get("desk");
  r.runtime.wiring.remove(desk);
  await r.at(1000);
  assert.match(r.ofType("ale.spec")[0].fault, /no longer has "desk"/);
  r.runtime.wiring.add(desk);
  await r.at(2000);
  await r.read(A, "desk");
  await r.at(3000);
  assert.deepEqual([r.ofType("ale.spec")[0].fault, lists(r)], [undefined, [[], [], [1]]]);
});

test("44: a tag is observed after enough reads without a pause", async (t) => {
  const r = await smoothed(t, { ObservedCountThreshold: 3, GlimpsedTimeout: 500 });
  await readAt(r, [0, [A, B]], [100, [A, B]], [200, B], [700, A]);
  await r.at(1000);
  assert.deepEqual(lists(r), [[2]]);
});

test("a tag is observed once it has been read for long enough", async (t) => {
  const r = await smoothed(t, { ObservedTimeThreshold: 300 });
  await readAt(r, [0, [A, B]], [299, A], [300, B]);
  await r.at(1000);
  assert.deepEqual(lists(r), [[2]]);
});

test("45: a tag stays until its LostTimeout, which cannot stand alone", async (t) => {
  const values = { ObservedCountThreshold: 1, LostTimeout: 2000 };
  const r = await smoothed(t, values, undefined, [report({ reportSet: "DELETIONS" })]);
  await readAt(r, [900, A], [2400, A]);
  await r.at(6000);
  assert.deepEqual(lists(r), [[], [], [], [], [], [1]]);
  await refused(
    r.lr.setProperties("L", properties({ LostTimeout: 2000 })),
    "Validation",
    /ObservedCountThreshold/,
  );
});

test("a lingering tag is no new data, so cycles do not spin on it", async (t) => {
  const r = await smoothed(t, { ObservedCountThreshold: 1, LostTimeout: 2000 }, { whenDataAvailable: true });
  await readAt(r, [100, A], [500, B], [600, A]);
  await r.at(5000);
  assert.deepEqual(lists(r), [[1], [1, 2], [2, 1]]);
});

test("smoothing forgets the tags longest unread when it is full", () => {
  const tags = new SmoothedTags(thresholdsOf(properties({ ObservedCountThreshold: 1 })), 10);
  for (let now = 1; now <= 30; now++) for (const read of [item(0), item(now)]) tags.see(read, now);
  const kept = tags.observed(30).map(({ id }) => Number(id.split(".").at(-1)));
  assert.deepEqual([kept, tags.evicted], [[0, 22, 23, 24, 25, 26, 27, 28, 29, 30], 21]);
});

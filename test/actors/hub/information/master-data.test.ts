import assert from "node:assert/strict";
import { testOnBoth as test } from "../../../support/databases.ts";
import { scratch } from "../../../support/scratch.ts";
import { item } from "../support.ts";
import { information, link } from "./support.ts";

const ids = async (results) => (await results.toArray()).map(({ id }) => id).sort();

test("every kind of record is created, read, replaced and deleted, and is kept once", async (t) => {
  const { hub } = await information(t);
  for (const kind of ["products", "units", "organizations", "sensors", "locations", "containerTypes"]) {
    const [records, id] = [hub[kind], kind === "units" ? item("a%2Fb") : "007 / Süd's"];
    const record = { id, name: kind, attributes: { size: 1.5, cold: true, code: "01" } };
    assert.deepEqual([await records.create(record), await records.get(id)], [record, record]);
    await assert.rejects(records.create({ id }), { status: 409, failure: "exists" });
    await records.update(id, { attributes: { size: 2 } });
    assert.deepEqual(await records.find().toArray(), [{ id, attributes: { size: 2 } }]);
    assert.deepEqual(await ids(records.find(["cold", "exists", true])), []);
    await records.delete(id);
    for (const gone of [() => records.get(id), () => records.update(id, {}), () => records.delete(id)]) {
      await assert.rejects(gone, { code: "not-found" });
    }
  }
});

test("all spellings of an id name one record, in paths, references and searches", async (t) => {
  const { hub } = await information(t);
  await hub.products.create({ id: "80614141123458" });
  await hub.units.create({ id: link(5), product: "urn:epc:idpat:sgtin:0614141.812345.*" });
  for (const id of [item(5), "3074257bf7194e4000000005", "(01)80614141123458(21)5"]) {
    assert.equal((await hub.units.get(id)).id, link(5));
    assert.deepEqual(await ids(hub.units.find(["id", "eq", id])), [link(5)]);
  }
  assert.deepEqual(await ids(hub.units.find(["product", "eq", "80614141123458"])), [link(5)]);
  await hub.containerTypes.create({ id: "case" });
  await hub.units.create({ id: item(7), containerType: "case" });
  assert.deepEqual(await ids(hub.units.find(["containerType", "eq", "case"])), [item(7)]);
  await assert.rejects(hub.containerTypes.delete("case"), { failure: "in-use" });
  await assert.rejects(hub.products.delete("80614141123458"), { failure: "in-use", message: /21\/5/ });
  await assert.rejects(hub.units.create({ id: item(6), product: "X" }), /"X" is not among the products/);
  await assert.rejects(hub.units.update(item(5), { id: item(6) }), /cannot become/);
});

test("numbers and times compare as such, and conditions combine with AND", async (t) => {
  const { hub } = await information(t);
  for (const [id, attributes] of Object.entries({
    a: { weight: 9, expires: "2026-03-01", lot: "L-1", cold: true },
    b: { weight: 10, expires: "2026-03-01T01:00:00+02:00", lot: "L-2", cold: false },
    c: { weight: "100", expires: "2027-01-01", lot: "l%3" },
    d: { weight: "heavy" },
  })) {
    await hub.products.create({ id, attributes });
  }
  for (const [expected, ...tests] of [
    ["a", ["weight", "lt", 10]],
    ["a", ["WEIGHT", "eq", 9]],
    ["ab", ["weight", "le", 10]],
    ["c", ["weight", "gt", 10]],
    ["bc", ["weight", "ge", 9.5]],
    ["acd", ["weight", "ne", 10]],
    ["ad", ["weight", "in", [9, "heavy"]]],
    ["b", ["expires", "lt", "2026-03-01"]],
    ["a", ["expires", "eq", new Date("2026-03-01")]],
    ["ab", ["lot", "startsWith", "L-"]],
    ["", ["lot", "startsWith", "%"]],
    ["c", ["lot", "gt", "Z"]],
    ["b", ["cold", "eq", false]],
    ["cd", ["cold", "exists", false]],
    ["b", ["weight", "gt", 9], ["weight", "lt", 100], ["lot", "exists", true]],
  ]) {
    assert.equal((await ids(hub.products.find(...tests))).join(""), expected, JSON.stringify(tests));
  }
});

test("a search with thousands of matches pages through each once", async (t) => {
  const { hub } = await information(t);
  const rows = Array.from({ length: 2300 }, (_, index) => `p${index},${index}`);
  assert.deepEqual(await hub.products.importCsv(`id,n\n${rows.join("\n")}`), { created: 2300, updated: 0 });
  const found = await ids(hub.products.find(["n", "ge", 100]));
  assert.deepEqual([found.length, new Set(found).size, found.includes("p99")], [2200, 2200, false]);
});

test("a location cannot come to lie within itself, even through two hubs at once", async (t) => {
  const folder = scratch();
  const { hub } = await information(t, { folder });
  await hub.locations.importCsv("id,parent\nshelf,hall\nhall,site\nsite,\nx,\ny,");
  await assert.rejects(hub.locations.update("site", { parent: "shelf" }), { status: 409, failure: "loop" });
  await assert.rejects(hub.locations.create({ id: "z", parent: "z" }), { failure: "loop" });
  await assert.rejects(hub.locations.importCsv("id,parent\nsite,new\nnew,hall"), /CSV:2: .*within itself/);
  const other = t.name.includes("PostgreSQL") ? (await information(t, { folder })).hub : hub;
  const race = [hub.locations.update("x", { parent: "y" }), other.locations.update("y", { parent: "x" })];
  assert.deepEqual((await Promise.allSettled(race)).map(({ status }) => status).sort(), [
    "fulfilled",
    "rejected",
  ]);
});

test("a bad record or search is refused with its cause", async (t) => {
  const { hub, ask } = await information(t);
  for (const [record, message] of [
    [{ id: " " }, /"id".*empty/],
    [{ id: "a", colour: "red" }, /"colour".*not known/],
    [{ id: "a", attributes: { x: null } }, /attributes.x.*give text, a number/],
    [{ id: "a", attributes: { x: "\0" } }, /NUL/],
    [{ id: "a", attributes: { x: "é".repeat(1001) } }, /over 2000 bytes/],
    [{ id: "a", attributes: { constructor: 1 } }, /name no attribute/],
    [{ id: "a", attributes: { x: 1, X: 2 } }, /more than capitals/],
  ]) {
    await assert.rejects(hub.products.create(record), { code: "invalid", message });
  }
  await assert.rejects(hub.products.find(["x", "like", 1]).toArray(), /one of eq, ne/);
  assert.equal((await ask("/api/products?after=nonsense")).status, 400);
  assert.equal((await ask("/api/products?limit=1001")).status, 400);
});

test("a spreadsheet's CSV keeps leading zeros, types its columns and updates only what it fills", async (t) => {
  const { hub } = await information(t);
  const csv =
    "\ufeffStock\r\nSKU;Name;netWeight;Zip;Expires;Cold\r\n0042;Crème;1.234,5;01234;01.02.2026;TRUE\r\n42;;7;99999;;\r\n";
  await hub.products.importCsv(Buffer.from(csv, "utf16le"), { decimal: "comma", dates: "dmy" });
  assert.deepEqual(
    await hub.products.importCsv("id,lot,NETWEIGHT\n0042,7,\nnew,8,\n42,,2.5E-03", { text: "lot" }),
    {
      created: 1,
      updated: 2,
    },
  );
  assert.deepEqual(await hub.products.get("0042"), {
    id: "0042",
    name: "Crème",
    attributes: { netWeight: 1234.5, Zip: "01234", Expires: "2026-02-01", Cold: true, lot: "7" },
  });
  assert.deepEqual((await hub.products.get("42")).attributes, { netWeight: 0.0025, Zip: "99999" });
});

test("a CSV with problems names each by its line, and stores nothing", async (t) => {
  const { hub } = await information(t);
  const rows = [
    "good,,1,2026-01-01",
    ",,2,",
    "good,,3,",
    "8.06141E+13,,4,",
    'e,,"1,5",',
    "f,,6,01/02/2026",
    "g,acme,7,",
    "Total,,30,",
  ];
  const error = await hub.products.importCsv(`id,manufacturer,n,day\n${rows.join("\n")}`).catch((it) => it);
  const expected = [
    /^Nothing/,
    /:3: .*missing/,
    /:4: .*line 2/,
    /:5: .*rounded/,
    /:6: .*decimal=/,
    /:7: .*dates=/,
    /:8: .*"acme"/,
    /:9: .*footer/,
  ];
  const lines = error.message.split("\n");
  assert.equal(lines.length, expected.length, error.message);
  for (const [index, pattern] of expected.entries()) assert.match(lines[index], pattern);
  assert.deepEqual(await ids(hub.products.find()), []);
  await assert.rejects(hub.products.importCsv("PK\x03\x04"), /workbook/);
});

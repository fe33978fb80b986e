// Records as rows: their own, and those that the EPCIS queries read.
import { masterKey } from "../../store/master-data.ts";
import { insertRows, type Sql } from "../../store/sql.ts";
import { momentOf } from "../fields.ts";
import { containerTypeUri, itemUri, organizationUri, placeUri, productUri } from "../names.ts";
import { forKeys, upsertRows } from "../rows.ts";
import { type AttributeValue, type Entry, type Kind, referencesOf } from "./model.ts";

const VTYPE = "urn:epcglobal:epcis:vtype:";

const NAMING: Record<Kind, { vocabulary: string; uriOf(id: string): string }> = {
  products: { vocabulary: `${VTYPE}EPCClass`, uriOf: productUri },
  units: { vocabulary: "urn:readpoint:vtype:Unit", uriOf: itemUri },
  organizations: { vocabulary: `${VTYPE}SourceDest`, uriOf: organizationUri },
  sensors: { vocabulary: `${VTYPE}ReadPoint`, uriOf: placeUri },
  locations: { vocabulary: `${VTYPE}BusinessLocation`, uriOf: placeUri },
  "container-types": { vocabulary: "urn:readpoint:vtype:ContainerType", uriOf: containerTypeUri },
};

/** The same for every spelling of an id. */
export function recordKey(kind: Kind, id: string): string {
  return masterKey(NAMING[kind].uriOf(id));
}

/** Records by their keys. */
export type Entries = Map<string, Entry>;

export async function loadRecords(sql: Sql, kind: Kind, keys: Iterable<string>): Promise<Entries> {
  const rows = await forKeys<{ id: string; body: string }>(
    sql,
    (list) => `SELECT id, body FROM records WHERE kind = ? AND id IN ${list}`,
    [kind],
    keys,
  );
  return new Map(rows.map(({ id, body }) => [id, JSON.parse(body)]));
}

export async function saveRecords(sql: Sql, kind: Kind, entries: Entries): Promise<void> {
  const { vocabulary, uriOf } = NAMING[kind];
  const all = [...entries];
  await clear(sql, kind, [...entries.keys()]);
  const records = all.map(([id, entry]) => ({ kind, id, body: JSON.stringify(entry) }));
  await insertRows(sql, "records", records);
  const values = all.flatMap(([id, entry]) => valueRows(kind, id, entry));
  await insertRows(sql, "record_values", values);
  const members = all.map(([id, entry]) => ({ vocabulary, id, uri: uriOf(entry.id) }));
  await upsertRows(sql, "master_data", members, "DO NOTHING");
  await publish(sql, [...entries.keys()]);
}

export async function removeRecord(sql: Sql, kind: Kind, key: string): Promise<void> {
  await clear(sql, kind, [key]);
  await publish(sql, [key]);
}

async function clear(sql: Sql, kind: Kind, keys: string[]): Promise<void> {
  for (const table of ["records", "record_values"]) {
    await forKeys(sql, (list) => `DELETE FROM ${table} WHERE kind = ? AND id IN ${list}`, [kind], keys);
  }
  const member = (list: string) => `DELETE FROM master_data WHERE vocabulary = ? AND id IN ${list}`;
  await forKeys(sql, member, [NAMING[kind].vocabulary], keys);
}

/** A sensor and a location may share an id. The EPCIS queries then see the attributes of both. */
async function publish(sql: Sql, keys: string[]): Promise<void> {
  const statements = [
    (list: string) => `DELETE FROM master_attributes WHERE id IN ${list}`,
    (list: string) => `DELETE FROM master_children WHERE child IN ${list}`,
    (list: string) => `
      INSERT INTO master_attributes (id, name, text_value, number_value)
      SELECT id, spelling, text_value, number_value FROM record_values WHERE id IN ${list} AND name <> 'id'
      ORDER BY kind ON CONFLICT DO NOTHING`,
    (list: string) => `
      INSERT INTO master_children (parent, child)
      SELECT target, id FROM record_values
      WHERE id IN ${list} AND name IN ('parent', 'location') AND target <> id ON CONFLICT DO NOTHING`,
  ];
  for (const statement of statements) await forKeys(sql, statement, [], keys);
}

const DECIMAL = /^[+-]?\d{1,15}(?:\.\d+)?$/;

/** A value in each form that it can be compared in. */
function formsOf(value: AttributeValue) {
  const text = String(value);
  const time = momentOf(text);
  return {
    text_value: text,
    number_value: typeof value === "number" || DECIMAL.test(text) ? Number(value) : null,
    time_value: Number.isNaN(time) ? null : time,
  };
}

function valueRows(kind: Kind, id: string, { attributes, ...fields }: Entry) {
  const targets = new Map<string, Kind>(referencesOf(kind));
  return Object.entries({ ...attributes, ...fields }).flatMap(([name, value]) => {
    if (value === undefined) return [];
    const targetKind = targets.get(name);
    const target = targetKind ? recordKey(targetKind, String(value)) : null;
    return { id, kind, name: name.toLowerCase(), spelling: name, ...formsOf(value), target };
  });
}

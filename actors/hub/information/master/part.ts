import { quote, ReadpointError } from "../../../../drivers/errors.ts";
import { definePart } from "../../store/part.ts";
import type { Sql } from "../../store/sql.ts";
import { Refusal } from "../rows.ts";
import { findRecords, type Search } from "./find.ts";
import { readSheet, storeSheet, type Upload } from "./import.ts";
import { checkUnused, faultsOf } from "./integrity.ts";
import type { Entry, Kind } from "./model.ts";
import { loadRecords, recordKey, removeRecord, saveRecords } from "./records.ts";

interface Named {
  kind: Kind;
  id: string;
}

export const records = definePart({
  tables: ({ bytewiseText, indexOnly }) => `
    -- id is the key that all spellings share. body is the record as it was given.
    CREATE TABLE records (
      kind TEXT NOT NULL,
      id ${bytewiseText} NOT NULL,
      body TEXT NOT NULL,
      PRIMARY KEY (kind, id)
    );

    -- Each field and attribute, in the forms that it compares in. target is the id that a reference names.
    -- name is spelling in lower case.
    CREATE TABLE record_values (
      id ${bytewiseText} NOT NULL,
      kind TEXT NOT NULL,
      name TEXT NOT NULL,
      spelling TEXT NOT NULL,
      text_value ${bytewiseText} NOT NULL,
      number_value DOUBLE PRECISION,
      time_value BIGINT,
      target ${bytewiseText},
      PRIMARY KEY (id, kind, name)
    ) ${indexOnly};
    CREATE INDEX record_values_by_text ON record_values (kind, name, text_value);
    CREATE INDEX record_values_by_number ON record_values (kind, name, number_value)
      WHERE number_value IS NOT NULL;
    CREATE INDEX record_values_by_time ON record_values (kind, name, time_value) WHERE time_value IS NOT NULL;
    CREATE INDEX record_values_by_target ON record_values (kind, name, target) WHERE target IS NOT NULL;
    CREATE INDEX master_children_by_child ON master_children (child);`,

  // Writes take turns with those of every process, so two of them cannot close a loop between them.
  methods: ({ database, write }) => ({
    getRecord: (named: Named) => existing(database, named),
    findRecords: (search: Search) => findRecords(database, search),

    createRecord: ({ kind, entry }: { kind: Kind; entry: Entry }) =>
      write(async (sql) => {
        const [twin] = (await loadRecords(sql, kind, [recordKey(kind, entry.id)])).values();
        if (twin) throw new Refusal("exists", `${quote(twin.id)} is among the ${kind}. Update it instead.`);
        return save(sql, kind, entry);
      }),

    updateRecord: ({ kind, id, fields }: Named & { fields: Partial<Entry> }) =>
      write(async (sql) => {
        const old = await existing(sql, { kind, id });
        if (recordKey(kind, fields.id ?? id) !== recordKey(kind, id)) {
          const message = `The id ${quote(id)} cannot become ${quote(fields.id)}. Create another record.`;
          throw new ReadpointError("invalid", message);
        }
        return save(sql, kind, { ...fields, id: fields.id ?? old.id });
      }),

    deleteRecord: ({ kind, id }: Named) =>
      write(async (sql) => {
        await existing(sql, { kind, id });
        await checkUnused(sql, kind, recordKey(kind, id), id);
        await removeRecord(sql, kind, recordKey(kind, id));
      }),

    async importRecords(upload: Upload) {
      const sheet = readSheet(upload);
      return write((sql) => storeSheet(sql, upload.kind, sheet));
    },
  }),
});

async function existing(sql: Sql, { kind, id }: Named): Promise<Entry> {
  const [entry] = (await loadRecords(sql, kind, [recordKey(kind, id)])).values();
  if (entry) return entry;
  throw new ReadpointError("not-found", `${quote(id)} is not among the ${kind}. /api/${kind} lists them.`);
}

async function save(sql: Sql, kind: Kind, { id, attributes = {}, ...fields }: Entry): Promise<Entry> {
  const entry = { id, ...fields, attributes };
  const entries = new Map([[recordKey(kind, id), entry]]);
  const [fault] = await faultsOf(sql, kind, entries);
  if (fault) throw fault[1];
  await saveRecords(sql, kind, entries);
  return entry;
}

// A reference names a record that exists, and no location lies within itself.
import { quote, ReadpointError } from "../../../../drivers/errors.ts";
import type { Sql } from "../../store/sql.ts";
import { Refusal } from "../rows.ts";
import { KINDS, type Kind, referencesOf } from "./model.ts";
import { type Entries, loadRecords, recordKey } from "./records.ts";

const DEEPEST = 64;

/** What is wrong with each record that has a fault, were all of them saved. */
export async function faultsOf(sql: Sql, kind: Kind, entries: Entries): Promise<[string, ReadpointError][]> {
  const faults: [string, ReadpointError][] = [];
  for (const [field, target] of referencesOf(kind)) {
    const wanted = [...entries].flatMap(([key, { [field]: id }]) =>
      id === undefined ? [] : { key, id, targetKey: recordKey(target, id) },
    );
    const targetKeys = wanted.map(({ targetKey }) => targetKey);
    const known = await loadRecords(sql, target, targetKeys);
    for (const { key, id, targetKey } of wanted) {
      if (known.has(targetKey) || (target === kind && entries.has(targetKey))) continue;
      const message = `The ${field} ${quote(id)} is not among the ${target}. Add it first.`;
      faults.push([key, new ReadpointError("invalid", message)]);
    }
  }
  return kind === "locations" ? faults.concat(await loopsOf(sql, entries)) : faults;
}

async function loopsOf(sql: Sql, entries: Entries): Promise<[string, ReadpointError][]> {
  const parents = new Map<string, string | undefined>();
  for (let level = entries; level.size > 0; ) {
    for (const [key, { parent }] of level) parents.set(key, parent && recordKey("locations", parent));
    const above = [...level.keys()].flatMap((key) => parents.get(key) ?? []);
    const unseen = above.filter((key) => !parents.has(key));
    level = await loadRecords(sql, "locations", unseen);
  }

  const faults: [string, ReadpointError][] = [];
  for (const [key, { id, parent }] of entries) {
    let above = parents.get(key);
    for (let depth = 1; above !== undefined && above !== key && depth < DEEPEST; depth++) {
      above = parents.get(above);
    }
    if (above === undefined) continue;
    const trouble =
      above === key ? "would lie within itself" : `would lie in a loop, or over ${DEEPEST} deep`;
    const message = `With the parent ${quote(parent)}, ${quote(id)} ${trouble}. Choose another parent.`;
    faults.push([key, new Refusal("loop", message)]);
  }
  return faults;
}

export async function checkUnused(sql: Sql, kind: Kind, key: string, id: string): Promise<void> {
  for (const user of KINDS) {
    for (const [field] of referencesOf(user).filter(([, target]) => target === kind)) {
      const [row] = await sql.query<{ id: string }>(
        "SELECT id FROM record_values WHERE kind = ? AND name = ? AND target = ? LIMIT 1",
        [user, field.toLowerCase(), key],
      );
      if (!row) continue;
      const example = quote((await loadRecords(sql, user, [row.id])).get(row.id)?.id);
      const message = `${quote(id)} is the ${field} of ${user} such as ${example}. Change or delete those first.`;
      throw new Refusal("in-use", message);
    }
  }
}

import type { Vocabulary } from "../events/document.ts";
import { indexable } from "../events/identity.ts";
import { masterKey } from "./master-data.ts";
import { insertMissing, type Sql } from "./sql.ts";

/** Takes in a document's master data. It adds children and attributes, and replaces an attribute's value. */
export async function saveVocabularies(sql: Sql, vocabularies: readonly Vocabulary[]): Promise<void> {
  for (const { type, vocabularyElementList = [] } of vocabularies) {
    const elements = vocabularyElementList.map((element) => ({ ...element, key: masterKey(element.id) }));
    const members = elements.map(({ key, id }) => ({ vocabulary: indexable(type), id: key, uri: id }));
    await insertMissing(sql, "master_data", members);
    const links = elements.flatMap(({ key, children = [] }) =>
      children.map((child) => ({ parent: key, child: masterKey(child) })),
    );
    await insertMissing(sql, "master_children", links);

    for (const { key, attributes = [] } of elements) {
      for (const { id: name, attribute: value = "" } of attributes) {
        await sql.query(
          `INSERT INTO master_attributes (id, name, text_value, number_value) VALUES (?, ?, ?, ?)
           ON CONFLICT (id, name) DO UPDATE SET text_value = excluded.text_value, number_value = excluded.number_value`,
          [
            key,
            indexable(name),
            typeof value === "string" ? value : JSON.stringify(value),
            typeof value === "number" ? value : null,
          ],
        );
      }
    }
  }
}

import { type Condition, joined, type Sql } from "../../store/sql.ts";
import { momentOf, type Page, type Paging } from "../fields.ts";
import { keyAfter, paged } from "../rows.ts";
import { type AttributeValue, type Criterion, type Entry, type Kind, referencesOf } from "./model.ts";
import { recordKey } from "./records.ts";

export interface Search extends Paging {
  kind: Kind;
  where: Criterion[];
}

const SIGNS = { eq: "=", ne: "<>", lt: "<", le: "<=", gt: ">", ge: ">=" };
const LAST_CHARACTER = "\u{10FFFF}";
/** Past this many matches, walking the records in order fills a page sooner than sorting the matches. */
const MANY_MATCHES = 2000;

export async function findRecords(sql: Sql, { kind, where, limit, after }: Search): Promise<Page<Entry>> {
  const conditions = [{ text: "kind = ? AND id > ?", values: [kind, keyAfter(after)] }] as Condition[];
  for (const criterion of where) {
    conditions.push(
      await conditionOf(sql, kind, { ...criterion, attribute: criterion.attribute.toLowerCase() }),
    );
  }
  const { text, values } = joined("AND", conditions);
  const rows = await sql.query<{ id: string; body: string }>(
    `SELECT id, body FROM records WHERE ${text} ORDER BY id LIMIT ?`,
    [...values, limit + 1],
  );
  const page = paged(rows, limit, ({ id }) => id);
  return { ...page, results: page.results.map(({ body }) => JSON.parse(body)) };
}

async function conditionOf(sql: Sql, kind: Kind, criterion: Criterion): Promise<Condition> {
  const named = { text: "kind = ? AND name = ?", values: [kind, criterion.attribute] };
  const { text, values } = joined("AND", [named, ...testsOf(kind, criterion)]);
  const matches = `SELECT id FROM record_values WHERE ${text}`;
  // The test stands outside the WHERE, or SQLite might walk the index of values for each record.
  const own = `(SELECT CASE WHEN ${text} THEN 1 END FROM record_values
    WHERE record_values.id = records.id AND record_values.kind = records.kind AND name = ?)`;
  const ownValues = [...values, criterion.attribute];
  if (criterion.op === "exists" && !criterion.value) return { text: `${own} IS NULL`, values: ownValues };
  const beyond = await sql.query(`${matches} LIMIT 1 OFFSET ?`, [...values, MANY_MATCHES]);
  if (beyond.length > 0) return { text: `${own} IS NOT NULL`, values: ownValues };
  return { text: `id IN (${matches})`, values };
}

function testsOf(kind: Kind, { attribute, op, value }: Criterion): Condition[] {
  if (op === "exists") return [];
  if (op === "startsWith") {
    return [
      { text: "text_value >= ? AND text_value < ?", values: [`${value}`, `${value}${LAST_CHARACTER}`] },
    ];
  }
  const sign = SIGNS[op === "in" ? "eq" : op];
  const target =
    attribute === "id" ? kind : referencesOf(kind).find(([field]) => field.toLowerCase() === attribute)?.[1];
  const compare = (operand: AttributeValue): Condition => {
    if (!target || !["=", "<>"].includes(sign)) return comparison(sign, operand);
    const column = attribute === "id" ? "record_values.id" : "target";
    return { text: `${column} ${sign} ?`, values: [recordKey(target, String(operand))] };
  };
  return [joined("OR", [value].flat().map(compare))];
}

/** The operand says how to compare: as a number, as a time, or as text. */
function comparison(sign: string, operand: AttributeValue): Condition {
  const time = momentOf(String(operand));
  const [column, value] =
    typeof operand === "number"
      ? ["number_value", operand]
      : Number.isNaN(time)
        ? ["text_value", String(operand)]
        : ["time_value", time];
  // A value of another type differs, though it is neither less nor greater.
  const orOtherType = sign === "<>" ? ` OR ${column} IS NULL` : "";
  return { text: `${column} ${sign} ?${orOtherType}`, values: [value] };
}

// Conditions on the `events` table, for the query parameters to choose from.
import { identityOf, prefixOf } from "../../events/identity.ts";
import { type Condition, joined, placeholders, type SqlValue } from "../sql.ts";
import type { Role } from "./rows.ts";
import { LAST } from "./values.ts";

/** Sorts after every character of a key. */
const PAST_PRINTABLE = "\x7f";

export type TimeColumn = "event_time" | "record_time" | "declaration_time";

/** A condition on a row of `events`, with what helps to find the rows that meet it. */
export interface Filter extends Condition {
  /** Statements that together select the `seq` of every match, and perhaps more, each straight from an index. */
  sources?: Condition[];
  /** The span of time that every match lies in. */
  span?: { column: TimeColumn; from: number; before: number };
}

/** Hides a condition from the planner, which must not pick an index for it. */
export function unplanned({ text, values }: Condition): Condition {
  return { text: `CASE WHEN ${text} THEN 1 ELSE 0 END = 1`, values };
}

export function among(column: string, values: readonly SqlValue[]): Condition {
  return { text: `${column} IN (${placeholders(values.length)})`, values: [...values] };
}

function seqsOf(table: string, { text, values }: Condition): Condition {
  return { text: `SELECT seq FROM ${table} WHERE ${text}`, values };
}

/** The event has a row in the table that meets the condition. */
export function hasRow(table: "identifiers" | "fields", { text, values }: Condition): Condition {
  // A subquery with a value, unlike EXISTS, is never turned into a join that starts from the matches.
  const row = `SELECT seq FROM ${table} WHERE ${table}.seq = events.seq AND (${text}) LIMIT 1`;
  return { text: `(${row}) IS NOT NULL`, values };
}

/** A condition on a column of `events` that has an index. */
export function indexed(condition: Condition): Filter {
  return { ...condition, sources: [seqsOf("events", condition)] };
}

export function during(column: TimeColumn, edges: { from?: number; before?: number }): Filter {
  const { from = Number.MIN_SAFE_INTEGER, before = Number.MAX_SAFE_INTEGER } = edges;
  return { text: `${column} >= ? AND ${column} < ?`, values: [from, before], span: { column, from, before } };
}

/** The event has, in one of these roles, one of these URIs in any spelling. */
export function holdsAny(roles: readonly Role[], uris: readonly string[]): Filter {
  const keys = uris.map((uri) => identityOf(uri).key);
  const condition = joined("AND", [among("identity", keys), among("role", roles)]);
  return { ...hasRow("identifiers", condition), sources: [seqsOf("identifiers", condition)] };
}

/** The event names, in one of these roles, something that one of the URIs or `idpat` patterns matches. */
export function namesAny(roles: readonly Role[], uris: readonly string[]): Filter {
  const exact = uris.filter((uri) => !prefixOf(uri));
  const filters = exact.length > 0 ? [holdsAny(roles, exact)] : [];
  const patterns = uris.flatMap((uri) => prefixOf(uri) ?? []);
  if (patterns.length > 0) {
    const rangeOf = (key: string) => ({
      text: "identity >= ? AND identity < ?",
      values: [key, key + PAST_PRINTABLE],
    });
    const matches = patterns.map(({ key, companyDigits }) => {
      if (companyDigits === null) return rangeOf(key);
      // The company 0614141 is not the company 06141411, though its keys start alike.
      const sameCompany = { text: "company_digits IS NULL OR company_digits = ?", values: [companyDigits] };
      return joined("AND", [rangeOf(key), sameCompany]);
    });
    filters.push({
      ...hasRow("identifiers", unplanned(joined("AND", [among("role", roles), joined("OR", matches)]))),
      sources: patterns.map(({ key }) => seqsOf("identifiers", rangeOf(key))),
    });
  }
  return { ...joined("OR", filters), sources: filters.flatMap(({ sources = [] }) => sources) };
}

export function fieldEquals(name: string, keys: readonly string[]): Filter {
  const condition = joined("AND", [among("name", [name]), among("value", keys)]);
  return { ...hasRow("fields", condition), sources: [seqsOf("fields", condition)] };
}

/** Without a range, the event only needs to have the field. */
export function fieldWithin(name: string, [from, before] = ["", LAST]): Filter {
  const named = among("name", [name]);
  const range = { text: "value >= ? AND value < ?", values: [from, before] };
  return {
    ...hasRow("fields", joined("AND", [named, unplanned(range)])),
    sources: [seqsOf("fields", joined("AND", [named, range]))],
  };
}

/** The place in a column is one of these, or lies within one at any depth, by master data. */
export function withinAny(column: "read_point" | "biz_location", keys: readonly string[]): Filter {
  const roots = among("parent", keys);
  const descendants = `
    WITH RECURSIVE below (id) AS (
      SELECT child FROM master_children WHERE ${roots.text}
      UNION SELECT child FROM master_children JOIN below ON parent = below.id
    ) SELECT id FROM below`;
  const ways = [among(column, keys), { text: `${column} IN (${descendants})`, values: roots.values }];
  return { ...joined("OR", ways), sources: ways.map((way) => seqsOf("events", way)) };
}

/** By master data, what `key` names has one of these attributes, with one of the values if any are given. */
export function hasAttribute(key: string, names: readonly string[], values?: Condition): Condition {
  const wanted = joined("AND", [among("attribute.name", names), ...(values ? [values] : [])]);
  const row = `SELECT 1 FROM master_attributes AS attribute WHERE attribute.id = ${key} AND ${wanted.text} LIMIT 1`;
  return { text: `(${row}) IS NOT NULL`, values: wanted.values };
}

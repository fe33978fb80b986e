// Conditions on the `events` table, for the query parameters to choose from.
import { identityOf, prefixOf } from "../../events/identity.ts";
import { type Condition, joined, placeholders, type Sql } from "../sql.ts";
import type { Role } from "./rows.ts";

/** Sorts after every character of a key. */
const PAST_PRINTABLE = "\x7f";

/** Past this many matches, walking the events in order fills a page sooner than sorting the matches. */
export const MANY_MATCHES = 10_000;

/** A condition on an event's own columns, or one that a row of its `identifiers` must meet. */
export type Filter = Condition | { identifier: Condition };

/** The event names, in one of these roles, something that one of the URIs or `idpat` patterns matches. */
export function namesAny(roles: readonly Role[], uris: readonly string[]): Filter {
  const inRole = { text: `role IN (${placeholders(roles.length)})`, values: [...roles] };
  return { identifier: joined("AND", [joined("OR", uris.map(identityMatches)), inRole]) };
}

/** Chooses how to apply a filter. SQLite cannot tell by itself one item from a company's millions. */
export async function conditionOf(sql: Sql, filter: Filter): Promise<Condition> {
  if (!("identifier" in filter)) return filter;
  const { text, values } = filter.identifier;
  const matches = `SELECT seq FROM identifiers WHERE ${text}`;
  const beyond = await sql.query(`${matches} LIMIT 1 OFFSET ?`, [...values, MANY_MATCHES]);
  if (beyond.length === 0) return { text: `seq IN (${matches})`, values };
  // A subquery with a value, unlike EXISTS, is never turned into a join that starts from the matches.
  return { text: `(${matches} AND identifiers.seq = events.seq LIMIT 1) IS NOT NULL`, values };
}

function identityMatches(uri: string): Condition {
  const prefix = prefixOf(uri);
  if (!prefix) return { text: "identity = ?", values: [identityOf(uri).key] };
  const range = { text: "identity >= ? AND identity < ?", values: [prefix.key, prefix.key + PAST_PRINTABLE] };
  if (prefix.companyDigits === null) return range;
  // The company 0614141 is not the company 06141411, though its keys start alike.
  const sameCompany = "company_digits IS NULL OR company_digits = ?";
  return joined("AND", [range, { text: sameCompany, values: [prefix.companyDigits] }]);
}

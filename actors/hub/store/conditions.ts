// Conditions on the `events` table, for the query parameters to choose from.
import { identityOf, prefixOf } from "../events/identity.ts";
import type { Role } from "./rows.ts";
import { type Condition, joined, placeholders } from "./sql.ts";

/** Sorts after every character of a key. */
const PAST_PRINTABLE = "\x7f";

/** The event names, in one of these roles, something that one of the URIs or `idpat` patterns matches. */
export function namesAny(roles: readonly Role[], uris: readonly string[]): Condition {
  const { text, values } = joined("OR", uris.map(identityMatches));
  return {
    text: `seq IN (SELECT seq FROM identifiers WHERE (${text}) AND role IN (${placeholders(roles.length)}))`,
    values: [...values, ...roles],
  };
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

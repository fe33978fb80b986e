import { PARTS } from "./parts.ts";
import type { Dialect } from "./sql.ts";

/** One script for each version of the schema. A released one never changes. */
export function migrations(dialect: Dialect): string[] {
  return [PARTS.map((part) => part.tables(dialect)).join("\n")];
}

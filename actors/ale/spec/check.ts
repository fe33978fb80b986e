import * as v from "valibot";
import type { ECSpec } from "../model.ts";
import { inspectSpec } from "./compile.ts";
import type { Findings } from "./problems.ts";
import { ecSpec, shapeProblems } from "./schema.ts";

/** What defining a spec in its JSON form would say of it. */
export function checkSpecJson(value: unknown): Findings & { spec?: ECSpec } {
  const { success, output } = v.safeParse(ecSpec, value);
  if (!success) return { problems: shapeProblems(ecSpec, value), warnings: [] };
  return { spec: output, ...inspectSpec(output) };
}

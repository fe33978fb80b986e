import { toJsonSchema } from "@valibot/to-json-schema";
import * as v from "valibot";
import { catalog } from "../../actors/catalog.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { suggest } from "../../drivers/suggest.ts";
import { supervisorKeys, workerKeys } from "../definitions/common.ts";
import { SUPERVISOR } from "../definitions/types.ts";
import type { ActorType } from "./operations.ts";

export function typeNames(): string[] {
  return [...Object.keys(catalog), SUPERVISOR];
}

/** Loads that type alone, since code that is loaded stays in memory. */
export async function describeType(type: string): Promise<ActorType> {
  if (type === SUPERVISOR) {
    const description = "Restarts the actors below it.";
    return { type, description, wired: false, settings: plain(supervisorKeys), common: plain(v.object({})) };
  }
  const load = Object.hasOwn(catalog, type) ? catalog[type] : undefined;
  if (!load) {
    const remedy = suggest(type, typeNames());
    throw new ReadpointError("not-found", `${quote(type)} is not a built-in type. ${remedy}`);
  }
  const { description, consumes, settings } = (await load()).default;
  return {
    type,
    description,
    wired: consumes.length > 0,
    settings: plain(settings),
    common: plain(workerKeys),
  };
}

/** JSON Schema cannot say what a parser accepts. That is left to `/api/revision/check`. */
function plain(schema: v.GenericSchema): Record<string, unknown> {
  return { ...toJsonSchema(schema, { errorMode: "ignore" }) };
}

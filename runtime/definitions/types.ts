import type { ActorDefinition, Catalog } from "../../actors/kit/define-actor.ts";
import { quote } from "../../drivers/errors.ts";
import { suggest } from "../../drivers/suggest.ts";
import type { Path, Problems } from "./problems.ts";
import { show, type Text } from "./values.ts";

export const SUPERVISOR = "supervisor";
export const MODULE_PATH = /\.(ts|mts|js|mjs)$/;

export interface ActorType {
  type: string;
  definition: ActorDefinition;
}

/**
 * Finds the definition that a `type` names. Returns nothing once it has listed why there is none. A module is
 * loaded within `heap`.
 */
export type FindType = (type: Text, path: Path, heap?: number) => Promise<ActorType | undefined>;

/** Built-in types, and modules through `findModule`. Without that, a tree can bring no code. */
export function typeFinder(catalog: Catalog, problems: Problems, findModule?: FindType): FindType {
  const types = Object.keys(catalog);
  return async (value, path, heap) => {
    if (findModule && MODULE_PATH.test(value.text)) return findModule(value, path, heap);
    const type = types.find((known) => known.toLowerCase() === value.text.toLowerCase());
    const load = type === undefined ? undefined : catalog[type];
    if (type !== undefined && load) return { type, definition: (await load()).default };
    const remedy = value.text.includes("/")
      ? `A module of your own is a file such as ${quote("./my-filter.ts")}, beside the tree file.`
      : suggest(value.text, [...types, SUPERVISOR]);
    problems.add(value, path, `${show(value)} is not an actor type. ${remedy}`);
    return undefined;
  };
}

/** Imports every type in a catalog. A gateway never does, since it loads only what its tree names. */
export async function loadCatalog(catalog: Catalog): Promise<Map<string, ActorDefinition>> {
  const types = new Map<string, ActorDefinition>();
  for (const [name, load] of Object.entries(catalog)) types.set(name, (await load()).default);
  return types;
}

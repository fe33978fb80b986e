// The part of a check that runs a definition's own code. For a module it happens in a worker.
import type { ActorDefinition, CheckContext } from "../../actors/kit/define-actor.ts";
import { messageOf } from "../../drivers/errors.ts";
import { checkKeys } from "./keys.ts";
import type { Path, Problems } from "./problems.ts";
import { keysOf } from "./schemas.ts";
import { type Valid, validate } from "./validate.ts";
import { type Mapping, without } from "./values.ts";

/** An actor as the tree file has it, without its `type` key. */
export interface Written {
  type: string;
  map: Mapping;
  path: Path;
  /** The keys that the runtime takes for itself. */
  reserved: readonly string[];
}

/** The map that it returns has its misspelt keys mended. */
export function checkSettings(
  { settings: schema }: ActorDefinition,
  { type, map: written, path, reserved }: Written,
  problems: Problems,
): { map: Mapping; settings?: Valid<unknown> } {
  const own = keysOf(schema);
  const map = own
    ? checkKeys(written, [...new Set([...own, ...reserved])], `a setting of ${type}`, path, problems)
    : written;
  return { map, settings: validate(schema, without(map, reserved), path, problems) };
}

export function runOwnCheck(
  definition: ActorDefinition,
  settings: Valid<unknown>,
  context: CheckContext,
): void {
  if (!definition.check) return;
  let found: ReturnType<typeof definition.check>;
  try {
    found = [...definition.check(settings.output, context)];
  } catch (error) {
    found = [{ path: [], message: messageOf(error) }];
  }
  for (const problem of found) settings.report(problem);
}

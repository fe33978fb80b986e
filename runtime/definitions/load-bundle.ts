import * as v from "valibot";
import type { ActorDefinition, CheckContext } from "../../actors/kit/define-actor.ts";
import type { RemoteDefinition } from "../supervision/spec.ts";
import type { Found, Outline } from "../workers/inside/inspect.ts";
import { inspect, type Loaded } from "../workers/inspector.ts";
import { DEFAULT_HEAP } from "../workers/protocol.ts";
import { type ModuleSettings, saveStandIn, standIn } from "../workers/stand-in.ts";
import { ModuleError } from "./bundle.ts";
import type { Written } from "./own-settings.ts";
import type { Problems } from "./problems.ts";
import type { Mapping } from "./values.ts";

/** A user's module as the main thread holds it: its text and its outline, but nothing that it ran. */
export interface ModuleDefinition extends RemoteDefinition, Pick<Outline, "chart"> {
  code: string;
}

export interface ModuleCheck {
  /** With its misspelt keys mended. */
  map: Mapping;
  /** Absent once it is listed why. */
  settings?: { output: ModuleSettings };
  /** Runs the module's own `check`. */
  check?(context: CheckContext): Promise<unknown>;
}

export function isModuleDefinition(definition: ActorDefinition): definition is ModuleDefinition {
  return definition.logic === standIn;
}

/** Turns what `bundleModule` made into a definition, or throws a `ModuleError`. The code runs only in workers. */
export async function loadBundle(code: string, heap = DEFAULT_HEAP): Promise<ModuleDefinition> {
  const outline = await inspect(code, heap, (loaded) => loaded.outline);
  return { ...outline, code, remote: true, settings: v.unknown(), logic: standIn, save: saveStandIn };
}

/** Checks one actor's settings against its module's schema, and lists the same problems as for a built-in type. */
export async function checkModuleSettings(
  { code }: ModuleDefinition,
  heap: number,
  written: Written,
  problems: Problems,
): Promise<ModuleCheck> {
  async function ask<Result>(question: (loaded: Loaded) => Promise<Found<Result>>, context?: CheckContext) {
    try {
      const found = await inspect(code, heap, question, context);
      for (const problem of found.problems) problems.add(problem, problem.path, problem.message);
      return found.result;
    } catch (error) {
      if (!(error instanceof ModuleError)) throw error;
      problems.add(
        written.map,
        written.path,
        `${written.type} failed to check its settings. ${error.message}`,
      );
      return undefined;
    }
  }

  const valid = await ask(({ worker, id }) => worker.request("validate", id, written));
  if (valid?.input === undefined) return { map: valid?.map ?? written.map };
  const check = (context: CheckContext) => {
    const { hasMqtt, hasHttp, readers } = context;
    // Others' settings hold secrets, and functions that cannot cross to a worker.
    const actors = new Map([...context.actors].map(([name, { type, kind }]) => [name, { type, kind }]));
    return ask(
      ({ worker, id }) => worker.request("check", id, written, { hasMqtt, hasHttp, readers, actors }),
      context,
    );
  };
  return {
    map: valid.map,
    settings: { output: { code, heap, input: valid.input } },
    ...(valid.hasCheck && { check }),
  };
}

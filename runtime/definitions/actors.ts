import type { CheckContext } from "../../actors/kit/define-actor.ts";
import { type ChildSpec, ROOT, type SupervisorSpec, supervisor, worker } from "../supervision/spec.ts";
import { keepingInspector } from "../workers/inspector.ts";
import { type Declared, declareActors } from "./declarations.ts";
import type { FindFile } from "./fingerprint.ts";
import { resolveNames, type Sources } from "./names.ts";
import type { Problems } from "./problems.ts";
import type { FindType } from "./types.ts";
import type { Value } from "./values.ts";
import { checkWires } from "./wires.ts";

/** What an `actors` section needs to know of the gateway around it. */
export interface Surroundings extends Omit<CheckContext, "readers" | "actors"> {
  findType: FindType;
  findFile: FindFile;
}

/** Checks an `actors` section whole. The specs are complete only if `problems` stays empty. */
export function checkActors(
  section: Value,
  surroundings: Surroundings,
  problems: Problems,
): Promise<SupervisorSpec> {
  return keepingInspector(() => checkSection(section, surroundings, problems));
}

async function checkSection(
  section: Value,
  surroundings: Surroundings,
  problems: Problems,
): Promise<SupervisorSpec> {
  const { findType, findFile, ...context } = surroundings;
  const declared = await declareActors(section, findType, findFile, problems);
  const sources = resolveNames(declared, problems);
  checkWires(sources, problems);

  const workers = [...sources.keys()];
  // An actor of an unknown type may be a reader, and checks that name it should not fail as well.
  const readers = workers.filter(({ definition }) => (definition?.kind ?? "reader") === "reader");
  const groupsByReader = new Map(readers.map((reader) => [reader.name, groupsOf(reader)]));
  const actors = new Map(
    workers.map(({ name, type, definition, settings }) => [
      name,
      { type, kind: definition?.kind, settings: settings?.output },
    ]),
  );
  for (const actor of workers) await actor.check?.({ ...context, readers: groupsByReader, actors });

  return supervisor({ name: ROOT, children: specsOf(declared, sources) });
}

function groupsOf({ groups }: Declared): string[] {
  return [...new Set(groups.map(({ text }) => text))];
}

function specsOf(actors: readonly Declared[], sources: Sources): ChildSpec[] {
  return actors.flatMap((actor): ChildSpec[] => {
    const shared = { name: actor.name, groups: groupsOf(actor) };
    if (actor.role === "supervisor") {
      return [supervisor({ ...actor.flags, ...shared, children: specsOf(actor.children, sources) })];
    }
    const { type, definition, settings, flags, prints } = actor;
    if (!type || !definition || !settings) return [];
    const from = (sources.get(actor) ?? []).flatMap(({ kind, written, senders }) =>
      kind === "supervisor" ? senders.map(({ name }) => name) : [written.text],
    );
    return [
      worker({
        ...flags,
        ...shared,
        ...prints,
        type,
        definition,
        settings: settings.output,
        from: [...new Set(from)],
      }),
    ];
  });
}

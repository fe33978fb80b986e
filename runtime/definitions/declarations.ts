import type * as v from "valibot";
import type { CheckContext } from "../../actors/kit/define-actor.ts";
import { quote } from "../../drivers/errors.ts";
import { closest } from "../../drivers/suggest.ts";
import { DEFAULT_HEAP } from "../workers/protocol.ts";
import { moduleKeys, nameProblem, supervisorKeys, workerKeys } from "./common.ts";
import { type FindFile, type Prints, pinSettings } from "./fingerprint.ts";
import { checkKeys } from "./keys.ts";
import { checkModuleSettings, isModuleDefinition } from "./load-bundle.ts";
import { checkSettings, runOwnCheck } from "./own-settings.ts";
import type { Path, Position, Problems } from "./problems.ts";
import { LIMITS } from "./syntax.ts";
import { type ActorType, type FindType, MODULE_PATH, SUPERVISOR } from "./types.ts";
import { validate } from "./validate.ts";
import {
  type Entry,
  entryOf,
  itemsOf,
  type Mapping,
  only,
  show,
  type Text,
  type Value,
  without,
} from "./values.ts";

interface Named {
  name: string;
  path: Path;
  at: Position;
  /** With those that a reader inherits. */
  groups: Text[];
}

/** An actor as far as it could be understood. Whatever is absent has its problem listed. */
export interface DeclaredWorker extends Named, Partial<ActorType> {
  role: "worker";
  from?: Entry;
  flags?: v.InferOutput<typeof workerKeys>;
  settings?: { output: unknown };
  prints?: Prints;
  /** Lists what the definition's own `check` finds. */
  check?(context: CheckContext): unknown;
}

export interface DeclaredSupervisor extends Named {
  role: "supervisor";
  flags?: v.InferOutput<typeof supervisorKeys>;
  children: Declared[];
}

export type Declared = DeclaredWorker | DeclaredSupervisor;

const WORKER_KEYS = Object.keys(workerKeys.entries);
const MODULE_KEYS = Object.keys(moduleKeys.entries);
const SUPERVISOR_KEYS = Object.keys(supervisorKeys.entries);

export function everyone(actors: readonly Declared[]): Declared[] {
  return actors.flatMap((actor) =>
    actor.role === "worker" ? [actor] : [actor, ...everyone(actor.children)],
  );
}

function groupsIn(map: Mapping): Text[] {
  const value = entryOf(map, "groups")?.value;
  return value ? itemsOf(value).filter((item) => item.kind === "text") : [];
}

/** Checks each actor of an `actors` section by itself: its name, its type and its settings. */
export function declareActors(
  section: Value,
  findType: FindType,
  findFile: FindFile,
  problems: Problems,
): Promise<Declared[]> {
  let count = 0;

  async function declareAll(value: Value, path: Path, inherited: Text[]): Promise<Declared[]> {
    if (value.kind === "empty" || value.kind === "broken") return [];
    if (value.kind !== "map") {
      // Going on would report every wire to these actors as well.
      throw problems.fatal(
        value,
        path,
        `Actors go in a map, not ${show(value)}. Write each as "name: { type: … }", with no dash.`,
      );
    }
    const actors: Declared[] = [];
    for (const entry of value.entries) actors.push(await declare(entry, [...path, entry.key], inherited));
    return actors;
  }

  async function declare(entry: Entry, path: Path, inherited: Text[]): Promise<Declared> {
    if (++count > LIMITS.actors) {
      throw problems.fatal(
        entry,
        [],
        `The tree has more than ${LIMITS.actors} actors. Split it between gateways.`,
      );
    }
    const badName = nameProblem(entry.key);
    if (badName) problems.add(entry, path.slice(0, -1), badName);
    const named = { name: entry.key, path, at: entry };
    const map = entry.value;
    if (map.kind !== "map") {
      if (map.kind !== "broken") {
        problems.add(
          entry,
          path,
          "An actor is a map. Write { type: … }, or indent its settings below its name.",
        );
      }
      return { role: "worker", ...named, groups: [] };
    }

    const typeEntry =
      entryOf(map, "type") ?? map.entries.find(({ key }) => closest(key.split(":")[0] ?? "", ["type"]));
    const type = readType(typeEntry, map, path);
    const rest = without(map, [typeEntry?.key ?? "type"]);
    if (type?.text.toLowerCase() === SUPERVISOR) return declareSupervisor(named, rest, inherited);
    const own = type && MODULE_PATH.test(type.text) ? only(rest, MODULE_KEYS) : undefined;
    const heap = (own && validate(moduleKeys, own, path, problems)?.output.heap) ?? DEFAULT_HEAP;
    const found = type && (await findType(type, [...path, "type"], heap));
    if (found) return declareWorker(named, found, rest, inherited, heap);
    if (entryOf(map, "children")) return declareSupervisor(named, rest, inherited);
    const flags = validate(workerKeys, only(map, WORKER_KEYS), path, problems)?.output;
    return {
      role: "worker",
      ...named,
      flags,
      from: entryOf(map, "from"),
      groups: [...inherited, ...groupsIn(map)],
    };
  }

  function readType(entry: Entry | undefined, map: Mapping, path: Path): Text | undefined {
    if (!entry) {
      const example = entryOf(map, "children") ? SUPERVISOR : "reader.llrp";
      problems.add(map, path, `"type" is missing. Add one, such as ${quote(example)}.`);
      return undefined;
    }
    const value = checkKeys({ ...map, entries: [entry] }, ["type"], "a setting", path, problems).entries[0]
      ?.value;
    if (value?.kind === "text") return value;
    if (value && value.kind !== "broken") {
      problems.add(value, [...path, "type"], 'Give the type as one word, such as "reader.llrp".');
    }
    return undefined;
  }

  async function declareSupervisor(
    named: Omit<Named, "groups">,
    written: Mapping,
    inherited: Text[],
  ): Promise<Declared> {
    const { path } = named;
    const map = checkKeys(
      written,
      [...SUPERVISOR_KEYS, "children"],
      "a setting of a supervisor",
      path,
      problems,
    );
    const flags = validate(supervisorKeys, without(map, ["children"]), path, problems)?.output;
    const groups = groupsIn(map);
    const below = entryOf(map, "children")?.value;
    if (!below) problems.add(map, path, '"children" is missing. Add it, with the actors to supervise.');
    const children = below ? await declareAll(below, [...path, "children"], [...inherited, ...groups]) : [];
    return { role: "supervisor", ...named, groups, flags, children };
  }

  async function declareSettings(
    { type, definition }: ActorType,
    map: Mapping,
    path: Path,
    heap: number,
  ): Promise<{ map: Mapping } & Pick<DeclaredWorker, "settings" | "check">> {
    if (isModuleDefinition(definition)) {
      const written = { type, map, path, reserved: [...WORKER_KEYS, ...MODULE_KEYS] };
      return checkModuleSettings(definition, heap, written, problems);
    }
    const checked = checkSettings(definition, { type, map, path, reserved: WORKER_KEYS }, problems);
    const { settings } = checked;
    return { ...checked, check: settings && ((context) => runOwnCheck(definition, settings, context)) };
  }

  async function declareWorker(
    named: Omit<Named, "groups">,
    found: ActorType,
    written: Mapping,
    inherited: Text[],
    heap: number,
  ): Promise<Declared> {
    const { path } = named;
    const { definition } = found;
    const pinned = await pinSettings(found, { map: written, path, heap }, findFile, problems);
    const { map, ...checked } = await declareSettings(found, pinned.map, path, heap);
    return {
      role: "worker",
      ...named,
      ...found,
      from: entryOf(map, "from"),
      groups: [...(definition.kind === "reader" ? inherited : []), ...groupsIn(map)],
      flags: validate(workerKeys, only(map, WORKER_KEYS), path, problems)?.output,
      ...checked,
      prints: pinned.prints,
    };
  }

  return declareAll(section, ["actors"], []);
}

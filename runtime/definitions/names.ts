import { quote } from "../../drivers/errors.ts";
import { suggest } from "../../drivers/suggest.ts";
import { type Declared, type DeclaredWorker, everyone } from "./declarations.ts";
import type { Problems } from "./problems.ts";
import { itemsOf, show, type Text } from "./values.ts";

/** One name in a `from`, and who stands behind it. */
export interface Source {
  written: Text;
  kind: "actor" | "group" | "supervisor";
  /** Empty when the name has a problem. */
  senders: readonly DeclaredWorker[];
}

export type Sources = ReadonlyMap<DeclaredWorker, readonly Source[]>;

/** An actor of an unknown type gets the benefit of the doubt. */
function mayBeReader(actor: Declared): actor is DeclaredWorker {
  return actor.role === "worker" && (actor.definition?.kind ?? "reader") === "reader";
}

/** Checks that every name means one thing, and finds what each `from` refers to. */
export function resolveNames(roots: readonly Declared[], problems: Problems): Sources {
  const all = everyone(roots);
  const actors = new Map<string, Declared>();
  const groups = new Map<string, Set<DeclaredWorker>>();
  const ambiguous = new Set<string>();

  for (const actor of all) {
    const first = actors.get(actor.name);
    if (first) {
      ambiguous.add(actor.name);
      const message = `${quote(actor.name)} already names the actor on line ${first.at.line}. Names are unique across the tree, so rename one.`;
      problems.add(actor.at, actor.path, message);
    } else {
      actors.set(actor.name, actor);
    }
  }
  for (const actor of all) {
    for (const group of actor.groups) {
      const namesake = actors.get(group.text);
      if (namesake && !groups.has(group.text)) {
        ambiguous.add(group.text);
        const message = `The group ${show(group)} is named like the actor on line ${namesake.at.line}. Rename one.`;
        problems.add(group, [...actor.path, "groups"], message);
      }
      const members = groups.get(group.text) ?? new Set();
      groups.set(group.text, actor.role === "worker" ? members.add(actor) : members);
    }
  }

  function resolve(written: Text, receiver: DeclaredWorker): Source {
    const actor = actors.get(written.text);
    const members = groups.get(written.text);
    const path = [...receiver.path, "from"];
    if (ambiguous.has(written.text)) return { written, kind: "actor", senders: [] };
    if (actor?.role === "worker") return { written, kind: "actor", senders: [actor] };
    const senders = actor ? everyone(actor.children).filter(mayBeReader) : [...(members ?? [])];
    const kind = actor ? "supervisor" : "group";
    if (!actor && !members) {
      const others = [...actors.keys(), ...groups.keys()].filter((name) => name !== receiver.name);
      const remedy = written.text.includes(",")
        ? "Write several names as a list: [a, b]."
        : suggest(written.text, others);
      problems.add(written, path, `No actor or group is named ${show(written)}. ${remedy}`);
    } else if (senders.length === 0) {
      problems.add(written, path, `The ${kind} ${show(written)} has no readers. Name the actors themselves.`);
    }
    return { written, kind, senders };
  }

  const sources = new Map<DeclaredWorker, Source[]>();
  for (const actor of all) {
    if (actor.role !== "worker") continue;
    const wired = actor.from && actor.definition?.consumes.length !== 0;
    const names = wired && actor.from ? itemsOf(actor.from.value) : [];
    sources.set(
      actor,
      names.flatMap((name) => (name.kind === "text" && name.text ? [resolve(name, actor)] : [])),
    );
  }
  return sources;
}

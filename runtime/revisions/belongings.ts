// What becomes of the tables, handover and outbox of an actor that a revision replaces or removes.
import { deserialize, serialize } from "node:v8";
import type { Store } from "../store/store.ts";
import type { Handover } from "../supervision/cell.ts";
import { flatten, type SupervisorSpec, type WorkerSpec } from "../supervision/spec.ts";
import type { Ledger } from "./ledger.ts";

const HANDOVER = "_handover";

const stashOf = (actor: string): string => `_before/${actor}`;

export function workersOf(root: SupervisorSpec): Map<string, WorkerSpec> {
  return new Map(flatten(root).flatMap((spec) => (spec.role === "worker" ? [[spec.name, spec]] : [])));
}

/** Those that start with "_" are the runtime's, such as the mail that waits, and suit any type. */
function ownTables(store: Store, owner: string): string[] {
  return store.tableNames(owner).filter((name) => !name.startsWith("_"));
}

function copyTables(store: Store, from: string, to: string): void {
  for (const name of ownTables(store, from)) {
    const copy = store.table(to, name);
    for (const [key, value] of store.table(from, name).entries()) copy.set(key, value);
  }
}

export function clearTables(store: Store, actor: string, names = ownTables(store, actor)): void {
  for (const name of names) {
    const table = store.table(actor, name);
    for (const [key] of table.entries()) table.delete(key);
  }
}

/** Keeps a copy of an actor's state for a rollback. */
export function stash(store: Store, actor: string, handover: Handover | undefined): void {
  copyTables(store, actor, stashOf(actor));
  if (!handover) return;
  try {
    store.table(stashOf(actor), HANDOVER).set("v8", serialize(handover).toString("base64"));
  } catch {
    // What cannot be copied cannot be handed over either, and the actor that is given it says so.
  }
}

/** Puts an actor's tables back as they were, and returns what it had handed over. */
function unstash(store: Store, actor: string): Handover | undefined {
  const saved = store.table<string>(stashOf(actor), HANDOVER).get("v8");
  clearTables(store, actor);
  copyTables(store, stashOf(actor), actor);
  dropStash(store, actor);
  return saved === undefined ? undefined : deserialize(Buffer.from(saved, "base64"));
}

/** Takes the store back to before the revision on probation, if there is one. Returns the handovers of then. */
export function undoTrial(store: Store, ledger: Ledger): Map<string, Handover | undefined> {
  const { stashed = [], added = [] } = ledger.standing.trial ?? {};
  for (const actor of added) forget(store, actor);
  ledger.update({ trial: undefined });
  return new Map(stashed.map((actor) => [actor, unstash(store, actor)]));
}

export function dropStash(store: Store, actor: string): void {
  store.forget(stashOf(actor));
}

/** Discards what an actor stored, except events that it has yet to deliver. */
export function forget(store: Store, actor: string): void {
  if (store.outboxes()[actor]?.waiting) clearTables(store, actor, store.tableNames(actor));
  else store.forget(actor);
}

/** A warning for each of these actors that has left events behind. */
export function undelivered(store: Store, actors: readonly string[]): string[] {
  return Object.entries(store.outboxes())
    .filter(([actor, { waiting }]) => waiting > 0 && actors.includes(actor))
    .map(
      ([actor, { waiting }]) =>
        `${actor} had not delivered ${waiting} events. They stay on disk, until a connector of that name sends them.`,
    );
}

/** A module may change its path and its code, and still reads its own tables. */
function lineageOf({ type, codeHash }: WorkerSpec): string {
  return codeHash === undefined ? type : "module";
}

/** The actors of a tree whose tables another type wrote. */
export function strangers(root: SupervisorSpec, writers: readonly [string, string][]): string[] {
  const workers = workersOf(root);
  return writers.flatMap(([name, lineage]) => {
    const spec = workers.get(name);
    return spec && lineageOf(spec) !== lineage ? [name] : [];
  });
}

export function writersWith(root: SupervisorSpec, writers: readonly [string, string][]): [string, string][] {
  const now = [...workersOf(root)].map(([name, spec]): [string, string] => [name, lineageOf(spec)]);
  return [...new Map([...writers, ...now])];
}

import { randomBytes } from "node:crypto";
import type { Log } from "../../actors/kit/host.ts";
import type { Outbox, OutboxStats, Table } from "../../actors/kit/storage.ts";
import type { Cancel, Clock } from "../../drivers/clock.ts";
import { DataFolder } from "./data-folder.ts";
import { GroupCommit } from "./group-commit.ts";
import { StoredOutbox } from "./outbox.ts";
import { outboxNames } from "./outbox-rows.ts";
import { Tables } from "./tables.ts";

/** All that a gateway keeps. Whatever one synchronous run of code writes is committed together. */
export interface Store {
  table<Value>(owner: string, name: string): Table<Value>;
  /** The names of an owner's tables. Some may be empty. */
  tableNames(owner: string): string[];
  outbox(name: string): Outbox;
  /** Resolves once all that was written so far is on disk. Waits out a full disk; rejects if writes were lost. */
  committed(): Promise<void>;
  /** The hook runs just before each commit and on `close`, and what it writes joins that commit. */
  beforeCommit(hook: () => void): Cancel;
  /** Discards an owner's tables, and the outbox of that name. */
  forget(owner: string): void;
  outboxes(): Record<string, OutboxStats>;
  /** What is wrong, for people: commits are failing, or a damaged database was replaced in this run. */
  fault(): string | undefined;
  /** Commits, and frees the folder. */
  close(): void;
}

export interface StoreOptions {
  clock: Clock;
  log: Log;
  /** Bytes of payload that each outbox may hold. Past it, the oldest entries are dropped. */
  outboxLimit: number;
}

export async function openStore(path: string, { clock, log, outboxLimit }: StoreOptions): Promise<Store> {
  const folder = await DataFolder.open(path, log);
  const commits = new GroupCommit(folder, clock, log);
  const tables = new Tables(folder, commits);
  const context = { folder, commits, clock, log, run: randomBytes(8).toString("hex"), limit: outboxLimit };
  const outboxes = new Map<string, StoredOutbox>();
  /** Unlisted until asked for again. */
  const forgotten = new Set<string>();

  function outbox(name: string): StoredOutbox {
    const found = outboxes.get(name) ?? new StoredOutbox(name, context);
    outboxes.set(name, found);
    forgotten.delete(name);
    return found;
  }

  for (const name of folder.use(outboxNames)) outbox(name);
  folder.onReplaced = () => {
    for (const each of outboxes.values()) each.recount();
  };

  return {
    table: (owner, name) => tables.table(owner, name),
    tableNames: (owner) => tables.names(owner),
    outbox,
    committed: () => commits.committed(),
    beforeCommit: (hook) => commits.before(hook),
    forget(owner) {
      tables.forget(owner);
      outboxes.get(owner)?.forget();
      if (outboxes.has(owner)) forgotten.add(owner);
    },
    outboxes: () =>
      Object.fromEntries(
        [...outboxes].filter(([name]) => !forgotten.has(name)).map(([name, each]) => [name, each.stats()]),
      ),
    fault: () => commits.fault() ?? folder.damage,
    close() {
      commits.close();
      folder.close();
    },
  };
}

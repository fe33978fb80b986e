import { randomBytes } from "node:crypto";
import type { Log } from "../../actors/kit/host.ts";
import type { Outbox, OutboxStats, Table } from "../../actors/kit/storage.ts";
import type { Cancel, Clock } from "../../drivers/clock.ts";
import { ClockLog, type LastSynchronised } from "./clock-log.ts";
import { DataFolder } from "./data-folder.ts";
import { GroupCommit } from "./group-commit.ts";
import { StoredOutbox } from "./outbox.ts";
import { outboxNames, runsInUse } from "./outbox-rows.ts";
import { Tables } from "./tables.ts";

/** All that a gateway keeps. Whatever one synchronous run of code writes is committed together. */
export interface Store {
  table<Value>(owner: string, name: string): Table<Value>;
  /** The names of an owner's tables. Some may be empty. */
  tableNames(owner: string): string[];
  outbox(name: string): Outbox;
  /** Resolves once all that was written so far is on disk. Waits out a full disk; rejects if writes were lost. */
  committed(): Promise<void>;
  /** Discards an owner's tables, and the outbox of that name. */
  forget(owner: string): void;
  outboxes(): Record<string, OutboxStats>;
  /** What is wrong, for people: commits are failing, or a damaged database was replaced in this run. */
  fault(): string | undefined;
  /** Until `close`, looks each second whether the wall clock was set or stepped. */
  watchClock(): void;
  /** Commits, and frees the folder. */
  close(): void;
}

export interface StoreOptions {
  clock: Clock;
  log: Log;
  /** Bytes of payload that each outbox may hold. Past it, the oldest entries are dropped. */
  outboxLimit: number;
  lastSynchronised?: LastSynchronised;
}

const CLOCK_LOOK_MS = 1000;

export async function openStore(path: string, options: StoreOptions): Promise<Store> {
  const { clock, log, outboxLimit, lastSynchronised = () => undefined } = options;
  const folder = await DataFolder.open(path, log);
  const commits = new GroupCommit(folder, clock, log);
  const tables = new Tables(folder, commits);
  const run = randomBytes(8).toString("hex");
  const outboxes = new Map<string, StoredOutbox>();
  let clockChanged = false;
  let stopWatching: Cancel | undefined;
  const clockLog = new ClockLog({
    ...{ clock, log, run, lastSynchronised },
    table: tables.table("_clock", "eras-1"),
    onChange: () => {
      clockChanged = true;
    },
  });
  clockLog.prune(() => folder.use(runsInUse));
  const context = { folder, commits, clock, clockLog, log, run, limit: outboxLimit };
  /** Unlisted until asked for again. */
  const forgotten = new Set<string>();

  function outbox(name: string): StoredOutbox {
    const found = outboxes.get(name) ?? new StoredOutbox(name, context);
    outboxes.set(name, found);
    forgotten.delete(name);
    return found;
  }

  function watchClock(): void {
    stopWatching = clock.after(CLOCK_LOOK_MS, watchClock);
    clockLog.look();
    if (!clockChanged) return;
    clockChanged = false;
    for (const each of outboxes.values()) each.notify();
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
    watchClock,
    close() {
      if (stopWatching) clockLog.look();
      stopWatching?.();
      stopWatching = undefined;
      commits.close();
      folder.close();
    },
  };
}

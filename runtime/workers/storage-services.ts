import type { Host } from "../../actors/kit/host.ts";
import type { Outbox, OutboxEntry, OutboxStats } from "../../actors/kit/storage.ts";
import { MIB } from "./protocol.ts";

/** What a worker's running step has taken from an outbox. The outbox hears of it when the step ends. */
export interface Removals {
  through: number;
  aside: number[];
}

type Name = string | undefined;

function peekWithout(outbox: Outbox, { through, aside }: Removals, ...range: Parameters<Outbox["peek"]>) {
  const [afterSeq, maxEntries, maxBytes] = range;
  let after = Math.max(afterSeq, through);
  for (;;) {
    const entries = outbox.peek(after, maxEntries, maxBytes);
    const left = entries.filter(({ seq }) => !aside.includes(seq));
    const last = entries.at(-1);
    if (left.length > 0 || !last) return left;
    after = last.seq;
  }
}

function statsWithout(outbox: Outbox, removals: Removals): OutboxStats {
  const { through, aside } = removals;
  const stats = outbox.stats();
  if (through === 0 && aside.length === 0) return stats;
  const uncount = ({ payload }: OutboxEntry): void => {
    stats.waiting -= 1;
    stats.bytes -= payload.length;
  };
  for (let after = 0; after < through; ) {
    const entries = outbox.peek(after, 256, MIB);
    for (const entry of entries) if (entry.seq <= through && !aside.includes(entry.seq)) uncount(entry);
    after = entries.at(-1)?.seq ?? through;
  }
  for (const seq of new Set(aside)) {
    const [entry] = outbox.peek(seq - 1, 1, 0);
    if (entry?.seq !== seq) continue;
    uncount(entry);
    stats.setAside += 1;
  }
  return { ...stats, oldest: peekWithout(outbox, removals, 0, 1, 0)[0]?.queuedAt };
}

/** The main thread's half of a worker's tables and outboxes. */
export function storageServices(host: Host) {
  return {
    get: (table: string, key: string): unknown => host.table(table).get(key),
    entries: (table: string): [string, unknown][] => host.table(table).entries(),
    change(table: string, key: string, json: string | undefined): void {
      if (json === undefined) host.table(table).delete(key);
      else host.table(table).set(key, JSON.parse(json));
    },
    run: (name: Name): string => host.outbox(name).run,
    append: (name: Name, payload: Uint8Array): void => host.outbox(name).append(payload),
    acknowledge: (name: Name, seq: number): void => host.outbox(name).acknowledge(seq),
    setAside: (name: Name, seq: number, reason: string): void => host.outbox(name).setAside(seq, reason),
    peek: (name: Name, removals: Removals, ...range: Parameters<Outbox["peek"]>): OutboxEntry[] =>
      peekWithout(host.outbox(name), removals, ...range),
    stats: (name: Name, removals: Removals): OutboxStats => statsWithout(host.outbox(name), removals),
    committed: (): Promise<void> => host.committed(),
  };
}

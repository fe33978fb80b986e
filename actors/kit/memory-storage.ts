import { randomUUID } from "node:crypto";
import type { Cancel, Clock } from "../../drivers/clock.ts";
import type { Outbox, OutboxEntry, OutboxStats, Table } from "./storage.ts";

/** For the harness. Values pass through JSON, as they do on their way to the disk. */
export class MemoryTable<Value> implements Table<Value> {
  readonly #rows = new Map<string, string>();
  readonly #onWrite: () => void;

  constructor(onWrite: () => void) {
    this.#onWrite = onWrite;
  }

  get(key: string): Value | undefined {
    const text = this.#rows.get(key);
    return text === undefined ? undefined : JSON.parse(text);
  }

  set(key: string, value: Value): void {
    this.#rows.set(key, JSON.stringify(value));
    this.#onWrite();
  }

  delete(key: string): void {
    this.#rows.delete(key);
    this.#onWrite();
  }

  entries(): [string, Value][] {
    return [...this.#rows].sort(([a], [b]) => (a < b ? -1 : 1)).map(([key, text]) => [key, JSON.parse(text)]);
  }
}

/** For the harness. It has no size limit, and commits at once. */
export class MemoryOutbox implements Outbox {
  run: string = randomUUID();
  entries: OutboxEntry[] = [];
  readonly refused: { entry: OutboxEntry; reason: string }[] = [];
  readonly #listeners = new Set<() => void>();
  readonly #clock: Clock;
  #lastSeq = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  append(payload: Uint8Array): void {
    const times = { queuedAt: this.#clock.wall(), monotonic: this.#clock.now() };
    this.entries.push({ run: this.run, seq: ++this.#lastSeq, payload, ...times });
    queueMicrotask(() => {
      for (const listener of this.#listeners) listener();
    });
  }

  peek(afterSeq: number, maxEntries: number, maxBytes: number): OutboxEntry[] {
    const batch: OutboxEntry[] = [];
    let bytes = 0;
    for (const entry of this.entries) {
      if (entry.seq <= afterSeq) continue;
      bytes += entry.payload.length;
      const [first] = batch;
      if (first && (batch.length === maxEntries || bytes > maxBytes || entry.run !== first.run)) break;
      batch.push(entry);
    }
    return batch;
  }

  acknowledge(seq: number): void {
    this.entries = this.entries.filter((entry) => entry.seq > seq);
  }

  setAside(seq: number, reason: string): void {
    const entry = this.entries.find((candidate) => candidate.seq === seq);
    if (entry) this.refused.push({ entry, reason });
    this.entries = this.entries.filter((candidate) => candidate !== entry);
  }

  stats(): OutboxStats {
    return {
      waiting: this.entries.length,
      bytes: this.entries.reduce((sum, entry) => sum + entry.payload.length, 0),
      oldest: this.entries[0]?.queuedAt,
      dropped: 0,
      setAside: this.refused.length,
    };
  }

  onChange(listener: () => void): Cancel {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }
}

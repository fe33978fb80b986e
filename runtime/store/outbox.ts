import type { Log } from "../../actors/kit/host.ts";
import type { Outbox, OutboxEntry, OutboxStats } from "../../actors/kit/storage.ts";
import type { Cancel, Clock } from "../../drivers/clock.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import type { Database } from "../../drivers/sqlite.ts";
import type { ClockLog } from "./clock-log.ts";
import type { DataFolder } from "./data-folder.ts";
import type { GroupCommit, Writer } from "./group-commit.ts";
import { type Heading, NO_TOTALS, OutboxRows, type Totals } from "./outbox-rows.ts";

export interface OutboxContext {
  folder: DataFolder;
  commits: GroupCommit;
  clock: Clock;
  clockLog: ClockLog;
  log: Log;
  run: string;
  /** In bytes of payload. */
  limit: number;
}

/** Roughly what a pending entry takes in memory, beside its payload. */
const ENTRY_OVERHEAD = 300;
const DROP_LOG_MS = 60_000;

/** Removals show at once, and appends only once committed. Both reach the disk with the next commit. */
export class StoredOutbox implements Outbox, Writer {
  readonly run: string;
  readonly #name: string;
  readonly #context: OutboxContext;
  readonly #listeners = new Set<() => void>();
  #totals: Totals;
  #oldest: Heading | undefined;
  #announcedDrops: number;
  #dropLoggedAt = Number.NEGATIVE_INFINITY;

  // What the disk does not know yet.
  #appended: Omit<OutboxEntry, "seq">[] = [];
  #removedThrough = 0;
  readonly #refused = new Map<number, string>();
  #forgotten = false;

  constructor(name: string, context: OutboxContext) {
    this.run = context.run;
    this.#name = name;
    this.#context = context;
    this.#totals = this.#read((rows) => rows.totals());
    this.#oldest = this.#read((rows) => this.#oldestIn(rows));
    this.#announcedDrops = this.#totals.dropped;
  }

  append(payload: Uint8Array): void {
    const { commits, clock, clockLog, limit } = this.#context;
    if (payload.length === 0) {
      throw new ReadpointError("invalid", `The outbox ${quote(this.#name)} takes no empty entry.`);
    }
    commits.include(this);
    // Making room for an entry that can never fit would cost all the others.
    if (payload.length > limit) {
      this.#totals.dropped++;
      return;
    }
    // Encoders hand out slices of a buffer that they use again.
    const copy = new Uint8Array(payload);
    clockLog.noteAppend();
    this.#appended.push({ run: this.run, payload: copy, queuedAt: clock.wall(), monotonic: clock.now() });
  }

  peek(afterSeq: number, maxEntries: number, maxBytes: number): OutboxEntry[] {
    return this.#read((rows) => {
      let last: Heading | undefined;
      let count = 0;
      let bytes = 0;
      for (const heading of this.#waiting(rows, afterSeq)) {
        count++;
        bytes += heading.bytes;
        if (last && (count > maxEntries || bytes > maxBytes || heading.run !== last.run)) break;
        last = heading;
      }
      if (!last) return [];
      const entries = rows
        .entries(Math.max(afterSeq, this.#removedThrough), last.seq)
        .filter(({ seq }) => !this.#refused.has(seq));
      const clock = this.#context.clockLog.of(last.run);
      return clock ? entries.map((entry) => ({ ...entry, clock })) : entries;
    });
  }

  acknowledge(seq: number): void {
    this.#read((rows) => {
      for (const heading of this.#waiting(rows)) {
        if (!(heading.seq <= seq)) break;
        this.#uncount(heading);
        this.#removedThrough = heading.seq;
      }
      this.#oldest = this.#oldestIn(rows);
    });
  }

  setAside(seq: number, reason: string): void {
    this.#read((rows) => {
      const heading = this.#waiting(rows, seq - 1).next().value;
      if (heading?.seq !== seq) return;
      this.#uncount(heading);
      this.#refused.set(seq, reason);
      this.#totals.setAside++;
      if (seq !== this.#oldest?.seq) return;
      this.#removedThrough = seq;
      this.#oldest = this.#oldestIn(rows);
    });
  }

  stats(): OutboxStats {
    const { waiting, bytes, dropped, setAside } = this.#totals;
    return { waiting, bytes, oldest: this.#oldest?.queuedAt, dropped, setAside };
  }

  onChange(listener: () => void): Cancel {
    const own = () => listener();
    this.#listeners.add(own);
    return () => void this.#listeners.delete(own);
  }

  /** What waits may have to be read anew. */
  notify(): void {
    if (this.#totals.waiting > 0) for (const listener of [...this.#listeners]) listener();
  }

  /** Discards all but the last sequence number, which a later outbox of this name counts on from. */
  forget(): void {
    this.#context.commits.include(this);
    this.#forgotten = true;
    this.#appended = [];
    this.#refused.clear();
    this.#removedThrough = this.#totals.lastSeq;
    this.#totals = { ...NO_TOTALS, lastSeq: this.#totals.lastSeq };
    this.#oldest = undefined;
    this.#announcedDrops = 0;
  }

  /** After the database was replaced: counts what is left of the entries, and the others as dropped. */
  recount(): void {
    this.#context.commits.include(this);
    this.#read((rows) => {
      const totals = { ...this.#totals, waiting: 0, bytes: 0 };
      for (const heading of this.#waiting(rows)) {
        totals.waiting++;
        totals.bytes += heading.bytes;
      }
      totals.dropped += this.#totals.waiting - totals.waiting;
      this.#totals = totals;
      this.#oldest = this.#oldestIn(rows);
    });
  }

  write(database: Database): () => void {
    const rows = new OutboxRows(database, this.#name);
    const totals = { ...this.#totals };
    if (this.#forgotten) rows.deleteAside();
    // Before the delete, whose range may cover refused entries.
    rows.moveAside(this.#refused);
    rows.deleteThrough(this.#removedThrough);
    for (const entry of this.#appended) {
      rows.insert({ ...entry, seq: ++totals.lastSeq });
      totals.waiting++;
      totals.bytes += entry.payload.length;
    }
    this.#dropOldest(rows, totals);
    rows.saveTotals(totals);
    const oldest = this.#oldestIn(rows);
    return () => this.#settle(totals, oldest);
  }

  shed(bytes: number): number {
    let kept = 0;
    const newestToDrop = this.#appended.findLastIndex(({ payload }) => {
      kept += ENTRY_OVERHEAD + payload.length;
      return kept > bytes;
    });
    const dropped = this.#appended.splice(0, newestToDrop + 1).length;
    this.#totals.dropped += dropped;
    return dropped;
  }

  #dropOldest(rows: OutboxRows, totals: Totals): void {
    let through = 0;
    for (const { seq, bytes } of rows.headings(0)) {
      if (totals.bytes <= this.#context.limit) break;
      through = seq;
      totals.waiting--;
      totals.bytes -= bytes;
      totals.dropped++;
    }
    rows.deleteThrough(through);
  }

  #settle(totals: Totals, oldest: Heading | undefined): void {
    const dropped = totals.dropped > this.#announcedDrops;
    if (dropped || this.#appended.length > 0) this.#context.commits.announce(this.#listeners);
    this.#totals = totals;
    this.#oldest = oldest;
    this.#announcedDrops = totals.dropped;
    this.#appended = [];
    this.#refused.clear();
    this.#forgotten = false;
    if (dropped) this.#logDrops();
  }

  #logDrops(): void {
    const { clock, log, limit } = this.#context;
    if (clock.now() - this.#dropLoggedAt < DROP_LOG_MS) return;
    this.#dropLoggedAt = clock.now();
    const { dropped } = this.#totals;
    log.warn(
      `The outbox ${quote(this.#name)} has dropped ${dropped} entries so far, oldest first. Restore its receiver, or raise its limit of ${limit} bytes.`,
      { outbox: this.#name, dropped },
    );
  }

  #uncount(heading: Heading): void {
    this.#context.commits.include(this);
    this.#totals.waiting--;
    this.#totals.bytes -= heading.bytes;
  }

  *#waiting(rows: OutboxRows, afterSeq = 0): Generator<Heading, undefined> {
    for (const heading of rows.headings(Math.max(afterSeq, this.#removedThrough))) {
      if (!this.#refused.has(heading.seq)) yield heading;
    }
  }

  #oldestIn(rows: OutboxRows): Heading | undefined {
    return this.#waiting(rows).next().value;
  }

  #read<Result>(work: (rows: OutboxRows) => Result): Result {
    return this.#context.folder.use((database) => work(new OutboxRows(database, this.#name)));
  }
}

import type { Log } from "../../actors/kit/host.ts";
import type { Cancel, Clock } from "../../drivers/clock.ts";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import type { Database } from "../../drivers/sqlite.ts";
import type { DataFolder } from "./data-folder.ts";

/** Holds writes in memory until a commit takes them. */
export interface Writer {
  /** Writes what is pending, and changes nothing in memory: the returned function does, after the commit. */
  write(database: Database): () => void;
  /** After a failed commit: gives up the oldest writes until `bytes` are left, and says how many. */
  shed(bytes: number): number;
}

/** Leaves three quarters of the promised 100 ms to the disk. */
const GATHER_MS = 25;
const RETRY_MS = 1000;
/** What each writer may hold while commits fail. */
const PENDING_BYTES = 16 * 2 ** 20;

/** Puts all that was written in the last few milliseconds on disk, in one transaction with one sync. */
export class GroupCommit {
  readonly #folder: DataFolder;
  readonly #clock: Clock;
  readonly #log: Log;
  readonly #dirty = new Set<Writer>();
  readonly #announcements: (() => void)[] = [];
  readonly #waiters: { resolve(): void; reject(error: Error): void }[] = [];
  #cancelTimer: Cancel | undefined;
  #failure: string | undefined;
  #dropped = 0;
  #closed = false;

  constructor(folder: DataFolder, clock: Clock, log: Log) {
    this.#folder = folder;
    this.#clock = clock;
    this.#log = log;
  }

  /** Has the next commit take this writer's changes. */
  include(writer: Writer): void {
    if (this.#closed) throw new ReadpointError("unavailable", `The store in ${this.#folder.path} is closed.`);
    this.#dirty.add(writer);
    this.#cancelTimer ??= this.#clock.after(GATHER_MS, () => this.#commit());
  }

  committed(): Promise<void> {
    if (this.#dirty.size === 0) return Promise.resolve();
    if (this.#closed) return Promise.reject(this.#lost());
    return new Promise((resolve, reject) => this.#waiters.push({ resolve, reject }));
  }

  fault(): string | undefined {
    if (this.#failure === undefined) return undefined;
    const dropped = this.#dropped > 0 ? ` ${this.#dropped} did not fit and were dropped.` : "";
    return `Cannot write to ${this.#folder.path}: ${this.#failure}. Free some space or check the disk. Writes wait in memory meanwhile.${dropped}`;
  }

  close(): void {
    if (this.#closed) return;
    this.#commit();
    // A listener may have answered that commit with a write.
    if (this.#dirty.size > 0) this.#commit();
    this.#closed = true;
    this.#cancelTimer?.();
    if (this.#dirty.size === 0) return;
    this.#log.error(this.#lost().message);
    this.#rejectWaiters();
  }

  #commit(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    if (this.#dirty.size === 0) return;

    let settlers: (() => void)[];
    try {
      settlers = this.#folder.use((database) =>
        database.transaction(() => [...this.#dirty].map((writer) => writer.write(database))),
      );
    } catch (error) {
      this.#failed(error);
      return;
    }
    this.#dirty.clear();
    if (this.#failure !== undefined) {
      this.#log.info(`Writing to ${this.#folder.path} works again.`, { dropped: this.#dropped });
      this.#failure = undefined;
      this.#dropped = 0;
    }
    for (const waiter of this.#waiters.splice(0)) waiter.resolve();
    // Every writer settles before anybody hears of the commit, since a listener may write again.
    for (const settle of settlers) settle();
    for (const listener of this.#announcements.splice(0)) this.#shielded(listener);
  }

  /** For a writer that is settling: calls the listeners once all writers have. */
  announce(listeners: Iterable<() => void>): void {
    this.#announcements.push(...listeners);
  }

  #failed(error: unknown): void {
    const before = { failure: this.#failure, dropped: this.#dropped };
    this.#failure = messageOf(error);
    for (const writer of this.#dirty) this.#dropped += writer.shed(PENDING_BYTES);
    if (this.#dropped > before.dropped) this.#rejectWaiters();
    const beganDropping = before.dropped === 0 && this.#dropped > 0;
    if (this.#failure !== before.failure || beganDropping) this.#log.error(this.fault() ?? this.#failure);
    this.#cancelTimer = this.#clock.after(RETRY_MS, () => this.#commit());
  }

  #rejectWaiters(): void {
    for (const waiter of this.#waiters.splice(0)) waiter.reject(this.#lost());
  }

  #lost(): ReadpointError {
    return new ReadpointError(
      "unavailable",
      `Writes to ${this.#folder.path} were lost: ${this.#failure ?? "the store closed"}. Free some space or check the disk.`,
    );
  }

  #shielded(callback: () => void): void {
    try {
      callback();
    } catch (error) {
      this.#log.error(`A listener of the store failed: ${messageOf(error)}`);
    }
  }
}

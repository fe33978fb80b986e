import { quote, ReadpointError } from "../../drivers/errors.ts";
import type { Host } from "../kit/host.ts";
import type { Table } from "../kit/storage.ts";
import { hasEnded, type PrintJob } from "./model.ts";

interface Entry {
  version: 1;
  /** Rises with each submission and each end, and so orders both the queue and the history. */
  seq: number;
  /** Of the request, to tell a retry from another job under the same id. */
  digest: string;
  job: PrintJob;
}

export type Ending = Pick<PrintJob, "state" | "reason" | "detail"> & Partial<Pick<PrintJob, "tid" | "voids">>;

const MOST_WAITERS = 1000;

/** One printer's jobs, on disk and in memory. A job is replaced, never changed, so callers may keep one. */
export class Jobs {
  readonly #host: Host;
  readonly #keep: number;
  readonly #table: Table<Entry>;
  /** Both are in the order of `seq`. */
  readonly #open = new Map<string, Entry>();
  readonly #ended = new Map<string, Entry>();
  readonly #uncommitted = new Set<string>();
  readonly #waiters = new Map<() => void, string>();
  #seq = 0;

  constructor(host: Host, keep: number) {
    this.#host = host;
    this.#keep = keep;
    this.#table = host.table("jobs");
    for (const [id, entry] of this.#table.entries().sort(([, a], [, b]) => a.seq - b.seq)) {
      (hasEnded(entry.job) ? this.#ended : this.#open).set(id, entry);
      this.#seq = entry.seq;
    }
    host.gauge("queued", this.#open.size);
  }

  /** Those that have not ended, in the order of printing. */
  get open(): PrintJob[] {
    return [...this.#open.values()].map(({ job }) => job);
  }

  /** The job whose turn it is. */
  get next(): PrintJob | undefined {
    const [entry] = this.#open.values();
    return entry && !this.#uncommitted.has(entry.job.id) ? entry.job : undefined;
  }

  newestFirst(): PrintJob[] {
    return [...this.#ended.values(), ...this.#open.values()].map(({ job }) => job).reverse();
  }

  digestOf(id: string): string | undefined {
    return this.#find(id)?.digest;
  }

  get(id: string): PrintJob {
    return this.#entry(id).job;
  }

  /** Resolves once the job is on disk. Only then can it be printed. */
  async add(job: PrintJob, digest: string): Promise<void> {
    this.#uncommitted.add(job.id);
    this.#put({ version: 1, seq: ++this.#seq, digest, job });
    try {
      await this.#host.committed();
    } catch (error) {
      this.#open.delete(job.id);
      this.#table.delete(job.id);
      throw error;
    } finally {
      this.#uncommitted.delete(job.id);
    }
  }

  update(id: string, changes: Partial<PrintJob>): PrintJob {
    const entry = this.#entry(id);
    const job = { ...entry.job, ...changes };
    this.#put({ ...entry, job });
    return job;
  }

  /** It emits at once, so that a commissioning event commits together with the end of its job. */
  end(id: string, ending: Ending): PrintJob {
    const host = this.#host;
    const entry = this.#entry(id);
    const job = { ...entry.job, ...ending, endedAt: new Date(host.clock.wall()).toISOString() };
    this.#open.delete(id);
    this.#put({ ...entry, seq: ++this.#seq, job });
    this.#forgetOldest();

    const { state, hex, epc, tid, detail } = job;
    host.count(state);
    if (state === "printed" && hex && epc) {
      const read = { hex, id: epc, reader: host.name, ...(tid && { tid }), props: { job: id } };
      host.emit({ type: "delta", arrived: [read], departed: [] });
    } else if (job.reason !== "cancelled") {
      host.log.warn(`The job ${quote(id)} ended as ${state}. ${detail}`);
    }
    host.emit({ type: "misc", name: "job", data: job });
    for (const [wake, awaited] of this.#waiters) if (awaited === id) wake();
    return job;
  }

  /** The job when it ends, or as it is after `ms`. */
  async wait(id: string, ms: number): Promise<PrintJob> {
    const job = this.get(id);
    if (hasEnded(job) || ms <= 0) return job;
    if (this.#waiters.size >= MOST_WAITERS) {
      throw new ReadpointError(
        "unavailable",
        `${MOST_WAITERS} callers are waiting already. Try again later.`,
      );
    }
    return new Promise((resolve) => {
      const wake = (): void => {
        cancel();
        this.#waiters.delete(wake);
        resolve(this.#find(id)?.job ?? job);
      };
      const cancel = this.#host.clock.after(ms, wake);
      this.#waiters.set(wake, id);
    });
  }

  #find(id: string): Entry | undefined {
    return this.#open.get(id) ?? this.#ended.get(id);
  }

  #entry(id: string): Entry {
    const entry = this.#find(id);
    if (entry) return entry;
    throw new ReadpointError(
      "not-found",
      `${this.#host.name} has no job ${quote(id)}. Of those that ended, it remembers the last ${this.#keep}.`,
    );
  }

  #put(entry: Entry): void {
    const { job } = entry;
    (hasEnded(job) ? this.#ended : this.#open).set(job.id, entry);
    this.#table.set(job.id, entry);
    this.#host.gauge("queued", this.#open.size);
  }

  #forgetOldest(): void {
    for (const id of this.#ended.keys()) {
      if (this.#ended.size <= this.#keep) return;
      this.#ended.delete(id);
      this.#table.delete(id);
    }
  }
}

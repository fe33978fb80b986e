import type { Crash } from "../../actors/kit/reports.ts";
import { numberedKey, type Table } from "../../actors/kit/storage.ts";
import type { CrashReport } from "../supervision/crashes.ts";
import type { Runtime } from "../supervision/runtime.ts";

const MOST_CRASHES = 100;

/** The latest crashes, on disk, and how far they have been published. It outlives the monitor's own crashes. */
export class CrashLog {
  readonly #rows: Table<Crash>;
  readonly #marks: Table<number>;
  #lastSeq: number;
  #published: number;

  constructor(runtime: Runtime, owner: string) {
    const { store } = runtime.world;
    this.#rows = store.table(owner, "crashes");
    this.#marks = store.table(owner, "marks");
    this.#published = this.#marks.get("published") ?? 0;
    this.#lastSeq = this.recent()[0]?.seq ?? this.#published;
    runtime.crashes.listen((report) => this.#add(report));
  }

  /** Newest first. */
  recent(): Crash[] {
    return this.#rows
      .entries()
      .map(([, crash]) => crash)
      .reverse();
  }

  get nextToPublish(): Crash | undefined {
    for (let seq = Math.max(this.#published, this.#lastSeq - MOST_CRASHES) + 1; seq <= this.#lastSeq; seq++) {
      const crash = this.#rows.get(numberedKey(seq));
      if (crash) return crash;
    }
    return undefined;
  }

  published({ seq }: Crash): void {
    this.#published = seq;
    this.#marks.set("published", seq);
  }

  #add(report: CrashReport): void {
    const seq = ++this.#lastSeq;
    this.#rows.delete(numberedKey(seq - MOST_CRASHES));
    this.#rows.set(numberedKey(seq), { version: 1, seq, ...report });
  }
}

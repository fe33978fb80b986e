import { numberedKey, type Table } from "../../actors/kit/storage.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import type { Store } from "../store/store.ts";
import { type Attempt, REVISIONS, type Source } from "./model.ts";

const FORMAT = 1;
const MOST_KEPT = 10;
const MOST_ATTEMPTS = 50;

export interface Kept {
  id: string;
  source: Source;
}

/** What undoing a revision on probation takes, in this process or the next. */
export interface Trial {
  /** Actors whose tables were set aside. */
  stashed: string[];
  /** Actors that had stored nothing before. */
  added: string[];
}

export interface Standing {
  /** The last good revision, and then those before it. */
  kept: Kept[];
  trial?: Trial;
  /** The tree file as it was last taken in: a hash of its text, and the revision that it made. */
  file?: { hash: string; id: string };
  /** The type that wrote each actor's tables. */
  writers: [actor: string, type: string][];
}

/** Which revision counts, and the history. It lives in the store, so it commits with the actors' state. */
export class Ledger {
  readonly #meta: Table<Standing & { format: number }>;
  readonly #rows: Table<Attempt>;
  readonly #attempts: Map<string, Attempt>;
  #standing: Standing;

  constructor(store: Store) {
    this.#meta = store.table(REVISIONS, "meta");
    this.#rows = store.table(REVISIONS, "history");
    const { format, ...standing } = this.#meta.get("standing") ?? { format: FORMAT, kept: [], writers: [] };
    if (format !== FORMAT) {
      throw new ReadpointError("unsupported", "A newer readpoint stored these revisions. Upgrade readpoint.");
    }
    this.#standing = standing;
    this.#attempts = new Map(this.#rows.entries());
  }

  get standing(): Readonly<Standing> {
    return this.#standing;
  }

  /** Newest first. */
  get attempts(): Attempt[] {
    return [...this.#attempts.values()].reverse();
  }

  update(change: Partial<Standing>): void {
    const next = { ...this.#standing, ...change };
    this.#standing = { ...next, kept: next.kept.slice(0, MOST_KEPT) };
    this.#meta.set("standing", { format: FORMAT, ...this.#standing });
  }

  /** Makes a revision the last good one. */
  keep(revision: Kept): void {
    const [last, ...earlier] = this.#standing.kept;
    this.update({ kept: [revision, ...(last && last.id !== revision.id ? [last] : []), ...earlier] });
  }

  /** Adds an attempt, or replaces the one with its id. */
  note(attempt: Attempt): void {
    const keys = [...this.#attempts.keys()];
    const key =
      keys.find((each) => this.#attempts.get(each)?.id === attempt.id) ??
      numberedKey(Number(keys.at(-1) ?? 0) + 1);
    this.#attempts.set(key, attempt);
    this.#rows.set(key, attempt);
    for (const old of [...this.#attempts.keys()].slice(0, -MOST_ATTEMPTS)) {
      this.#attempts.delete(old);
      this.#rows.delete(old);
    }
  }
}

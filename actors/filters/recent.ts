export interface Entry<Value> {
  readonly key: string;
  readonly value: Value;
  /** Monotonic time of the last touch. */
  at: number;
  older: Entry<Value> | undefined;
  newer: Entry<Value> | undefined;
}

/**
 * A map in order of last touch. Touching allocates nothing, and what has gone stale is found at the old end
 * without a scan. The times given to it must never fall.
 */
export class Recent<Value> {
  readonly #entries = new Map<string, Entry<Value>>();
  #oldest: Entry<Value> | undefined;
  #newest: Entry<Value> | undefined;

  get size(): number {
    return this.#entries.size;
  }

  get oldest(): Entry<Value> | undefined {
    return this.#oldest;
  }

  get(key: string): Entry<Value> | undefined {
    return this.#entries.get(key);
  }

  /** The key must be new. */
  add(key: string, value: Value, at: number): Entry<Value> {
    const entry: Entry<Value> = { key, value, at, older: undefined, newer: undefined };
    this.#entries.set(key, entry);
    this.#append(entry);
    return entry;
  }

  touch(entry: Entry<Value>, at: number): void {
    entry.at = at;
    if (entry === this.#newest) return;
    this.#unlink(entry);
    this.#append(entry);
  }

  delete(entry: Entry<Value>): void {
    this.#entries.delete(entry.key);
    this.#unlink(entry);
  }

  /** Oldest first. The entry in hand may be deleted. */
  *[Symbol.iterator](): Iterator<Entry<Value>> {
    for (let entry = this.#oldest; entry; ) {
      const { newer } = entry;
      yield entry;
      entry = newer;
    }
  }

  #append(entry: Entry<Value>): void {
    entry.older = this.#newest;
    entry.newer = undefined;
    if (this.#newest) this.#newest.newer = entry;
    else this.#oldest = entry;
    this.#newest = entry;
  }

  #unlink({ older, newer }: Entry<Value>): void {
    if (older) older.newer = newer;
    else this.#oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
  }
}

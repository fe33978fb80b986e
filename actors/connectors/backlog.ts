/** Encoded events that wait in memory, oldest first, within a limit in bytes. */
export class Backlog {
  readonly #records: Buffer[] = [];
  readonly #limit: number;
  #bytes = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get records(): readonly Buffer[] {
    return this.#records;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** The oldest records that fit in `bytes`, joined, but at least one. */
  head(bytes: number): Buffer {
    let total = 0;
    const end = this.#records.findIndex(({ length }, index) => {
      total += length;
      return index > 0 && total > bytes;
    });
    return Buffer.concat(end < 0 ? this.#records : this.#records.slice(0, end));
  }

  /** Returns false if there is no room. An empty backlog takes a record of any size. */
  offer(text: string): boolean {
    if (this.#bytes > 0 && this.#bytes + Buffer.byteLength(text) > this.#limit) return false;
    const record = Buffer.from(text);
    this.#records.push(record);
    this.#bytes += record.length;
    return true;
  }

  /** Removes the records that lie wholly within the first `bytes`, and returns the bytes left over. */
  remove(bytes: number): number {
    let rest = bytes;
    let whole = 0;
    for (const { length } of this.#records) {
      if (length > rest) break;
      rest -= length;
      whole++;
    }
    this.#records.splice(0, whole);
    this.#bytes -= bytes - rest;
    return rest;
  }
}

import type { Read } from "../kit/events.ts";

type Fields = Partial<Record<keyof Read, unknown>>;

/**
 * A tag's latest read. A read that is held until the tag's next one lives long enough to reach the old
 * generation, which then fills at the rate of reading. So its values are copied, and the object dies young.
 */
export class LatestRead {
  #read: Read;
  /** Whether anybody else holds `#read`, which must then stay as it is. */
  #isShared = true;

  constructor(read: Read) {
    this.#read = read;
  }

  get reader(): string {
    return this.#read.reader;
  }

  get(): Read {
    this.#isShared = true;
    return this.#read;
  }

  set(read: Read): void {
    if (!this.#isShared && overwrite(this.#read, read)) return;
    this.#read = { ...read };
    this.#isShared = false;
  }
}

/** False if the two do not have the same fields, which leaves `kept` half done. */
function overwrite(kept: Fields, read: Fields): boolean {
  let field: keyof Read;
  let unmatched = 0;
  for (field in read) {
    const old = kept[field];
    if (old === undefined && !(field in kept)) return false;
    // An equal string is not stored, so that the new one dies young too.
    if (old !== read[field]) kept[field] = read[field];
    unmatched++;
  }
  for (field in kept) unmatched--;
  return unmatched === 0;
}

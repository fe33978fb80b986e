export const MOST_RETAINED = 2000;
const MOST_RETAINED_BYTES = 8 * 2 ** 20;

/** What one login has had the broker retain, which is kept in memory. */
export class RetainedShare {
  readonly #sizes = new Map<string, number>();
  #bytes = 0;

  /** Counts a message in place of its topic's last, unless there is no room. An empty one frees its topic. */
  admit(topic: string, payloadBytes: number): boolean {
    const size = payloadBytes === 0 ? 0 : topic.length + payloadBytes;
    const bytes = this.#bytes - (this.#sizes.get(topic) ?? 0) + size;
    const isOneTooMany = size > 0 && !this.#sizes.has(topic) && this.#sizes.size >= MOST_RETAINED;
    if (isOneTooMany || bytes > MOST_RETAINED_BYTES) return false;
    this.#bytes = bytes;
    if (size === 0) this.#sizes.delete(topic);
    else this.#sizes.set(topic, size);
    return true;
  }
}

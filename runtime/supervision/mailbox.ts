import { countReads, type WireEvent } from "../../actors/kit/events.ts";
import { numberedKey, type Table } from "../../actors/kit/storage.ts";

/** Bounds a mailbox's memory however large its events are: about 20 MB. */
const MOST_READS = 100_000;

export interface Letter {
  event: WireEvent;
  /** Who emitted it, where that is known. */
  sender?: string;
  /** When, in monotonic time. Noted only for a remote actor, which alone lags behind while it runs. */
  sentAt?: number;
  /** Its row in the table, once it is on disk. */
  key?: string;
}

/** A `delta` or `report` is said once. Reads and views are soon said again. */
export function isIrreplaceable(event: WireEvent): boolean {
  return event.type === "delta" || event.type === "report";
}

/** The events that wait for one actor. It outlives the actor's incarnations and, in part, the process. */
export class Mailbox {
  limit: number;
  readonly #table: Table<WireEvent>;
  readonly #onDrop: (event: WireEvent) => void;
  readonly #letters: Letter[];
  #reads = 0;
  #lastKey: number;

  constructor(limit: number, table: Table<WireEvent>, onDrop: (event: WireEvent) => void) {
    this.limit = limit;
    this.#table = table;
    this.#onDrop = onDrop;
    this.#letters = table.entries().map(([key, event]) => ({ key, event }));
    this.#lastKey = Number(this.#letters.at(-1)?.key ?? 0);
    for (const { event } of this.#letters) this.#reads += countReads(event);
  }

  get size(): number {
    return this.#letters.length;
  }

  put(letter: Letter): void {
    this.#letters.push(letter);
    this.#reads += countReads(letter.event);
  }

  /** It stays until `finish`, so an actor that dies over it loses nothing. */
  get first(): Letter | undefined {
    return this.#letters[0];
  }

  finish(letter: Letter): void {
    if (letter === this.first) this.#remove(0);
  }

  /**
   * For an actor that takes nothing now: sheds what is over the bounds and writes the irreplaceable rest to
   * disk, in the same transaction as the state of the actor that sent it.
   */
  hold(): void {
    while (this.size > this.limit || (this.#reads > MOST_READS && this.size > 1)) {
      const cheapest = this.#letters.findIndex(({ event }) => !isIrreplaceable(event));
      const dropped = this.#remove(Math.max(cheapest, 0));
      if (dropped) this.#onDrop(dropped);
    }
    for (const letter of this.#letters) {
      if (letter.key !== undefined || !isIrreplaceable(letter.event)) continue;
      letter.key = numberedKey(++this.#lastKey);
      this.#table.set(letter.key, letter.event);
    }
  }

  #remove(index: number): WireEvent | undefined {
    const letter = index === 0 ? this.#letters.shift() : this.#letters.splice(index, 1)[0];
    if (!letter) return undefined;
    if (letter.key !== undefined) this.#table.delete(letter.key);
    this.#reads -= countReads(letter.event);
    return letter.event;
  }
}

import type { Sighting } from "../../../drivers/reader.ts";
import type { Read } from "../../kit/events.ts";
import { LARGEST_BATCH, readOf } from "../batch.ts";

interface Slot extends Sighting {
  /** NaN if absent: V8 overwrites a large number in place only in a field that holds nothing but numbers. */
  readerTime: number;
  at: number;
  wall: number;
  next: Slot | undefined;
}

function emptySlot(): Slot {
  const [none, noNumber] = [undefined, Number.NaN];
  return {
    hex: "",
    id: none,
    antenna: none,
    rssi: none,
    count: none,
    tid: none,
    props: none,
    readerTime: noNumber,
    at: noNumber,
    wall: noNumber,
    next: none,
  };
}

/**
 * One reader's recent reads, oldest first. Their values are copied into slots that are used again, because
 * holding on to the reads themselves would fill the old generation at the rate of reading.
 */
export class ReadQueue {
  size = 0;
  #reader = "";
  #oldest: Slot | undefined;
  #newest: Slot | undefined;
  readonly #spare: Slot[] = [];

  get newestAt(): number {
    return this.#newest?.at ?? Number.NaN;
  }

  get oldestAt(): number {
    return this.#oldest?.at ?? Number.NaN;
  }

  push(read: Read, at: number, wall: number): void {
    const slot = this.#spare.pop() ?? emptySlot();
    slot.hex = read.hex;
    slot.id = read.id;
    slot.antenna = read.antenna;
    slot.rssi = read.rssi;
    slot.count = read.count;
    slot.tid = read.tid;
    slot.readerTime = read.readerTime ?? Number.NaN;
    slot.props = read.props;
    slot.at = at;
    slot.wall = wall;
    if (this.#newest) this.#newest.next = slot;
    else this.#oldest = slot;
    this.#newest = slot;
    this.#reader = read.reader;
    this.size++;
  }

  dropOldest(): void {
    const slot = this.#oldest;
    if (!slot) return;
    this.#oldest = slot.next;
    if (!slot.next) this.#newest = undefined;
    slot.next = undefined;
    if (this.#spare.length < LARGEST_BATCH) this.#spare.push(slot);
    this.size--;
  }

  *[Symbol.iterator](): Iterator<{ read: Read; wall: number }> {
    for (let slot = this.#oldest; slot; slot = slot.next) {
      const readerTime = Number.isNaN(slot.readerTime) ? undefined : slot.readerTime;
      yield { read: readOf({ ...slot, readerTime }, this.#reader), wall: slot.wall };
    }
  }
}

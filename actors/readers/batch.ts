import { identityOf } from "../../drivers/epc/identify.ts";
import type { Sighting } from "../../drivers/reader.ts";
import type { Read } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";

export const LARGEST_BATCH = 500;

export function readOf(
  { hex, id, props, pc, antenna, rssi, count, tid, readerTime }: Sighting,
  reader: string,
): Read {
  const tag = id === undefined ? identityOf(hex, pc) : { hex, id };
  const read: Read = { hex: tag.hex, id: tag.id, reader };
  if (antenna !== undefined) read.antenna = antenna;
  if (rssi !== undefined) read.rssi = rssi;
  if (count !== undefined) read.count = count;
  if (tid !== undefined) read.tid = tid;
  if (readerTime !== undefined) read.readerTime = readerTime;
  if (props !== undefined) read.props = props;
  return read;
}

/** Gathers sightings into `reads` events, in order. */
export class Batch {
  readonly #host: Host;
  readonly #onFlush: (reads: readonly Read[]) => void;
  #reads: Read[] = [];

  constructor(host: Host, onFlush: (reads: readonly Read[]) => void) {
    this.#host = host;
    this.#onFlush = onFlush;
  }

  /** Runs for every read. */
  add(sighting: Sighting): void {
    if (this.#reads.push(readOf(sighting, this.#host.name)) >= LARGEST_BATCH) this.flush();
  }

  flush(): void {
    const reads = this.#reads;
    if (reads.length === 0) return;
    this.#reads = [];
    this.#host.emit({ type: "reads", reads });
    this.#onFlush(reads);
  }
}

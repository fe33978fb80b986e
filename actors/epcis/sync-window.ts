import type { Outbox, OutboxEntry } from "../kit/storage.ts";
import { withTrueTimes } from "./event-times.ts";
import { type Ack, MAX_BATCH_EVENTS, MAX_EVENT_BYTES, type Refusal, type Span } from "./sync-format.ts";

/** A batch on its way. Only its span is kept: the events are read from the outbox again if need be. */
export interface Flight extends Span {
  bytes: number;
  ack?: Ack;
}

export interface Launch {
  flight: Flight;
  events: Uint8Array[];
}

/**
 * The batches that await the hub's word, oldest first, with no entry left out between them.
 * The outbox can only forget all entries up to a number, so they are released strictly from the front.
 */
export class SyncWindow {
  readonly #outbox: Outbox;
  readonly #onSetAside: (refusal: Refusal) => void;
  #flights: Flight[] = [];
  #probe: Flight | undefined;
  #released = 0;

  constructor(outbox: Outbox, onSetAside: (refusal: Refusal) => void) {
    this.#outbox = outbox;
    this.#onSetAside = onSetAside;
  }

  get size(): number {
    return this.#flights.length;
  }

  holds(flight: Flight): boolean {
    return flight === this.#probe || this.#flights.includes(flight);
  }

  /** Whether the entries that are not on their way yet make a whole batch. */
  wouldFill(maxBytes: number): boolean {
    let { waiting, bytes } = this.#outbox.stats();
    for (const flight of this.#flights) {
      waiting -= flight.count;
      bytes -= flight.bytes;
    }
    return waiting >= MAX_BATCH_EVENTS || bytes >= maxBytes;
  }

  /** The next entries that are not on their way yet, if any. */
  launch(maxBytes: number): Launch | undefined {
    const newest = this.#flights.at(-1);
    const launch = this.#read(newest ? lastOf(newest) : this.#released, MAX_BATCH_EVENTS, maxBytes);
    if (launch) this.#flights.push(launch.flight);
    return launch;
  }

  /** The oldest entry alone, to ask cheaply whether the hub is back. Late acks still count meanwhile. */
  probe(): Launch | undefined {
    const launch = this.#read(this.#released, 1, MAX_EVENT_BYTES);
    this.#probe = launch?.flight;
    return launch;
  }

  /** Gives up on all that is on its way, so that it is sent again. */
  rewind(): void {
    this.#flights = [];
    this.#probe = undefined;
  }

  /** The spans that this ack lets go of: none if an earlier one is still open, and `undefined` if it fits none. */
  settle(ack: Ack): Ack[] | undefined {
    // The probe went out after the others, so those that are still unanswered were lost.
    if (this.#probe && sameSpan(this.#probe, ack)) this.#flights = [this.#probe];
    const flight = this.#flights.find((candidate) => !candidate.ack && sameSpan(candidate, ack));
    if (!flight) return undefined;
    flight.ack = ack;

    const released: Ack[] = [];
    while (this.#flights[0]?.ack) {
      released.push(this.#flights[0].ack);
      this.#flights.shift();
    }
    for (const span of released) this.#release(span);
    return released;
  }

  setAside(refusal: Refusal): void {
    this.#outbox.setAside(refusal.seq, refusal.reason);
    this.#onSetAside(refusal);
  }

  #release(ack: Ack): void {
    for (const refusal of ack.refused) this.setAside(refusal);
    this.#released = lastOf(ack);
    this.#outbox.acknowledge(this.#released);
    this.#probe = undefined;
  }

  #read(afterSeq: number, maxEntries: number, maxBytes: number): Launch | undefined {
    for (let after = afterSeq; ; ) {
      const entries = withTrueTimes(this.#outbox.peek(after, maxEntries, maxBytes));
      const [head] = entries;
      if (!head) return undefined;
      if (fits(head)) {
        const end = entries.findIndex((entry, index) => entry.seq !== head.seq + index || !fits(entry));
        const events = entries.slice(0, end === -1 ? undefined : end).map(({ payload }) => payload);
        const bytes = events.reduce((sum, event) => sum + event.length, 0);
        return { flight: { outbox: head.run, first: head.seq, count: events.length, bytes }, events };
      }
      const reason = `An event of ${head.payload.length} bytes is over the limit of ${MAX_EVENT_BYTES}.`;
      this.setAside({ seq: head.seq, reason });
      after = head.seq;
    }
  }
}

function fits({ payload }: OutboxEntry): boolean {
  return payload.length <= MAX_EVENT_BYTES;
}

function lastOf({ first, count }: Span): number {
  return first + count - 1;
}

function sameSpan(a: Span, b: Span): boolean {
  return a.outbox === b.outbox && a.first === b.first && a.count === b.count;
}

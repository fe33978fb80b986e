import { setImmediate as nextTurn } from "node:timers/promises";
import { messageOf } from "../../drivers/errors.ts";
import type { WireEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import type { Outbox, OutboxEntry } from "../kit/storage.ts";
import { type Courier, explain, type Outcome } from "./courier.ts";
import type { MessageFormat } from "./formats.ts";

export interface Failure {
  reason: string;
  retryAfter?: number | undefined;
}

type Refusal = Extract<Outcome, { kind: "refused" }>;

/** Of what the outbox stores. That is the event and not the message, so mended settings reach the backlog. */
const VERSION = 1;
const MOST_BYTES_UNDER_WAY = 256 * 1024;
/** After this many refusals in a row, the fault is more likely in the settings than in the events. */
const MOST_REFUSALS = 10;
/** How long a refusal that is in doubt must last. */
const PATIENCE = 5 * 60_000;

/** Moves events into an actor's outbox, and out of it through a courier. */
export class Dispatch {
  readonly outbox: Outbox;
  readonly #host: Host;
  readonly #courier: Courier;
  readonly #format: MessageFormat;
  #dropped: number;
  #refusalsInARow = 0;
  #doubted: { seq: number; since: number } | undefined;

  constructor(host: Host, courier: Courier, format: MessageFormat) {
    this.outbox = host.outbox();
    this.#host = host;
    this.#courier = courier;
    this.#format = format;
    this.#dropped = this.outbox.stats().dropped;
  }

  store(event: WireEvent): void {
    this.outbox.append(Buffer.from(JSON.stringify({ version: VERSION, event })));
  }

  showBacklog(): void {
    const { waiting, dropped } = this.outbox.stats();
    this.#host.gauge("waiting", waiting);
    if (dropped > this.#dropped) this.#host.count("dropped", dropped - this.#dropped);
    this.#dropped = dropped;
  }

  /** Sends the oldest events and settles them in order, as far as the first failure. */
  async send(most: number, signal: AbortSignal): Promise<Failure | undefined> {
    // Events that need no I/O must not keep the other actors waiting.
    await nextTurn();
    if (signal.aborted || this.#host.signal.aborted) return undefined;
    const entries = this.outbox.peek(0, most, MOST_BYTES_UNDER_WAY);
    const flights = entries.map((entry) => ({ seq: entry.seq, flight: this.#deliver(entry, signal) }));
    for (const { seq, flight } of flights) {
      const outcome = await flight;
      if (signal.aborted || this.#host.signal.aborted) return undefined;
      const failure = this.#settle(seq, outcome);
      if (failure) return failure;
    }
    return undefined;
  }

  /** Never rejects. Resolves to `undefined` for an event that the format leaves out. */
  async #deliver({ run, seq, payload }: OutboxEntry, signal: AbortSignal): Promise<Outcome | undefined> {
    let event: WireEvent;
    let message: string | Uint8Array | undefined;
    try {
      event = eventIn(payload);
      message = this.#format.encode(event);
    } catch (error) {
      return { kind: "refused", reason: `An event cannot be encoded: ${messageOf(error)}.` };
    }
    if (message === undefined) return undefined;
    const parcel = { key: `${run}-${seq}`, event, body: Buffer.from(message) };
    try {
      return await this.#courier.deliver({ ...parcel, mediaType: this.#format.mediaType }, signal);
    } catch (error) {
      return { kind: "failed", reason: explain(error, this.#courier.receiver) };
    }
  }

  #settle(seq: number, outcome: Outcome | undefined): Failure | undefined {
    if (outcome?.kind === "failed") return outcome;
    if (outcome?.kind === "refused") return this.#refuse(seq, outcome);
    this.outbox.acknowledge(seq);
    this.#host.count(outcome ? "delivered" : "skipped");
    if (outcome) {
      this.#refusalsInARow = 0;
      this.#host.fault(undefined);
    }
    return undefined;
  }

  #refuse(seq: number, { reason, detail, doubtful }: Refusal): Failure | undefined {
    const refusesAll = this.#refusalsInARow >= MOST_REFUSALS;
    if (refusesAll || doubtful) {
      const now = this.#host.clock.now();
      if (this.#doubted?.seq !== seq) this.#doubted = { seq, since: now };
      const advice = refusesAll ? " Every event is refused, so check the settings." : "";
      if (now - this.#doubted.since < PATIENCE) return { reason: reason + advice };
    }
    this.#refusalsInARow++;
    this.outbox.setAside(seq, detail ? `${reason} ${detail}` : reason);
    this.#host.count("setAside");
    this.#host.fault(`${reason} The event was set aside.`);
    return undefined;
  }
}

function eventIn(payload: Uint8Array): WireEvent {
  const { version, event } = JSON.parse(Buffer.from(payload).toString());
  if (version !== VERSION) throw new Error(`it was stored in format ${version}, by another release`);
  return event;
}

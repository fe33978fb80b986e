import type { Host } from "../kit/host.ts";
import type { Outbox, Table } from "../kit/storage.ts";
import type { Refusal } from "./sync-format.ts";

const FULL =
  "The outbox is full and drops its oldest events. Bring the hub back, or raise the outbox's limit.";
const WARN_EVERY = 10_000;

/** Tells people how the outbox fares: gauges, counters, the log, and one fault made of two causes. */
export class SyncReport {
  readonly #host: Host;
  readonly #outbox: Outbox;
  /** Stored, so that drops are announced once, even if they happened while this actor was down. */
  readonly #announced: Table<number>;
  #droppedSinceEmpty = 0;
  #obstacle: string | undefined;
  #warnedAt = -Infinity;

  constructor(host: Host, outbox: Outbox) {
    this.#host = host;
    this.#outbox = outbox;
    this.#announced = host.table("announced");
  }

  backlog(): void {
    const { waiting, bytes, oldest = 0, dropped } = this.#outbox.stats();
    this.#host.gauge("backlog", waiting);
    this.#host.gauge("backlogBytes", bytes);
    this.#host.gauge("oldestQueuedAt", oldest);

    const fresh = dropped - (this.#announced.get("dropped") ?? 0);
    if (fresh !== 0) this.#announced.set("dropped", dropped);
    if (fresh > 0) {
      if (this.#droppedSinceEmpty === 0) this.#host.log.error(`The full outbox dropped ${fresh} events`);
      this.#droppedSinceEmpty += fresh;
      this.#host.count("dropped", fresh);
    } else if (waiting === 0 && this.#droppedSinceEmpty > 0) {
      this.#host.log.warn(`The outbox is empty again. It dropped ${this.#droppedSinceEmpty} events in all`);
      this.#droppedSinceEmpty = 0;
    }
    this.#showFault();
  }

  /** What keeps events from the hub, or `undefined` once they flow. */
  obstacle(cause: string | undefined): void {
    this.#obstacle = cause;
    this.#showFault();
  }

  /** Each is counted, but a flood of them must not fill the card with log lines. */
  setAside({ seq, reason }: Refusal): void {
    this.#host.count("setAside");
    if (this.#host.clock.now() - this.#warnedAt < WARN_EVERY) return;
    this.#warnedAt = this.#host.clock.now();
    this.#host.log.warn("An event was set aside", { seq, reason });
  }

  #showFault(): void {
    const causes = [this.#droppedSinceEmpty > 0 && FULL, this.#obstacle];
    this.#host.fault(causes.filter(Boolean).join(" ") || undefined);
  }
}

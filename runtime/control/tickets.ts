// Replay protection with no wall clock and nothing on disk. An order names a ticket, which only this run of
// the channel can have issued, and it is remembered for as long as that ticket holds.
import { createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import type { Clock } from "../../drivers/clock.ts";
import { Refusal } from "./answers.ts";

/** Long enough to send the largest revision over a poor mobile link. */
export const TICKET_LIFE_MS = 10 * 60_000;
export const MOST_REMEMBERED = 10_000;

export class Tickets {
  readonly #secret = randomBytes(32);
  readonly #clock: Clock;
  /** The orders that were admitted, oldest first, each with the serial number of its ticket. */
  readonly #admitted = new Map<string, number>();
  #lastSerial = 0;
  /** Tickets up to this one are void, because an order that used it has been forgotten. */
  #voidUpTo = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Keeps nothing, so that anybody may ask for any number. */
  issue(): string {
    return this.#stamp(++this.#lastSerial, Math.floor(this.#clock.now()));
  }

  /** Passes once for each order, and throws ever after. */
  admit(order: string, ticket: string): void {
    if (this.#admitted.has(order)) {
      throw new Refusal("replayed", "This request is a replay: the gateway has taken it before.");
    }
    const [serial = 0, issued = 0] = ticket.split(".", 2).map(Number);
    const [given, genuine] = [Buffer.from(ticket), Buffer.from(this.#stamp(serial, issued))];
    if (given.length !== genuine.length || !timingSafeEqual(given, genuine)) {
      throw stale("was not issued since the gateway last started");
    }
    if (serial <= this.#voidUpTo || this.#clock.now() - issued > TICKET_LIFE_MS) throw stale("has expired");

    this.#admitted.set(order, serial);
    for (const [oldest, itsSerial] of this.#admitted) {
      if (this.#admitted.size <= MOST_REMEMBERED) break;
      this.#admitted.delete(oldest);
      this.#voidUpTo = Math.max(this.#voidUpTo, itsSerial);
    }
  }

  #stamp(serial: number, issued: number): string {
    const text = `${serial}.${issued}`;
    return `${text}.${createHmac("sha256", this.#secret).update(text).digest("base64url")}`;
  }
}

function stale(why: string): Refusal {
  return new Refusal("stale", `This request may be a replay: its ticket ${why}. Sign it anew.`);
}

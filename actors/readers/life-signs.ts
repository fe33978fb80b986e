import type { Coverage } from "../kit/host.ts";

/** A silence longer than this many heartbeats was a stall of the link, not an empty field. */
const STALL_IN_BEATS = 1.5;
const SHORTEST_STALL_MS = 1000;
const BUNCH_MS = 50;

/** Works out, from when a device was heard, the span in which its silence about a tag means something. */
export class LifeSigns {
  #lastHeard = 0;
  #since: number | undefined;
  #lastBeat: number | undefined;
  #beatPeriod: number;

  /** `beatPeriod` stands in until two heartbeats have shown the real one. */
  constructor(beatPeriod: number) {
    this.#beatPeriod = beatPeriod;
  }

  get lastHeard(): number {
    return this.#lastHeard;
  }

  get coverage(): Coverage | undefined {
    if (this.#since === undefined) return undefined;
    return { since: this.#since, until: this.#lastBeat === undefined ? Infinity : this.#lastHeard };
  }

  startReading(now: number): void {
    this.#since = now;
    this.#lastHeard = now;
  }

  stopReading(): void {
    this.#since = undefined;
  }

  heard(now: number): void {
    const stall = Math.max(this.#beatPeriod * STALL_IN_BEATS, SHORTEST_STALL_MS);
    const stalled = this.#lastBeat !== undefined && now - this.#lastHeard > stall;
    if (stalled && this.#since !== undefined) this.#since = now;
    this.#lastHeard = now;
  }

  heartbeat(now: number): void {
    this.heard(now);
    // Heartbeats that were held up arrive in a bunch, which says nothing of their period.
    if (this.#lastBeat !== undefined && now - this.#lastBeat > BUNCH_MS)
      this.#beatPeriod = now - this.#lastBeat;
    this.#lastBeat = now;
  }
}

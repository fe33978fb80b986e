import { LARGE_CHUNK_BYTES } from "../../drivers/link/link.ts";
import type { Sighting } from "../../drivers/reader.ts";
import type { Host } from "../kit/host.ts";

/** So many large chunks in a row, over so long a time with hardly a rest, are more than the gateway can take. */
const BEHIND = { chunks: 8, ms: 250, idleShare: 0.1 };
/** Shedding soon clears the backlog, which would return if it stopped at once. */
const HOLD_MS = 2000;
const REPEAT_MS = 100;
const MOST_REMEMBERED = 5000;

/** While a device sends faster than the gateway reads, lets each tag pass only ten times a second on each antenna. */
export class Shedder {
  readonly #host: Host;
  /** The antennas on which each tag has passed since `#passedSince`. */
  readonly #passed = new Map<string, (number | undefined)[]>();
  #passedSince = 0;
  readonly #idleMs: () => number;
  /** The large chunks in a row. */
  #streak: { chunks: number; since: number; idleMs: number } | undefined;
  #until = Number.NEGATIVE_INFINITY;
  #isOn = false;
  #hasWarned = false;

  constructor(host: Host, idleMs = () => performance.eventLoopUtilization().idle) {
    this.#idleMs = idleMs;
    this.#host = host;
  }

  /** Runs for every chunk, before its sightings. */
  heard(bytes: number, now: number): void {
    if (bytes < LARGE_CHUNK_BYTES) this.#streak = undefined;
    else if (this.#isBehind(now)) this.#until = now + HOLD_MS;
    this.#isOn = now < this.#until;
    if (now - this.#passedSince < REPEAT_MS) return;
    this.#passedSince = now;
    if (this.#passed.size > 0) this.#passed.clear();
  }

  /** Counts what it sheds. A first sighting always passes, and so does one that tells more than the tag's name. */
  sheds({ hex, id, antenna, tid, props }: Sighting): boolean {
    if (!this.#isOn || tid !== undefined || props !== undefined) return false;
    const antennas = this.#passed.get(id ?? hex);
    if (!antennas?.includes(antenna)) {
      if (antennas) antennas.push(antenna);
      else if (this.#passed.size < MOST_REMEMBERED) this.#passed.set(id ?? hex, [antenna]);
      return false;
    }
    this.#host.count("readsShed");
    if (!this.#hasWarned) {
      this.#host.log.warn(
        "The device sends more than the gateway can read, so repeated reads are shed. Have it report less often.",
      );
    }
    this.#hasWarned = true;
    return true;
  }

  #isBehind(now: number): boolean {
    const idleMs = this.#idleMs();
    this.#streak ??= { chunks: 0, since: now, idleMs };
    const ms = now - this.#streak.since;
    if (idleMs - this.#streak.idleMs > Math.max(ms, BEHIND.ms) * BEHIND.idleShare) {
      this.#streak = undefined;
      return false;
    }
    return ++this.#streak.chunks >= BEHIND.chunks && ms >= BEHIND.ms;
  }
}

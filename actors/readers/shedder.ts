import { FULL_CHUNK_BYTES } from "../../drivers/link/link.ts";
import type { Sighting } from "../../drivers/reader.ts";
import type { Host } from "../kit/host.ts";

/** A link whose every chunk was full for this long brings more than the gateway takes. A large report is over sooner. */
const BEHIND_AFTER_MS = 250;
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
  #fullSince: number | undefined;
  #until = Number.NEGATIVE_INFINITY;
  #isOn = false;
  #hasWarned = false;

  constructor(host: Host) {
    this.#host = host;
  }

  /** Runs for every chunk, before its sightings. */
  heard(bytes: number, now: number): void {
    if (bytes < FULL_CHUNK_BYTES) this.#fullSince = undefined;
    else if (this.#fullSince === undefined) this.#fullSince = now;
    else if (now - this.#fullSince >= BEHIND_AFTER_MS) this.#until = now + HOLD_MS;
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
}

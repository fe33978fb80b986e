/** What is looked at to tell whether an actor has changed. */
export interface Look {
  state: string;
  fault: string | undefined;
  /** Its restarts and its place in the tree. */
  rest: string;
}

const SHORTEST_HOLD_MS = 500;
const LONGEST_HOLD_MS = 60_000;
const FORGET_AFTER_MS = 300_000;
const MOST_REMEMBERED = 16;
/** Whatever an actor does, it gets this many reports at once and then one every so often. */
const BURST = 10;
const REFILL_MS = 10_000;

/**
 * Tells an actor's real changes from its flicker. Something new is told at once. Each time that the same
 * thing is told again it must first last twice as long, so a cycle dies out and its end is still noticed.
 */
export class Damper {
  readonly #history = new Map<string, { times: number; seenAt: number }>();
  #told: (Look & { key: string; seenAt: number }) | undefined;
  #current = { key: "", since: 0 };
  /** When the allowance is whole again. */
  #restedAt = -Infinity;

  /** The next look is told whatever it is. */
  reset(): void {
    this.#told = undefined;
  }

  /** Call it at a steady pace. True means that the caller tells this look now. */
  admits(look: Look, now: number): boolean {
    const key = `${look.state}\n${look.rest}\n${look.fault}`;
    if (key !== this.#current.key) this.#current = { key, since: now };
    const past = this.#history.get(key);
    const times = past && now - past.seenAt < FORGET_AFTER_MS ? past.times : 0;
    if (past) Object.assign(past, { times, seenAt: now });

    const told = this.#told;
    if (told?.key === key) {
      told.seenAt = now;
      return false;
    }
    if (told) {
      const isOutdated = now - told.seenAt >= LONGEST_HOLD_MS;
      if (!isOutdated && now - this.#current.since < holdFor(look, told, times)) return false;
      if (this.#restedAt - now > (BURST - 1) * REFILL_MS) return false;
      this.#restedAt = Math.max(this.#restedAt, now) + REFILL_MS;
      this.#remember(key, times + 1, now);
    }
    this.#told = { ...look, key, seenAt: now };
    return true;
  }

  #remember(key: string, times: number, seenAt: number): void {
    this.#history.delete(key);
    this.#history.set(key, { times, seenAt });
    const [oldest] = this.#history.keys();
    if (oldest && this.#history.size > MOST_REMEMBERED) this.#history.delete(oldest);
  }
}

function holdFor(look: Look, told: Look, times: number): number {
  const onlyStateDiffers = look.fault === told.fault && look.rest === told.rest;
  if (!onlyStateDiffers && times === 0) return 0;
  // While one fault stands, the states are those of retrying.
  if (onlyStateDiffers && look.fault !== undefined) return LONGEST_HOLD_MS;
  // A little less than whole ticks, which may come a moment early.
  return Math.min(0.9 * SHORTEST_HOLD_MS * 2 ** times, LONGEST_HOLD_MS);
}

import type { Clock } from "../../drivers/clock.ts";
import type { Trigger } from "./uri.ts";

type Rtc = Omit<Extract<Trigger, { type: "rtc" }>, "type">;

/** Wall time after `from`, up to and with `to`. */
interface Span {
  from: number;
  to: number;
}

const DAY = 86_400_000;
/** Timers take no notice of the date, so this is how late a step of the clock is seen. */
const LONGEST_SLEEP = 1000;
/** A smaller correction loses no instant. */
const SMALLEST_STEP = 1000;
const MOST_SPANS = 16;

/** Tells when the instants of an `rtc` trigger come, on a wall clock that may be set at any time. */
export class Schedule {
  readonly #rtc: Rtc;
  readonly #clock: Clock;
  /** The time that was lived through, a span for each setting of the clock. */
  readonly #past: Span[] = [];
  #present: Span;
  #lookedAt: { now: number; wall: number };

  constructor(rtc: Rtc, clock: Clock) {
    const wall = clock.wall();
    this.#rtc = rtc;
    this.#clock = clock;
    this.#present = { from: wall, to: wall };
    this.#lookedAt = { now: clock.now(), wall };
  }

  /** Whether an instant has come for the first time since the last look. Several count as one. */
  look(): boolean {
    const [now, wall] = [this.#clock.now(), this.#clock.wall()];
    const lastLook = wall - (now - this.#lookedAt.now);
    if (Math.abs(lastLook - this.#lookedAt.wall) > SMALLEST_STEP) {
      if (this.#past.push(this.#present) > MOST_SPANS) this.#past.shift();
      this.#present = { from: lastLook, to: lastLook };
    }
    this.#lookedAt = { now, wall };

    const instant = this.#latestBy(wall);
    const isNew = instant > this.#present.to;
    this.#present.to = Math.max(this.#present.to, wall);
    return isNew && !this.#past.some(({ from, to }) => from < instant && instant <= to);
  }

  /** How long until the next look. */
  sleep(): number {
    const { period, offset } = this.#rtc;
    const { wall } = this.#lookedAt;
    const time = this.#timeOfDay(wall);
    const next = time - modulo(time - offset, period) + period;
    const wait = (next < DAY ? next : DAY + offset) - time;
    // The wall clock may have reached that instant since the look.
    return Math.max(Math.min(wait - (this.#clock.now() - this.#lookedAt.now), LONGEST_SLEEP), 0);
  }

  #latestBy(wall: number): number {
    const { period, offset } = this.#rtc;
    const time = this.#timeOfDay(wall);
    if (time >= offset) return wall - ((time - offset) % period);
    const lastOfDay = DAY - 1 - ((DAY - 1 - offset) % period);
    return wall - time - DAY + lastOfDay;
  }

  #timeOfDay(wall: number): number {
    return modulo(wall + (this.#rtc.zone ?? new Date(wall).getTimezoneOffset() * -60_000), DAY);
  }
}

function modulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}

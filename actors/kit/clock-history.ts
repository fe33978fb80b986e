/** A stretch of one run in which the wall clock made no step. */
export interface Era {
  /** Wall time less monotonic time. */
  offset: number;
  /** Monotonic. A step is only known to lie between two looks at the clock, so eras overlap a little. */
  from: number;
  until?: number;
  /** `set`: a time server vouched for it. `unset`: known to lack that. `untold`: the machine does not say. */
  state: "set" | "unset" | "untold";
}

/** What became of the wall clock during one run. */
export interface ClockHistory {
  /** Oldest first. */
  eras: readonly Era[];
  /** The clock is unset, but may well be set in a moment. */
  waiting: boolean;
}

/** Less than this is slewing, or the moment between reading the two clocks. */
export const SMALLEST_STEP = 1000;

export function sameOffset(a: number, b: number): boolean {
  return Math.abs(a - b) < SMALLEST_STEP;
}

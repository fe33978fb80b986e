export interface Backoff {
  /** The first wait, in milliseconds. */
  min: number;
  max: number;
}

/** Doubles with each failure after the first. The jitter keeps a fleet from retrying in step. */
export function backoffDelay(failures: number, { min, max }: Backoff): number {
  const ceiling = Math.min(max, min * 2 ** Math.min(Math.max(failures - 1, 0), 30));
  return Math.round(ceiling * (0.75 + Math.random() / 4));
}

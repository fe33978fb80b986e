import type { Host } from "../kit/host.ts";

const QUIET_MS = 1000;

/** Returns a function that logs a warning, unless it logged one a moment ago. */
export function complainer({ clock, log }: Host): (message: string) => void {
  let quietUntil = Number.NEGATIVE_INFINITY;
  return (message) => {
    if (clock.now() < quietUntil) return;
    quietUntil = clock.now() + QUIET_MS;
    log.warn(message);
  };
}

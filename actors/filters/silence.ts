import type { Host } from "../kit/host.ts";

const SHORTEST_WAIT = 10;
/** Nothing announces that a reader listens again, so an overdue tag is looked at this often. */
const RECHECK = 100;

/** For how long, by `now`, a reader has been listening without hearing a tag. A deaf reader proves nothing. */
export function silence(host: Host, reader: string, lastSeen: number, now: number): number {
  const span = host.coverage(reader);
  return span ? Math.min(span.until, now) - Math.max(lastSeen, span.since) : 0;
}

/**
 * When to look for lost tags next, given the earliest time at which one could be lost.
 *
 * After a stall of the process, timers fire before the sockets are read, and every tag looks lost. So a sweep
 * judges as of the time that it was planned for, and is never planned far ahead.
 */
export function nextSweep(due: number, now: number, lostAfter: number): number {
  const wait = due > now ? Math.min(due - now, lostAfter / 4) : RECHECK;
  return now + Math.max(Math.ceil(wait), SHORTEST_WAIT);
}

// Node cannot tell one thread's processor time from another's. Linux can; elsewhere these find nothing.
import { readFileSync, readlinkSync } from "node:fs";
import { basename } from "node:path";

const MS_PER_TICK = 10;

/** The kernel's number for the calling thread, or 0. */
export function ownThreadId(): number {
  try {
    return Number(basename(readlinkSync("/proc/thread-self")));
  } catch {
    return 0;
  }
}

/** In milliseconds. */
export function cpuTimeOf(threadId: number): number | undefined {
  if (threadId === 0) return undefined;
  try {
    const stat = readFileSync(`/proc/self/task/${threadId}/stat`, "latin1");
    const [user, system] = stat
      .slice(stat.lastIndexOf(")") + 2)
      .split(" ")
      .slice(11);
    return (Number(user) + Number(system)) * MS_PER_TICK;
  } catch {
    return undefined;
  }
}

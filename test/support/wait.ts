import { setTimeout as pause } from "node:timers/promises";

/** Polls until `condition` returns something truthy, and returns that. A throw counts as "not yet". */
export async function until(what, condition, timeout = 30_000) {
  const deadline = performance.now() + timeout;
  for (;;) {
    let cause: unknown;
    try {
      const result = await condition();
      if (result) return result;
    } catch (error) {
      cause = error;
    }
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what}`, { cause });
    await pause(10);
  }
}

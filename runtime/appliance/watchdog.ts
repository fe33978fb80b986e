// Tells systemd that a service is up, and feeds its watchdog for as long as the service responds.
import { execFile } from "node:child_process";
import { statfsSync } from "node:fs";
import { promisify } from "node:util";
import type { Cancel, Clock } from "../../drivers/clock.ts";
import { messageOf } from "../../drivers/errors.ts";
import type { Environment } from "../definitions/environment.ts";
import { ROOT } from "../supervision/spec.ts";
import type { System } from "../system.ts";

const FEEDS_PER_TIMEOUT = 3;
/** A swap or a drain holds the runtime's turn, but none for this long. */
const LONGEST_TURN = 15 * 60_000;
const FULL_BELOW_BYTES = 8 * 2 ** 20;

export interface Outside {
  env: Environment;
  clock: Clock;
  notify(message: string): Promise<unknown>;
  freeBytes(folder: string): number;
}

/** Reports readiness, then feeds the watchdog if the unit has one, until it is cancelled. */
export function attendSystemd({ runtime, store }: System, outside: Partial<Outside> = {}): Cancel {
  const { log, dataFolder } = runtime.world;
  const {
    env = process.env,
    clock = runtime.world.clock,
    notify = systemdNotify,
    freeBytes = free,
  } = outside;
  const interval = Number(env.WATCHDOG_USEC) / 1000 / FEEDS_PER_TIMEOUT;
  const beats = store.table<number>("_watchdog", "beats");
  let turnAskedAt: number | undefined;
  let cancelTimer: Cancel | undefined;

  function tell(message: string): void {
    notify(message).catch((error) => log.warn(`systemd was not told ${message}: ${messageOf(error)}`));
  }

  function runtimeTakesTurns(): boolean {
    if (turnAskedAt !== undefined) return clock.now() - turnAskedAt < LONGEST_TURN;
    turnAskedAt = clock.now();
    const answered = () => {
      turnAskedAt = undefined;
    };
    runtime.inTurn(async () => {}).then(answered, answered);
    return true;
  }

  /** An absent reader and a root that cools down are at work, and pass. */
  async function probe(): Promise<void> {
    const root = runtime.wiring.cells.get(ROOT);
    if (!root?.life && root?.rest !== "paused") throw new Error("The root supervisor has ended.");
    if (!runtimeTakesTurns()) throw new Error("A change to the tree has hung.");
    // A restart frees no space, and would lose the writes that wait in memory for some.
    if (store.fault() && freeBytes(dataFolder) < FULL_BELOW_BYTES) return;
    beats.set("count", (beats.get("count") ?? 0) + 1);
    await store.committed();
  }

  function beat(): void {
    cancelTimer = clock.after(interval, beat);
    probe().then(
      () => tell("WATCHDOG=1"),
      (error) => log.error(`The watchdog is not fed. ${messageOf(error)}`),
    );
  }

  tell("READY=1");
  if (interval > 0) cancelTimer = clock.after(interval, beat);
  return () => cancelTimer?.();
}

/** Node cannot write to the datagram socket that systemd listens on. */
function systemdNotify(message: string): Promise<unknown> {
  return promisify(execFile)("systemd-notify", [message]);
}

function free(folder: string): number {
  const { bavail, bsize } = statfsSync(folder);
  return bavail * bsize;
}

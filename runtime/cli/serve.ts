import type { Log, LogLevel } from "../../actors/kit/host.ts";
import { Incarnation } from "../../actors/kit/incarnation.ts";
import { messageOf } from "../../drivers/errors.ts";
import type { System } from "../system.ts";
import { stderrLog } from "./stderr-log.ts";

/** How long something that an actor left open may keep the process from ending. */
const LINGER = 500;
/** npm and `timeout` pass on a signal that the whole process group got already. That is no second request. */
const ECHO = 1000;

/** Runs a service until SIGTERM or SIGINT, then drains it. A later signal ends the process at once. */
export async function serve(
  start: (log: Log) => Promise<System | { stop(): Promise<void> }>,
  level?: LogLevel,
): Promise<void> {
  const log = stderrLog(level);
  const signalled = firstSignal();
  const blame = (error: unknown): void => blameStrayError(error, log);
  process.on("uncaughtException", blame).on("unhandledRejection", blame);

  const service = await start(log);
  const leaveSystemd =
    process.env.NOTIFY_SOCKET && "runtime" in service
      ? (await import("../appliance/watchdog.ts")).attendSystemd(service)
      : undefined;
  // Signal handlers do not keep Node running, and a tree may have nothing else that does.
  const keepAlive = setInterval(() => {}, 2 ** 30);
  log.info(`Stopping on ${await signalled}.`);
  leaveSystemd?.();
  await service.stop();
  clearInterval(keepAlive);
  setTimeout(() => process.exit(), LINGER).unref();
}

function firstSignal(): Promise<string> {
  let firstAt: number | undefined;
  return new Promise((resolve) => {
    const onSignal = (signal: string): void => {
      firstAt ??= performance.now();
      if (performance.now() - firstAt > ECHO) process.exit(1);
      resolve(signal);
    };
    process.on("SIGTERM", onSignal).on("SIGINT", onSignal);
  });
}

/** A throw from a timer, listener or promise that an actor set up without its host ends that actor only. */
function blameStrayError(error: unknown, log: Log): void {
  const culprit = Incarnation.current();
  if (culprit && !culprit.exit) {
    culprit.crash(error);
    return;
  }
  const stack = error instanceof Error ? error.stack : undefined;
  if (culprit) {
    log.warn(`An actor that had already ended threw: ${messageOf(error)}`, { stack });
    return;
  }
  log.error(`The runtime itself failed: ${messageOf(error)}`, { stack });
  process.exit(1);
}

import type { Log, LogLevel } from "../../actors/kit/host.ts";
import { Incarnation } from "../../actors/kit/incarnation.ts";
import { messageOf } from "../../drivers/errors.ts";
import { stderrLog } from "./stderr-log.ts";

/** How long something that an actor left open may keep the process from ending. */
const LINGER = 500;

/** Runs a service until SIGTERM or SIGINT, then drains it. A second signal ends the process at once. */
export async function serve(
  start: (log: Log) => Promise<{ stop(): Promise<void> }>,
  level?: LogLevel,
): Promise<void> {
  const log = stderrLog(level);
  const signalled = nextSignal();
  const blame = (error: unknown): void => blameStrayError(error, log);
  process.on("uncaughtException", blame).on("unhandledRejection", blame);

  const service = await start(log);
  // Signal handlers do not keep Node running, and a tree may have nothing else that does.
  const keepAlive = setInterval(() => {}, 2 ** 30);
  log.info(`Stopping on ${await signalled}.`);
  nextSignal().then(() => process.exit(1));
  await service.stop();
  clearInterval(keepAlive);
  setTimeout(() => process.exit(), LINGER).unref();
}

function nextSignal(): Promise<string> {
  return new Promise((resolve) => process.once("SIGTERM", resolve).once("SIGINT", resolve));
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

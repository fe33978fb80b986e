import type { Log, LogLevel } from "../actors/kit/host.ts";
import { ReadpointError } from "../drivers/errors.ts";

export const LOG_LEVELS = ["debug", "info", "warn", "error"] as const satisfies LogLevel[];

type Write = (level: LogLevel, message: string, fields?: Record<string, unknown>) => void;

export function logOf(write: Write): Log {
  return {
    debug: (message, fields) => write("debug", message, fields),
    info: (message, fields) => write("info", message, fields),
    warn: (message, fields) => write("warn", message, fields),
    error: (message, fields) => write("error", message, fields),
  };
}

/** Adds the actor's name to every line. */
export function labelled(log: Log, actor: string): Log {
  return logOf((level, message, fields) => log[level](message, { actor, ...fields }));
}

const actorLevels = new WeakMap<Log, Map<unknown, LogLevel>>();

/** Leaves out the lines below `least`, or below the level that was set for their actor. */
export function levelled(least: LogLevel, write: Write): Log {
  const levels = new Map<unknown, LogLevel>();
  const log = logOf((level, message, fields) => {
    const threshold = levels.get(fields?.actor) ?? least;
    if (LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(threshold)) write(level, message, fields);
  });
  actorLevels.set(log, levels);
  return log;
}

/** `undefined` returns the actor to the level of the log, which `levelled` made. */
export function setActorLevel(log: Log, actor: string, level: LogLevel | undefined): void {
  const levels = actorLevels.get(log);
  if (!levels) throw new ReadpointError("unsupported", "The log of this process has no levels to set.");
  if (level) levels.set(actor, level);
  else levels.delete(actor);
}

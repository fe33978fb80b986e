import type { Log, LogLevel } from "../actors/kit/host.ts";

export const LOG_LEVELS = ["debug", "info", "warn", "error"] as const satisfies LogLevel[];

export function logOf(
  write: (level: LogLevel, message: string, fields?: Record<string, unknown>) => void,
): Log {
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

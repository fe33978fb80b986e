import type { Log, LogLevel } from "../../../actors/kit/host.ts";
import { shorten } from "../../../drivers/errors.ts";
import { logOf } from "../../log.ts";
import type { Packet } from "../protocol.ts";

/** For each level, so that chatter cannot crowd out an error. */
const LINES_A_SECOND = 100;
const LONGEST_TEXT = 8192;

function cut(text: string): string {
  return shorten(text, LONGEST_TEXT);
}

function jsonOf(fields: Record<string, unknown>): string {
  try {
    const json = JSON.stringify(fields, (_, value) => (typeof value === "bigint" ? String(value) : value));
    return json.length > LONGEST_TEXT ? JSON.stringify({ fields: cut(json) }) : json;
  } catch {
    return JSON.stringify({ fields: "not plain data" });
  }
}

/** A log whose lines leave at once, so that the last words before a hang are heard. It also takes the console's. */
export function captureLog(post: (packet: Packet) => void, onDrop: () => void): Log {
  const written = new Map<LogLevel, number>();
  let since = performance.now();
  const log = logOf((level, message, fields) => {
    if (performance.now() - since >= 1000) {
      written.clear();
      since = performance.now();
    }
    const count = (written.get(level) ?? 0) + 1;
    written.set(level, count);
    if (count > LINES_A_SECOND) onDrop();
    else post({ level, line: cut(String(message)), fields: fields && jsonOf(fields) });
  });

  const writerTo =
    (level: LogLevel) =>
    (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      log[level]((typeof chunk === "string" ? chunk : Buffer.from(chunk).toString()).trimEnd());
      const done = rest.at(-1);
      if (typeof done === "function") done();
      return true;
    };
  process.stdout.write = writerTo("info");
  process.stderr.write = writerTo("warn");
  return log;
}

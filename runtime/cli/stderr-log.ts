import { destination, pino, stdTimeFunctions } from "pino";
import type { Log, LogLevel } from "../../actors/kit/host.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { LOG_LEVELS, levelled } from "../log.ts";
import { printableLine } from "./terminal.ts";

/** Past this, lines are dropped: a stalled log reader must not stall the gateway. */
const MOST_BUFFERED_BYTES = 1024 * 1024;

/** Plain lines on a terminal, and JSON lines anywhere else. `READPOINT_LOG` sets the level. */
export function stderrLog(fallback: LogLevel = "info"): Log {
  const wanted = process.env.READPOINT_LOG?.toLowerCase() || fallback;
  const level = LOG_LEVELS.find((candidate) => candidate === wanted);
  if (!level) {
    throw new ReadpointError(
      "invalid",
      `READPOINT_LOG is ${quote(wanted)}. Use one of ${LOG_LEVELS.join(", ")}.`,
    );
  }
  const logger = pino(
    {
      level: "debug",
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (name) => ({ level: name }) },
    },
    process.stderr.isTTY
      ? { write: writePlainly }
      : destination({ dest: 2, sync: false, maxLength: MOST_BUFFERED_BYTES }),
  );
  return levelled(level, (severity, message, fields) => logger[severity]({ ...fields }, "%s", message));
}

function writePlainly(line: string): void {
  const { time, level, actor, msg, ...fields }: Record<string, string> = JSON.parse(line);
  const details = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
  const text = printableLine(`${actor ? `${actor}: ` : ""}${msg}${details.join("")}`);
  process.stderr.write(`${time?.slice(11, 23)} ${level?.padEnd(5)} ${text}\n`);
}

import { setTimeout as pause } from "node:timers/promises";
import { ReadpointError } from "../../drivers/errors.ts";
import { withOperator } from "./broker-flags.ts";
import type { GatewayFlags } from "./gateway-flags.ts";
import { interruption, printable, printableJson } from "./terminal.ts";
import { ALARM, fleetScreen, gatewayScreen } from "./top-screens.ts";
import { brokerSource, httpSource, type Picture, type Source } from "./top-sources.ts";

interface Flags extends GatewayFlags {
  once?: boolean;
}

const REFRESH_MS = 1000;
const CLEAR = "\x1b[H\x1b[J";

export default async function top(named: string | undefined, flags: Flags): Promise<void> {
  const gateway = named ?? flags.to;
  if (flags.mqtt === undefined) return show(await httpSource(flags, gateway), flags);
  return withOperator(flags, async (operator) => show(await brokerSource(operator, gateway), flags));
}

async function show(source: Source, { once, json }: Flags): Promise<void> {
  const isScreen = process.stdout.isTTY && !once && !json;
  const textOf = (picture: Picture, alarms: string[]): string => {
    if (json) return printableJson(picture);
    const lines = [...alarms, ...(Array.isArray(picture) ? fleetScreen(picture) : gatewayScreen(picture))];
    return (isScreen ? fitted(lines) : lines).map(coloured).join("\n");
  };

  let picture = await source();
  let shown = { text: "", problem: "" };
  let problem = "";
  const signal = interruption();
  while (!signal.aborted) {
    const text = textOf(picture, problem ? [`${ALARM}Out of date. ${problem}`] : []);
    if (text !== shown.text) console.log(isScreen ? CLEAR + text : text);
    if (json && problem && problem !== shown.problem) console.error(problem);
    shown = { text, problem };
    if (once) return;
    await pause(REFRESH_MS, undefined, { signal }).catch(() => {});
    try {
      if (!signal.aborted) picture = await source();
      problem = "";
    } catch (error) {
      if (!(error instanceof ReadpointError)) throw error;
      problem = printable(error.message);
    }
  }
}

function fitted(lines: string[]): string[] {
  const [columns, rows] = [process.stdout.columns || 80, Math.max(process.stdout.rows || 24, 3)];
  const hidden = lines.length - (rows - 2);
  const kept = hidden > 1 ? [...lines.slice(0, rows - 2), `${hidden} more lines. --once shows all.`] : lines;
  return kept.map((line) => (line.length > columns ? `${line.slice(0, columns - 1)}…` : line));
}

function coloured(line: string): string {
  return line.startsWith(ALARM) && process.stdout.isTTY && process.stdout.hasColors()
    ? `\x1b[1;31m${line}\x1b[0m`
    : line;
}

// The part of libgpiod's tools that a gateway needs. Like the real ones, each version refuses the other's options.
export const TOOLS = ["gpiodetect", "gpioinfo", "gpioget", "gpioset", "gpiomon"];

export interface Process {
  tool: string;
  print(line: string): void;
  exit(complaint?: string): void;
  edge?(pin: number, high: boolean, at: number): void;
}

export interface Line {
  high: boolean;
  holder?: Process | undefined;
  bias?: string | undefined;
  /** Every level that gpioset put on it, in order. */
  driven: boolean[];
}

export interface Board {
  version: 1 | 2;
  label: string;
  /** The user may not open the chips. */
  denied: boolean;
  lines: Line[];
}

/** Not the first chip, so that only its label finds it. */
const CHIP = "gpiochip4";

const OPTIONS: Record<Board["version"], Record<string, RegExp>> = {
  1: {
    gpioget: /^--bias=(as-is|disable|pull-up|pull-down)$/,
    gpioset: /^--mode=(exit|signal)$/,
    gpiomon: /^--(line-buffered|format=.*|bias=(as-is|disable|pull-up|pull-down))$/,
  },
  2: {
    gpioinfo: /^--chip=.+$/,
    gpioget: /^--(chip=.+|numeric|bias=(disabled|pull-up|pull-down))$/,
    gpioset: /^--chip=.+$/,
    gpiomon: /^--(chip=.+|format=.*|bias=(disabled|pull-up|pull-down))$/,
  },
};

export function runTool(board: Board, process: Process, args: string[]): void {
  try {
    if (!work(board, process, args)) process.exit();
  } catch (error) {
    process.exit((error as Error).message);
  }
}

/** True if the tool goes on running. */
function work(board: Board, process: Process, args: string[]): boolean {
  const { tool, print } = process;
  const old = board.version === 1;
  if (args[0] === "--version") {
    print(`${tool} (libgpiod) v${old ? "1.6.3" : "2.2.1"}`);
    return false;
  }
  const options = args.filter((arg) => arg.startsWith("-"));
  const operands = args.filter((arg) => !arg.startsWith("-"));
  const option = (name: string) =>
    options.find((arg) => arg.startsWith(`--${name}=`))?.slice(name.length + 3);
  if (!options.every((arg) => OPTIONS[board.version][tool]?.test(arg))) throw new Error(`try ${tool} --help`);
  if (board.denied)
    throw new Error(`${old ? "unable to access GPIO chips" : "unable to open chip"}: Permission denied`);
  if (tool === "gpiodetect") {
    print(
      `gpiochip0 [gpio-brcmstb@107d508500] (32 lines)\n${CHIP} [${board.label}] (${board.lines.length} lines)`,
    );
    return false;
  }
  if ((old ? operands.shift() : option("chip")) !== CHIP) throw new Error("No such file or directory");
  if (tool === "gpioinfo") {
    const rows = board.lines.map((line, pin) => describe(pin, line, old));
    print([`${CHIP} - ${rows.length} lines:`, ...rows].join("\n"));
    return false;
  }

  const lines = operands.map((operand) => {
    const line = board.lines[Number.parseInt(operand, 10)];
    if (!line || line.holder) throw new Error(line ? "Device or resource busy" : "Invalid argument");
    Object.assign(line, { holder: process, bias: option("bias") });
    if (tool === "gpioset") {
      line.high = operand.endsWith("=1");
      line.driven.push(line.high);
    }
    return line;
  });
  if (tool === "gpioset") return !old || option("mode") === "signal";
  if (tool === "gpioget") {
    const numeric = old || options.includes("--numeric");
    print(
      lines
        .map(({ high }, at) => (numeric ? Number(high) : `"${operands[at]}"=${high ? "" : "in"}active`))
        .join(" "),
    );
    return false;
  }
  // Into a pipe, version 1 prints nothing for a long time unless it is told to.
  if (old && !options.includes("--line-buffered")) return true;
  process.edge = (pin, high, at) => print(formatEdge(option("format") ?? "", old, pin, high, at));
  return true;
}

function describe(pin: number, { holder }: Line, old: boolean): string {
  const start = `\tline ${String(pin).padStart(3)}:`;
  const name = `"GPIO${pin}"`;
  const direction = holder?.tool === "gpioset" ? "output" : "input";
  if (!old) return `${start}\t${name.padEnd(16)}\t${direction}${holder ? ` consumer="${holder.tool}"` : ""}`;
  const user = (holder ? `"${holder.tool}"` : "unused").padStart(12);
  return `${start} ${name.padStart(12)} ${user} ${direction.padStart(7)}  active-high ${holder ? "[used]" : ""}`;
}

function formatEdge(format: string, old: boolean, pin: number, high: boolean, at: number): string {
  const seconds = Math.floor(at / 1000);
  const nanoseconds = Math.floor((at % 1000) * 1e6);
  const fields: Record<string, unknown> = old
    ? { "%o": pin, "%e": high ? 1 : 0, "%s": seconds, "%n": nanoseconds }
    : { "%o": pin, "%e": high ? 1 : 2, "%S": `${seconds}.${String(nanoseconds).padStart(9, "0")}` };
  return format.replace(/%./g, (specifier) => String(fields[specifier] ?? specifier));
}

import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { messageOf, ReadpointError } from "../errors.ts";
import { splitLines } from "../line/lines.ts";

export type Tool = "gpiodetect" | "gpioinfo" | "gpioget" | "gpioset" | "gpiomon";

export interface Running {
  /** Resolves once the process is gone and has given up its lines. It never rejects. */
  readonly ended: Promise<{ succeeded: boolean; cause: string }>;
  kill(): void;
}

const LONGEST_LINE = 1024;
const MOST_LINES = 4096;
const LONGEST_COMPLAINT = 300;

const REMEDIES: [RegExp, string][] = [
  [
    /permission denied|not permitted/i,
    " Give the gateway's user access to /dev/gpiochip*, usually by the group gpio.",
  ],
  [/busy/i, " Another program or actor holds the line."],
];

function find(name: string, folders = (process.env.PATH ?? "").split(delimiter)): string | undefined {
  return folders
    .filter(Boolean)
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
}

/** Runs libgpiod's tools. Every process that it starts is killed when the signal fires. */
export class Tools {
  readonly #folder: string | undefined;
  readonly #signal: AbortSignal;
  readonly #running = new Set<Running>();

  /** Without a folder, they are looked for on the PATH. */
  constructor(folder: string | undefined, signal: AbortSignal) {
    this.#folder = folder;
    this.#signal = signal;
    signal.addEventListener("abort", () => {
      for (const running of this.#running) running.kill();
    });
  }

  start(tool: Tool, args: string[], line: (text: string) => void = () => {}): Running {
    this.#signal.throwIfAborted();
    const path = this.#pathOf(tool);
    // setpriv has the kernel kill the tool when the gateway dies, even by SIGKILL.
    const setpriv = find("setpriv");
    const child = spawn(setpriv ?? path, setpriv ? ["--pdeathsig", "KILL", "--", path, ...args] : args, {
      stdio: ["ignore", "pipe", "pipe"],
      env: { PATH: process.env.PATH, LC_ALL: "C" },
    });
    let complaint = "";
    const complain = (text: string): void => {
      complaint = (complaint + text).slice(0, LONGEST_COMPLAINT);
    };
    child.on("error", (error) => complain(messageOf(error)));
    // A spawn that ran out of descriptors has no streams.
    child.stderr?.on("data", (chunk) => complain(String(chunk)));
    child.stdout?.on("data", splitLines(LONGEST_LINE, { line, overlong: () => {} }));
    const running: Running = {
      kill: () => void child.kill("SIGKILL"),
      ended: new Promise((resolve) => {
        child.on("close", (code, signal) => {
          this.#running.delete(running);
          const how = complaint.trim().replace(/\s+/g, " ") || (signal ?? `exit code ${code}`);
          const remedy = REMEDIES.find(([symptom]) => symptom.test(how))?.[1] ?? "";
          resolve({ succeeded: code === 0, cause: `${tool} ended (${how}).${remedy}` });
        });
      }),
    };
    this.#running.add(running);
    return running;
  }

  /** The lines that a tool prints before it exits. */
  async run(tool: Tool, args: string[]): Promise<string[]> {
    const lines: string[] = [];
    const { succeeded, cause } = await this.start(tool, args, (line) => {
      if (lines.length < MOST_LINES) lines.push(line);
    }).ended;
    if (!succeeded) throw new ReadpointError("device", cause);
    return lines;
  }

  #pathOf(tool: Tool): string {
    const path = find(tool, this.#folder === undefined ? undefined : [this.#folder]);
    if (path) return path;
    const place = this.#folder === undefined ? "on the PATH" : `in ${this.#folder}`;
    throw new ReadpointError("not-found", `${tool} is not ${place}. Install the package gpiod.`);
  }
}

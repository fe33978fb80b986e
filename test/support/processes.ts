import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const BIN = `${ROOT}dist/lib/readpoint.cjs`;

/** Starts a program, collects its output, and kills it when the test ends. */
export function start(t, command, args, options = {}) {
  const child = spawn(command, args, options);
  const run = {
    child,
    stdout: "",
    stderr: "",
    /** Resolves to the exit code, or null after a signal. */
    exited: once(child, "close").then(([code]) => code),
    kill(signal = "SIGKILL") {
      child.kill(signal);
      return run.exited;
    },
  };
  for (const stream of ["stdout", "stderr"]) {
    child[stream]?.setEncoding("utf8").on("data", (text) => {
      run[stream] += text;
    });
  }
  t.after(() => run.kill());
  return run;
}

/** Starts the built command. */
export function readpoint(t, args, options = {}) {
  return start(t, process.execPath, [BIN, ...args], options);
}

/** Runs the built command to its end, with `input` as its standard input. */
export async function runToEnd(t, args, { input = "", ...options } = {}) {
  const run = readpoint(t, args, options);
  run.child.stdin.on("error", () => {}).end(input);
  const code = await run.exited;
  return { code, stdout: run.stdout, stderr: run.stderr };
}

import { writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { program } from "./needs.ts";
import { start } from "./processes.ts";
import { freePort, scratch } from "./scratch.ts";
import { until } from "./wait.ts";

/**
 * A real Mosquitto on loopback, until the test ends. Its settings are the defaults, apart from `lines`.
 * `kill()` is `kill -9`, and `start()` brings it back on the same port. Needs "mosquitto".
 */
export async function mosquitto(t, lines = []) {
  const port = await freePort();
  const file = join(scratch(), "mosquitto.conf");
  // Started by root, it would become a user who cannot read the test's files.
  const base = [`user ${userInfo().username}`, `listener ${port} 127.0.0.1`];
  const anonymous = lines.some((line) => /^(allow_anonymous|password_file)\b/.test(line))
    ? []
    : ["allow_anonymous true"];
  writeFileSync(file, [...base, ...anonymous, ...lines, ""].join("\n"));

  let run: ReturnType<typeof start>;
  const broker = {
    port,
    url: `mqtt://127.0.0.1:${port}`,
    /** What it has logged since it last started. */
    get log() {
      return run.stderr;
    },
    async start() {
      run = start(t, program("mosquitto"), ["-c", file]);
      await until("Mosquitto to start", () => / running/.test(run.stderr) || run.child.exitCode !== null);
      if (run.child.exitCode !== null) throw new Error(`Mosquitto did not start: ${run.stderr}`);
    },
    kill: (signal = "SIGKILL") => run.kill(signal),
  };
  await broker.start();
  return broker;
}

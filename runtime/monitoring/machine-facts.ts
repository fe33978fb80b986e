// What the operating system says. Each fact is undefined where it does not say.
import { existsSync, readFileSync, statfsSync } from "node:fs";
import { join } from "node:path";
import type { Health } from "../../actors/kit/reports.ts";

export function diskOf(folder: string): Health["disk"] {
  try {
    const { bavail, blocks, bsize } = statfsSync(folder);
    return { free: bavail * bsize, total: blocks * bsize };
  } catch {
    return undefined;
  }
}

/** Of the first thermal zone, which on a Pi is the processor. */
export function temperature(root = "/"): number | undefined {
  try {
    const millidegrees = Number.parseInt(
      readFileSync(join(root, "sys/class/thermal/thermal_zone0/temp"), "utf8"),
      10,
    );
    return Number.isNaN(millidegrees) ? undefined : Math.round(millidegrees / 100) / 10;
  } catch {
    return undefined;
  }
}

/** systemd-timesyncd has this folder while it runs, and puts the file there once a server has answered. */
export function isSynchronised(root = "/"): boolean | undefined {
  const folder = join(root, "run/systemd/timesync");
  return existsSync(folder) ? existsSync(join(folder, "synchronized")) : undefined;
}

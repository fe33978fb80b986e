// What the operating system says. Each fact is undefined where it does not say.
import { existsSync, readFileSync, statfsSync, statSync } from "node:fs";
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

/** systemd-timesyncd has this folder while it runs, and touches the file there each time a server answers. */
export function lastSynchronised(root = "/"): number | "never" | undefined {
  const folder = join(root, "run/systemd/timesync");
  if (!existsSync(folder)) return undefined;
  try {
    return statSync(join(folder, "synchronized"), { throwIfNoEntry: false })?.mtimeMs ?? "never";
  } catch {
    return undefined;
  }
}

export function isSynchronised(root = "/"): boolean | undefined {
  const last = lastSynchronised(root);
  return last === undefined ? undefined : last !== "never";
}

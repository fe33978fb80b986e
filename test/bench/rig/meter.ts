// What a process costs, as Linux counts it from outside.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

function field(pid, file, name) {
  return Number(new RegExp(`^${name}:\\s*(\\d+)`, "m").exec(readFileSync(`/proc/${pid}/${file}`, "utf8"))[1]);
}

/** User and system time of all threads, so the collector and the compiler count too. */
export function cpuMicros(pid) {
  const nanos = (thread) =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, "utf8"), 10);
  return readdirSync(`/proc/${pid}/task`).reduce((sum, thread) => sum + nanos(thread), 0) / 1000;
}

export const peakMiB = (pid) => field(pid, "status", "VmHWM") / 1024;
export const residentMiB = (pid) => field(pid, "status", "VmRSS") / 1024;

/** Returns a function that tells what was written since. The kernel's count misses a RAM disk; the times do not. */
export function watchWrites(pid, folder) {
  const stamps = () =>
    readdirSync(folder, { recursive: true }).map((name) => `${name} ${statSync(join(folder, name)).mtimeMs}`);
  const [bytes, before] = [field(pid, "io", "write_bytes"), stamps()];
  return () => ({
    bytes: field(pid, "io", "write_bytes") - bytes,
    files: stamps().filter((stamp) => !before.includes(stamp)).length,
  });
}

export function percentile(values, percent) {
  return values.toSorted((a, b) => a - b)[Math.ceil((values.length * percent) / 100) - 1];
}

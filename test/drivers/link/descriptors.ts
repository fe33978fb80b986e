import { readdirSync, readlinkSync } from "node:fs";

/** How many of this process's descriptors point at something that matches. Linux only. */
export function descriptors(pattern) {
  return readdirSync("/proc/self/fd").filter((fd) => {
    try {
      return Number(fd) > 2 && pattern.test(readlinkSync(`/proc/self/fd/${fd}`));
    } catch {
      return false;
    }
  }).length;
}

export const onLinux = { skip: process.platform !== "linux" && "descriptors are counted through /proc" };

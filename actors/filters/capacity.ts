import * as v from "valibot";
import type { Host } from "../kit/host.ts";
import { about, integer } from "../kit/settings.ts";

/** The setting that bounds a filter's per-tag table. */
export function maxTags(whenFull = "Reads of further tags are dropped and counted.") {
  return about(`The most tags kept track of at once. ${whenFull}`, v.optional(integer(1, 500_000), 50_000));
}

export function reportDropped(host: Host, reads: number, limit: number): void {
  if (reads === 0) return;
  host.count("dropped", reads);
  host.fault(`Over ${limit} tags are in range, and new ones are dropped. Raise maxTags.`);
}

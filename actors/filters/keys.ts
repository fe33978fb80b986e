import type { Read } from "../kit/events.ts";

export const GROUPINGS = ["tag", "reader", "antenna"] as const;

/** Whether a tag counts once, once for each reader that sees it, or once for each antenna. */
export type Grouping = (typeof GROUPINGS)[number];

/** These keys are stored, so their form is fixed. */
export function keyOf(read: Read, by: Grouping): string {
  if (by === "tag") return read.id;
  return by === "reader" ? `${read.id} ${read.reader}` : `${read.id} ${read.reader} ${read.antenna ?? 0}`;
}

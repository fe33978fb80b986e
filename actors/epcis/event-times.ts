// Which waiting events keep their time, get another, or are marked as unsure. docs/sync.md gives the rules.
import { type Era, SMALLEST_STEP, sameOffset } from "../kit/clock-history.ts";
import type { OutboxEntry } from "../kit/storage.ts";
import { markUnsure, redate, timeOf } from "./packed-event.ts";

/** Milliseconds to add to an event's time. */
type Correction = number | "unsure";

/** The entries as they are to be sent, up to the first that had better wait for the clock to be set. */
export function withTrueTimes(entries: readonly OutboxEntry[]): OutboxEntry[] {
  const ready: OutboxEntry[] = [];
  for (const entry of entries) {
    const time = entry.clock && timeOf(entry.payload);
    const correction = correctionOf(entry, time ?? entry.queuedAt);
    if (correction === 0) ready.push(entry);
    else if (correction !== "unsure" && time !== undefined) {
      ready.push({ ...entry, payload: redate(entry.payload, time + correction) });
    } else if (entry.clock?.waiting) break;
    else ready.push({ ...entry, payload: markUnsure(entry.payload) });
  }
  return ready;
}

function correctionOf(entry: OutboxEntry, time: number): Correction {
  if (!entry.clock) return 0;
  const { eras } = entry.clock;
  // Not always the era of the append: a pallet is recorded a while after its last tag was seen.
  const index = eras.findLastIndex((era) => couldShow(era, time, entry));
  const era = eras[index];
  if (!era) return "unsure";
  if (era.state === "set") return 0;

  const later = eras.slice(index + 1);
  const vouched = later.find(({ state }) => state === "set");
  const truth = vouched ?? later.findLast(({ state }) => state === "untold");
  if (!truth) return era.state === "unset" ? "unsure" : 0;
  if (sameOffset(truth.offset, era.offset)) return 0;
  // Between two dates that nobody vouches for, there is no telling which is right.
  return vouched || era.state === "unset" ? Math.round(truth.offset - era.offset) : "unsure";
}

/** Whether the clock showed this time in this era, before the entry was appended. */
function couldShow({ offset, from, until = Infinity }: Era, time: number, entry: OutboxEntry): boolean {
  const appendedIn = sameOffset(offset, entry.queuedAt - entry.monotonic);
  if (!appendedIn && until > entry.monotonic) return false;
  // Steps too small to start an era still move the clock within it.
  const moment = time - offset;
  return (
    from <= entry.monotonic &&
    moment >= from - SMALLEST_STEP &&
    moment <= Math.min(until, entry.monotonic) + SMALLEST_STEP
  );
}

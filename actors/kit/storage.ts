import type { Cancel } from "../../drivers/clock.ts";
import type { ClockHistory } from "./clock-history.ts";

/** Plain JSON values by key. Reads see earlier writes at once; the disk has them within 100 ms. */
export interface Table<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value): void;
  delete(key: string): void;
  /** In the order of the keys. */
  entries(): [key: string, value: Value][];
}

/** A table key that sorts as its number does. */
export function numberedKey(number: number): string {
  return String(number).padStart(15, "0");
}

export interface OutboxEntry {
  /**
   * The random identity of the process run that appended the entry. A receiver tells repeats by `run` and
   * `seq` together: a data folder that was re-flashed, restored or cloned counts through the same numbers
   * again, but never under the same run.
   */
  run: string;
  /** Starts at 1 and rises by one with each entry of a queue, across runs. Dropped entries leave gaps. */
  seq: number;
  payload: Uint8Array;
  /** Wall time of the append. */
  queuedAt: number;
  /** `clock.now()` at the append. Comparable only within one run, where it outlasts a step of the wall clock. */
  monotonic: number;
  /** What is known by now of that run's wall clock. Absent if nothing casts doubt on it. */
  clock?: ClockHistory;
}

export interface OutboxStats {
  waiting: number;
  bytes: number;
  /** `queuedAt` of the oldest entry. */
  oldest: number | undefined;
  /** Entries given up to stay within the size limit, ever. */
  dropped: number;
  /** Entries that the receiver refused for good, ever. */
  setAside: number;
}

/** A durable queue. Entries become visible when committed, and stay until acknowledged. */
export interface Outbox {
  /** The `run` of entries appended now. Waiting entries may be of earlier runs: send each under its own. */
  readonly run: string;
  append(payload: Uint8Array): void;
  /**
   * The oldest entries after `seq`, within both limits, but at least one if any waits.
   * They are all of one run, so a batch names its run once.
   */
  peek(afterSeq: number, maxEntries: number, maxBytes: number): OutboxEntry[];
  /** Removes every entry up to and including `seq`. First check that the receiver's word is about that entry's run. */
  acknowledge(seq: number): void;
  /** Moves one entry out of the way, keeping it and the reason for a person to look at. */
  setAside(seq: number, reason: string): void;
  stats(): OutboxStats;
  /** Called after each commit that added or dropped entries, and when their `clock` changes. */
  onChange(listener: () => void): Cancel;
}

export const DEFAULT_OUTBOX_MIB = 256;

/** The shared queue of EPCIS events on their way to the hub. */
export const HUB_OUTBOX = "_hub";

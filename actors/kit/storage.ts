import type { Cancel } from "../../drivers/clock.ts";

/** Plain JSON values by key. Reads see earlier writes at once; the disk has them within 100 ms. */
export interface Table<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value): void;
  delete(key: string): void;
  /** In the order of the keys. */
  entries(): [key: string, value: Value][];
}

export interface OutboxEntry {
  /** Rises by one with each entry of a queue, and is never used twice. */
  seq: number;
  payload: Uint8Array;
  /** Wall time of the append. */
  queuedAt: number;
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
  /** Random, and new with each data folder: tells a re-flashed gateway from one that repeats itself. */
  readonly identity: string;
  append(payload: Uint8Array): void;
  /** The oldest entries after `seq`, within both limits, but at least one if any waits. */
  peek(afterSeq: number, maxEntries: number, maxBytes: number): OutboxEntry[];
  /** Removes every entry up to and including `seq`. */
  acknowledge(seq: number): void;
  /** Moves one entry out of the way, keeping it and the reason for a person to look at. */
  setAside(seq: number, reason: string): void;
  stats(): OutboxStats;
  /** Called after each commit that added or dropped entries. */
  onChange(listener: () => void): Cancel;
}

/** The shared queue of EPCIS events on their way to the hub. */
export const HUB_OUTBOX = "_hub";

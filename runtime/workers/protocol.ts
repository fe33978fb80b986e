// What the main thread and a worker agree on. Both are always of one build, so nothing here has a version.
import type { MessagePort } from "node:worker_threads";
import type { LogLevel } from "../../actors/kit/host.ts";
import type { PrefixIndex } from "../../drivers/epc/segments.ts";
import type { Failure } from "./peer.ts";

export const MIB = 2 ** 20;
export const DEFAULT_HEAP = 64 * MIB;

export const BEAT_MS = 200;
/** How long a worker may go without yielding, in milliseconds. */
export const PATIENCE = { booting: 60_000, loading: 5000, running: 2000 } as const;

/** Places in the memory that both threads share. It can be read even while the other side is stuck. */
export const SLOT = {
  beats: 0,
  patience: 1,
  /** Milliseconds that the worker has spent waiting for a busy main thread. */
  excused: 2,
  /** 1 once the answer to a question has been posted. */
  answered: 3,
  /** The cost of the packets that the main thread has yet to apply. */
  outbound: 4,
  /** The cost of the messages that the worker has yet to read. */
  inbound: 5,
  /** 1 while the machine deals with an event. */
  inEvent: 6,
  threadId: 7,
} as const;

export interface WorkerData {
  role: "inspect" | "run";
  port: MessagePort;
  answers: MessagePort;
  slots: Int32Array;
  heap: number;
  prefixes: PrefixIndex | undefined;
}

/** From the worker. The calls of a `step` are applied together. */
export type Packet =
  | { step: Uint8Array[] }
  | { question: Uint8Array }
  | { level: LogLevel; line: string; fields?: string }
  | { failure: Failure };

/** What a message counts for while it waits: its size, and a share for being one. */
export function costOf(message: Uint8Array): number {
  return message.length + 256;
}

export function inMib(bytes: number): string {
  return `${Math.round(bytes / MIB)}MiB`;
}

export function outOfMemory(what: "heap" | "Buffers" | "heap or Buffers", heap: number): Error {
  return new Error(
    `It ran out of memory: its ${what} grew past ${inMib(heap)}. Look for a leak, or raise its "heap".`,
  );
}

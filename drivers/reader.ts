import type { Clock } from "./clock.ts";
import type { Link } from "./link/link.ts";
import type { TagAccess } from "./tag-access.ts";

/** One sighting, as the device reported it. */
export interface Sighting {
  /** The EPC alone, in upper-case hex, without PC word or checksum. Empty where the bits are not known. */
  hex: string;
  /** A URI, where the device names the thing itself. It is needed when `hex` is empty: see `asUri`. */
  id?: string;
  /** The PC word, where the device sends it. */
  pc?: number;
  antenna?: number;
  /** dBm. */
  rssi?: number;
  count?: number;
  tid?: string;
  /** The device's own clock, in milliseconds since 1970. It may be years off. */
  readerTime?: number;
  props?: Record<string, string | number | boolean>;
}

/** Where a session reports what the device says unasked. */
export interface ReaderSink {
  sighting(sighting: Sighting): void;
  /** The device sent a keepalive. From the first one on, its silence proves nothing about the tags. */
  heartbeat(): void;
  /** News that is no fault of the link: an antenna came off, a buffer overflowed, an input changed. */
  notice(name: string, data: Record<string, unknown>): void;
  /** Bytes that made no sense were skipped. */
  noise(reason: string): void;
  /** The session cannot go on. The reader machine closes the link and connects again. */
  fail(reason: Error): void;
}

export interface SessionContext {
  link: Link;
  sink: ReaderSink;
  /** Its timers end with the link. */
  clock: Clock;
  /** Fires when the link is gone. Whatever waits for the device must then reject. */
  signal: AbortSignal;
}

/** What a driver states that it can do, beyond reading EPCs. */
export type Capability = "read" | "write" | "lock" | "kill" | "inputs" | "outputs";

export interface DeviceIdentity {
  maker?: string;
  model?: string;
  firmware?: string;
  antennas?: number;
}

/** A conversation with one device over one link. It never retries: the reader machine does. */
export interface ReaderSession {
  identity: DeviceIdentity;
  /** Starts continuous inventory. It may be started and stopped any number of times. */
  start(): Promise<void>;
  stop(): Promise<void>;
  /** Whether the device reports unasked and owes no answer, so that a busy link may be read less often. */
  isStreaming?(): boolean;
  /** Asks something harmless of a silent device, and rejects if it does not answer. */
  probe?(): Promise<void>;
  /** Takes leave politely before the link is closed. */
  leave?(): Promise<void>;
  access?: TagAccess;
  /** Pins count from 1. A change of an input is the notice `input`, with `{ pin, high }`. */
  setOutput?(pin: number, high: boolean): Promise<void>;
  readInputs?(): Promise<{ pin: number; high: boolean }[]>;
}

/** Listens to the link, greets the device and configures it. Rejects with the cause, in the user's words. */
export type ReaderDriver<Settings> = (context: SessionContext, settings: Settings) => Promise<ReaderSession>;

import { isoTime } from "../../drivers/clock.ts";

/** One tag as one reader saw it. Actors share reads, so copy one before changing it. */
export interface Read {
  /** The EPC in upper-case hex. Empty where only the identity is known, as of a barcode. */
  hex: string;
  /** The pure identity URI, or a raw URI where the bits do not decode. */
  id: string;
  reader: string;
  /** Counts from 1. */
  antenna?: number;
  /** dBm. */
  rssi?: number;
  /** How many sightings this stands for. One if absent. */
  count?: number;
  tid?: string;
  /** ISO 8601, by the gateway's clock. */
  firstSeen?: string;
  lastSeen?: string;
  /** Milliseconds since 1970, by the reader's own clock, which may be years off. */
  readerTime?: number;
  props?: Record<string, string | number | boolean>;
}

interface Stamp {
  /** The actor that made the event. A filter that only narrows or annotates an event keeps it. */
  source: string;
  /** ISO 8601. */
  time: string;
}

/** Sightings since the last batch. */
export interface ReadsEvent extends Stamp {
  type: "reads";
  reads: Read[];
}

/** Every tag now in view. */
export interface ViewEvent extends Stamp {
  type: "view";
  reads: Read[];
  /** Set when a tag is listed once for each reader or antenna that sees it. */
  by?: "reader" | "antenna";
}

/** The difference between two views. */
export interface DeltaEvent extends Stamp {
  type: "delta";
  arrived: Read[];
  departed: Read[];
}

/** A device came, went or faulted. */
export interface StatusEvent extends Stamp {
  type: "status";
  state: string;
  detail: string;
}

/** Inputs, triggers, anything else. */
export interface MiscEvent extends Stamp {
  type: "misc";
  name: string;
  data: Record<string, unknown>;
}

/** An ALE ECReports. */
export interface ReportEvent extends Stamp {
  type: "report";
  report: Record<string, unknown>;
}

export type WireEvent = ReadsEvent | ViewEvent | DeltaEvent | StatusEvent | MiscEvent | ReportEvent;
export type EventType = WireEvent["type"];

export const EVENT_TYPES = ["reads", "view", "delta", "status", "misc", "report"] as const;

/** An event whose `source` and `time` the runtime fills in where they are missing. */
export type Unstamped<Event extends WireEvent = WireEvent> = Event extends WireEvent
  ? Omit<Event, keyof Stamp> & Partial<Stamp>
  : never;

/** Sent before a stop to a machine that handles it. The machine finishes up and enters a final state. */
export interface DrainEvent {
  type: "drain";
}

export function countReads(event: WireEvent): number {
  if (event.type === "reads" || event.type === "view") return event.reads.length;
  return event.type === "delta" ? event.arrived.length + event.departed.length : 0;
}

export function stamp(event: Unstamped, source: string, wall: number): WireEvent {
  if (event.source !== undefined && event.time !== undefined) return event as WireEvent;
  // The stamp comes first so that it leads a line of JSON.
  const stamped = { type: event.type, source, time: "" };
  return Object.assign(stamped, event, {
    source: event.source ?? source,
    time: event.time ?? isoTime(wall),
  });
}

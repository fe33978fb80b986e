// What the connectors that write lines share: events become text, which waits in a bounded backlog.
import { messageOf } from "../../drivers/errors.ts";
import { EVENT_TYPES, type EventType, type WireEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { Backlog } from "./backlog.ts";
import type { Format } from "./formats.ts";

export interface SpoolPlan {
  format: Format;
  /** All types if absent. */
  events?: readonly EventType[] | undefined;
  /** In bytes. */
  buffer: number;
}

export interface Spool extends SpoolPlan {
  host: Host;
  backlog: Backlog;
}

/** Transitions that run one action for every type of wire event. */
export function onEvents<Action extends string>(
  actions: Action,
): Partial<Record<EventType, { actions: Action }>> {
  return Object.fromEntries(EVENT_TYPES.map((type) => [type, { actions }]));
}

export function openSpool({ format, events, buffer }: SpoolPlan, host: Host, saved: string[] = []): Spool {
  const opened = { format, events, buffer, host, backlog: new Backlog(buffer) };
  for (const text of saved) hold(opened, text);
  return opened;
}

export function saveSpool({ backlog }: Spool): string[] {
  return backlog.records.map(String);
}

/** The event's lines, unless it is not to be written. */
export function linesOf({ events, format, host }: Spool, event: WireEvent): string | undefined {
  if (events && !events.includes(event.type)) return undefined;
  try {
    const text = format.encode(event);
    if (text === undefined) host.count("skipped");
    return text;
  } catch (error) {
    // A crash would take the whole backlog with it.
    host.count("dropped");
    host.fault(`An event from ${event.source} cannot be encoded, and was dropped: ${messageOf(error)}`);
    return undefined;
  }
}

/** Returns false if the backlog was full. */
export function hold({ backlog, host }: Spool, text: string): boolean {
  if (backlog.offer(text)) return true;
  host.count("dropped");
  return false;
}

export function spool(target: Spool, event: WireEvent): void {
  const text = linesOf(target, event);
  if (text !== undefined) hold(target, text);
}

/** A hot swap takes these events along, and any other stop loses them. */
export function abandon({ host, backlog }: Spool): void {
  const events = backlog.records.length;
  if (events === 0) return;
  host.count("unwritten", events);
  host.log.warn("Stopped with events unwritten", { events });
}

// The events of a chart: those of the wires, and handier ones that are taken out of them.
import { EVENT_TYPES, type EventType, type Read, type WireEvent } from "../kit/events.ts";

/** The wire event that each of the handier ones comes in. */
const CARRIERS = {
  read: "reads",
  arrived: "delta",
  departed: "delta",
  input: "misc",
  trigger: "misc",
} as const;

export type EventName = EventType | keyof typeof CARRIERS | "failed";
export const EVENT_NAMES = [...EVENT_TYPES, ...Object.keys(CARRIERS), "failed"] as EventName[];

/** Timers and XState's own events have a `type` alone. */
export interface ChartEvent {
  type: string;
  source?: string;
  time?: string;
  name?: string;
  state?: string;
  detail?: string;
  data?: Record<string, unknown>;
  tags?: Read[];
  /** Of an event that is about one tag. */
  tag?: Read;
  /** What `forward` emits. */
  wire?: WireEvent;
}

export type Part = Exclude<keyof ChartEvent, "type" | "wire">;

const ONE_TAG: Part[] = ["tag", "tags"];
const NAMED: Part[] = ["name", "data"];

/** What each event has besides its source and time. */
export const PARTS: Record<EventName, Part[]> = {
  reads: ["tags"],
  view: ["tags"],
  delta: ["tags"],
  read: ONE_TAG,
  arrived: ONE_TAG,
  departed: ONE_TAG,
  status: ["state", "detail"],
  misc: NAMED,
  input: NAMED,
  trigger: NAMED,
  report: [],
  failed: ["name", "detail"],
};

export function carrierOf(event: EventName): EventType | undefined {
  if (event === "failed") return undefined;
  return event in CARRIERS ? CARRIERS[event as keyof typeof CARRIERS] : (event as EventType);
}

export function isWireEvent(event: { type: string }): event is WireEvent {
  return EVENT_TYPES.includes(event.type as EventType);
}

/** The event itself and then those within it, as far as they are `wanted`. */
export function* unpack(wire: WireEvent, wanted: ReadonlySet<string>): Generator<ChartEvent> {
  const { source, time } = wire;
  function* each(type: EventName, tags: Read[], alone: (tag: Read) => WireEvent): Generator<ChartEvent> {
    if (!wanted.has(type)) return;
    for (const tag of tags) yield { type, source, time, tag, tags: [tag], wire: alone(tag) };
  }

  if (wanted.has(wire.type)) yield { ...wire, tags: tagsOf(wire), wire };
  if (wire.type === "reads") {
    yield* each("read", wire.reads, (tag) => ({ ...wire, reads: [tag] }));
  } else if (wire.type === "delta") {
    yield* each("departed", wire.departed, (tag) => ({ ...wire, arrived: [], departed: [tag] }));
    yield* each("arrived", wire.arrived, (tag) => ({ ...wire, arrived: [tag], departed: [] }));
  } else if (wire.type === "misc" && (wire.name === "input" || wire.name === "trigger")) {
    if (wanted.has(wire.name)) yield { ...wire, type: wire.name, wire };
  }
}

function tagsOf(wire: WireEvent): Read[] | undefined {
  if (wire.type === "delta") return [...wire.departed, ...wire.arrived];
  return wire.type === "reads" || wire.type === "view" ? wire.reads : undefined;
}

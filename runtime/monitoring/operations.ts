// Monitoring over HTTP. Clients load this file too.
import * as v from "valibot";
import type { WireEvent } from "../../actors/kit/events.ts";
import type { Operations } from "../../actors/kit/operations.ts";
import { crashReport, healthReport } from "../../actors/kit/reports.ts";

const names = v.array(v.string());

const chartState = v.object({
  /** The path from the machine, joined by dots, as in an actor's `state`. */
  id: v.string(),
  parent: v.nullable(v.string()),
  type: v.picklist(["atomic", "compound", "parallel", "final", "history"]),
  initial: v.optional(v.string()),
  entry: names,
  exit: names,
  invokes: names,
});

/** With neither `event` nor `delay`, it is taken as soon as its guard holds. */
const chartTransition = v.object({
  from: v.string(),
  /** Empty if it only acts. */
  to: names,
  event: v.optional(v.string()),
  /** A name, or milliseconds. */
  delay: v.optional(v.union([v.string(), v.number()])),
  guard: v.optional(v.string()),
  actions: names,
});

const statechart = v.object({
  actor: v.string(),
  /** The ids of the states that it is in now. None while it is down. */
  active: names,
  states: v.array(chartState),
  transitions: v.array(chartTransition),
});

export const tailInput = v.strictObject({
  /** By default what it emits, or what it takes in if it is of a kind that emits nothing. */
  side: v.optional(v.picklist(["in", "out", "both"])),
});

const tailItem = v.union([
  /** Comes first. */
  v.object({ tailing: v.string(), side: v.picklist(["in", "out", "both"]) }),
  v.object({
    side: v.picklist(["in", "out"]),
    event: v.custom<WireEvent>(() => true),
    /** Reads left out of this event, to keep it small. */
    omitted: v.optional(v.number()),
  }),
  /** What passed since the last such item and was not shown. The actor lost nothing. */
  v.object({ skipped: v.object({ events: v.number(), reads: v.number() }) }),
]);

export const traceInput = v.strictObject({ epc: v.pipe(v.string(), v.maxLength(1024)) });

const traceStep = v.object({
  actor: v.string(),
  type: v.string(),
  verdict: v.picklist([
    "read",
    "passed",
    "delivered",
    "filtered",
    "silent",
    "ignored",
    "waiting",
    "overflowed",
    "crashed",
  ]),
  /** The verdict and its reason, for people. */
  detail: v.string(),
  /** Sightings of the tag since the trace began. */
  in: v.number(),
  out: v.number(),
  dropped: v.number(),
});

/** Each actor that has met the tag since the trace began, upstream first. */
const traceSummary = v.object({ epc: v.string(), steps: v.array(traceStep) });

const census = v.object({
  /** Each tag once for each reader, with its strongest `rssi` and that `antenna`. */
  tags: v.array(
    v.object({
      hex: v.string(),
      id: v.string(),
      reader: v.string(),
      antenna: v.optional(v.number()),
      rssi: v.optional(v.number()),
      count: v.number(),
    }),
  ),
  /** Reads of the tags that did not fit. */
  omitted: v.number(),
});

export const monitoringOperations = {
  getHealth: {
    method: "GET",
    path: "/api/health",
    summary: "Rates, drops, backlogs, memory, disk, temperature and the clock's state",
    output: healthReport,
  },
  listCrashes: {
    method: "GET",
    path: "/api/crashes",
    summary: "The last 100 crashes, newest first",
    output: v.array(crashReport),
  },
  getStatechart: {
    method: "GET",
    path: "/api/statecharts/{actor}",
    summary: "An actor's states and transitions",
    output: statechart,
  },
  tailActor: {
    method: "GET",
    path: "/api/tail/{actor}",
    summary: "An actor's events as they pass",
    input: tailInput,
    output: tailItem,
    stream: true,
  },
  traceTag: {
    method: "GET",
    path: "/api/trace",
    summary: "What each actor does with one tag, at most once a second",
    input: traceInput,
    output: traceSummary,
    stream: true,
  },
  watchTags: {
    method: "GET",
    path: "/api/tags",
    summary: "Once a second, the tags that any reader has read in it",
    output: census,
    stream: true,
  },
} as const satisfies Operations;

export type Census = v.InferOutput<typeof census>;
export type ChartState = v.InferOutput<typeof chartState>;
export type ChartTransition = v.InferOutput<typeof chartTransition>;
export type Statechart = v.InferOutput<typeof statechart>;
export type TailInput = v.InferOutput<typeof tailInput>;
export type TailItem = v.InferOutput<typeof tailItem>;
export type TraceStep = v.InferOutput<typeof traceStep>;
export type TraceSummary = v.InferOutput<typeof traceSummary>;

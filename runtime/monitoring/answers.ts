// What the monitor can be asked, over HTTP and over MQTT.
import * as v from "valibot";
import { createMachine } from "xstate";
import { eventStream } from "../../actors/kit/event-stream.ts";
import type { Host } from "../../actors/kit/host.ts";
import { type Handlers, serveOperations } from "../../actors/kit/operations.ts";
import type { RequestTable } from "../control/requests.ts";
import { isModuleDefinition } from "../definitions/load-bundle.ts";
import type { Cell } from "../supervision/cell.ts";
import type { Runtime } from "../supervision/runtime.ts";
import { supervisorMachine } from "../supervision/supervisor.ts";
import { Leases, leaseFields } from "./leases.ts";
import { METRICS_TYPE, metricsOf } from "./metrics.ts";
import {
  monitoringOperations,
  type Statechart,
  type TraceSummary,
  tailInput,
  traceInput,
} from "./operations.ts";
import type { Sources } from "./publisher.ts";
import { activeIn, chartOf } from "./statechart.ts";
import { tagMatcher } from "./tag-matcher.ts";
import { cellNamed, tail } from "./tail.ts";
import { type Opener, Taps } from "./taps.ts";
import { Trace } from "./trace.ts";

const metricsOperations = {
  getMetrics: {
    method: "GET",
    path: "/metrics",
    summary: "Health and every actor's figures, for Prometheus",
  },
} as const;

/** Until the host's incarnation ends. */
export function answer(host: Host, runtime: Runtime, sources: Sources, requests?: RequestTable): void {
  const { wiring, vitals, crashes } = sources;
  const taps = new Taps(runtime, host);

  function trace(epc: string): Opener<TraceSummary> {
    const matches = tagMatcher(epc);
    return (send) => new Trace(wiring, epc, matches, send);
  }

  function stream<Item>(open: Opener<Item>): Response {
    taps.checkRoom();
    return eventStream(host, (send, end) => taps.open(open(send), end));
  }

  const handlers: Handlers<typeof monitoringOperations> = {
    getHealth: () => vitals.health(),
    listCrashes: () => crashes.recent(),
    getStatechart: ({ params }) => statechartOf(cellNamed(wiring, params.actor)),
    tailActor: ({ params, input }) => stream(tail(wiring, params.actor, input)),
    traceTag: ({ input }) => stream(trace(input.epc)),
    watchTags: async () => stream((await import("./census.ts")).census),
  };
  const api = serveOperations("", monitoringOperations, handlers);
  for (const { path } of Object.values(monitoringOperations)) {
    host.mount({ ...api, prefix: path.replace(/\/\{.*/, "") });
  }

  const getMetrics = (): Response => {
    const text = metricsOf(host.gateway, vitals.health(), host.actors());
    return new Response(text, { headers: { "content-type": METRICS_TYPE } });
  };
  const { summary } = metricsOperations.getMetrics;
  const responses = { 200: { description: summary, content: { [METRICS_TYPE]: {} } } };
  host.mount({
    ...serveOperations("/metrics", metricsOperations, { getMetrics }),
    describe: () => ({ "/metrics": { get: { operationId: "getMetrics", summary, responses } } }),
  });

  if (!requests) return;
  const leases = new Leases(host, taps);
  const served = [
    requests.add("tail", {
      body: v.strictObject({ actor: v.string(), ...tailInput.entries, ...leaseFields }),
      changes: false,
      handle: (body, asked) => leases.hold(body, asked, () => tail(wiring, body.actor, body)),
    }),
    requests.add("trace", {
      body: v.strictObject({ ...traceInput.entries, ...leaseFields }),
      changes: false,
      handle: (body, asked) => leases.hold(body, asked, () => trace(body.epc)),
    }),
  ];
  for (const cancel of served) host.signal.addEventListener("abort", cancel);
}

function statechartOf(cell: Cell): Statechart {
  const chart = chartFor(cell);
  const state = cell.farState ?? cell.life?.state;
  return { actor: cell.name, active: state ? activeIn(state, chart.states) : [], ...chart };
}

function chartFor({ spec, life }: Cell): ReturnType<typeof chartOf> {
  if (spec.role === "supervisor") return chartOf(supervisorMachine);
  if (isModuleDefinition(spec.definition)) return spec.definition.chart;
  const { logic } = spec.definition;
  // A machine that is built from settings exists only while its actor runs.
  return chartOf(typeof logic === "function" ? (life?.machine ?? createMachine({})) : logic);
}

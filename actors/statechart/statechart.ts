import { defineActor } from "../kit/define-actor.ts";
import { EVENT_TYPES, type EventType } from "../kit/events.ts";
import { checkChart } from "./check.ts";
import { carrierOf, EVENT_NAMES } from "./events.ts";
import { chartLogic, type RunningContext } from "./logic.ts";
import { actionsOf, type Edge, edgesOf, nodesOf, outline } from "./outline.ts";
import { type Chart, settings } from "./settings.ts";

function carriersOf(edges: Edge[]): EventType[] {
  const events = EVENT_NAMES.filter((event) => edges.some(({ cause }) => cause === event));
  return [...new Set(events.flatMap((event) => carrierOf(event) ?? []))];
}

function wiresFor(chart: Chart): { consumes: EventType[]; emits: EventType[] } {
  const nodes = nodesOf(outline(chart));
  const edges = nodes.flatMap(edgesOf);
  const emits = new Set(carriersOf(edges.filter(({ actions }) => actions?.includes("forward"))));
  if (nodes.flatMap(actionsOf).some((action) => action !== "forward" && action.emit)) emits.add("misc");
  return { consumes: carriersOf(edges), emits: [...emits] };
}

export default defineActor({
  kind: "service",
  version: 1,
  description: "Runs an XState machine that is written in the tree file, over fixed guards and actions.",
  settings,
  consumes: EVENT_TYPES,
  emits: EVENT_TYPES,
  wiresFor,
  logic: chartLogic,
  check: checkChart,
  save: (context: RunningContext) => context.save(),
});

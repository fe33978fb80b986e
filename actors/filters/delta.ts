import * as v from "valibot";
import { setup } from "xstate";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { ViewEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { about } from "../kit/settings.ts";
import { LastViews } from "./last-views.ts";

const settings = v.strictObject({
  report: about(
    "Which changes to report.",
    v.optional(v.picklist(["both", "arrivals", "departures"]), "both"),
  ),
});

type Settings = v.InferOutput<typeof settings>;

const logic = setup({
  types: {} as {
    context: { settings: Settings; host: Host; views: LastViews };
    events: ViewEvent;
    input: ActorInput<Settings>;
  },
  actions: {
    // Storing and emitting in one step puts presence and what is captured from it in one transaction.
    compare({ context: { settings, host, views }, event }) {
      const change = views.replace(event);
      const arrived = settings.report === "departures" ? [] : change.arrived;
      const departed = settings.report === "arrivals" ? [] : change.departed;
      if (arrived.length + departed.length > 0)
        host.emit({ type: "delta", time: event.time, arrived, departed });
    },
  },
}).createMachine({
  id: "delta",
  context: ({ input: { settings, host } }) => ({ settings, host, views: new LastViews(host) }),
  initial: "comparing",
  states: { comparing: { on: { view: { actions: "compare" } } } },
});

export default defineActor({
  kind: "filter",
  version: 1,
  description: "Reports the tags that arrived and departed between one view and the next.",
  settings,
  consumes: ["view"],
  emits: ["delta"],
  logic,
});

import * as v from "valibot";
import { setup } from "xstate";
import { type ActorInput, defineActor } from "../../kit/define-actor.ts";
import type { ReadsEvent } from "../../kit/events.ts";
import type { Host } from "../../kit/host.ts";
import { OBSERVED } from "../cycle/calls.ts";
import { SmoothedTags, type Thresholds } from "./smoothing.ts";

interface Settings {
  thresholds: Thresholds;
  maxTags: number;
}

const logic = setup({
  types: {} as {
    context: { host: Host; tags: SmoothedTags };
    input: ActorInput<Settings>;
    events: ReadsEvent;
  },
  actions: {
    serve: ({ context: { host, tags } }) => host.answer(OBSERVED, () => tags.observed(host.clock.now())),
    passObserved({ context: { host, tags }, event }) {
      const [now, evicted] = [host.clock.now(), tags.evicted];
      const reads = event.reads.filter((read) => tags.see(read, now));
      if (reads.length > 0) host.emit({ ...event, reads });
      if (tags.evicted > evicted) host.count("tagsDropped", tags.evicted - evicted);
    },
  },
}).createMachine({
  id: "smoother",
  context: ({ input: { host, settings } }) => ({
    host,
    tags: new SmoothedTags(settings.thresholds, settings.maxTags),
  }),
  entry: "serve",
  on: { reads: { actions: "passObserved" } },
});

export default defineActor({
  kind: "service",
  version: 1,
  description: "Passes on the reads of the tags that a logical reader holds to be Observed.",
  settings: v.custom<Settings>(() => true),
  consumes: ["reads"],
  emits: ["reads"],
  logic,
});

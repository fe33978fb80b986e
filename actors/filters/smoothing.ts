import * as v from "valibot";
import { assign, setup } from "xstate";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { DrainEvent, ReadsEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { about, integer, period } from "../kit/settings.ts";
import { maxTags, reportDropped } from "./capacity.ts";
import { GROUPINGS } from "./keys.ts";
import { Presence, type SavedSighting } from "./presence.ts";
import { nextSweep } from "./silence.ts";

const settings = v.strictObject({
  lostAfter: about(
    "A tag leaves the view once its readers have listened this long without hearing it.",
    v.optional(period, "2s"),
  ),
  cycles: about(
    "A tag also leaves once this many batches in a row from its reader lack it. For readers that report once a cycle.",
    v.optional(integer(1, 100_000)),
  ),
  minReads: about(
    "A tag enters the view at this many reads. The count starts again if it is lost meanwhile.",
    v.optional(integer(1, 100_000), 1),
  ),
  by: about(
    "Whether the view lists a tag once, once for each reader that sees it, or once for each antenna.",
    v.optional(v.picklist(GROUPINGS), "tag"),
  ),
  maxTags: maxTags(),
});

type Settings = v.InferOutput<typeof settings>;

interface Context {
  settings: Settings;
  host: Host;
  presence: Presence;
  wakeAt: number;
}

/** A view costs time in proportion to its size, so large ones are sent less often. */
function gapAfterView(tags: number): number {
  return Math.max(10, Math.ceil(tags / 500));
}

const logic = setup({
  types: {} as {
    context: Context;
    events: ReadsEvent | DrainEvent;
    input: ActorInput<Settings, SavedSighting[]>;
  },
  guards: {
    changed: ({ context }) => context.presence.members.changed,
    anyTag: ({ context }) => context.presence.members.size > 0,
    noTag: ({ context }) => context.presence.members.size === 0,
  },
  delays: { wake: ({ context }) => Math.max(0, context.wakeAt - context.host.clock.now()) },
  actions: {
    absorb({ context: { presence, host, settings } }, batch: ReadsEvent) {
      reportDropped(host, presence.absorb(batch), settings.maxTags);
    },
    expire({ context: { presence, host, settings, wakeAt } }) {
      presence.expire(wakeAt);
      if (presence.members.size < settings.maxTags) host.fault(undefined);
    },
    emitView({ context: { presence, host, settings } }) {
      const reads = presence.members.takeView();
      host.gauge("tags", reads.length);
      host.emit(settings.by === "tag" ? { type: "view", reads } : { type: "view", reads, by: settings.by });
    },
    planSweep: assign({
      wakeAt: ({ context: { presence, host, settings } }) =>
        nextSweep(presence.due, host.clock.now(), settings.lostAfter),
    }),
    planGap: assign({
      wakeAt: ({ context }) => context.host.clock.now() + gapAfterView(context.presence.members.size),
    }),
  },
}).createMachine({
  id: "smoothing",
  context: ({ input: { settings, host, saved } }) => ({
    settings,
    host,
    presence: new Presence(settings, host, saved),
    wakeAt: 0,
  }),
  initial: "empty",
  on: {
    reads: { actions: { type: "absorb", params: ({ event }) => event } },
    drain: [{ guard: "changed", actions: "emitView", target: ".drained" }, { target: ".drained" }],
  },
  states: {
    empty: {
      always: [
        { guard: "changed", target: "coalescing" },
        { guard: "anyTag", target: "watching" },
      ],
    },
    watching: {
      entry: "planSweep",
      always: [
        { guard: "changed", target: "coalescing" },
        { guard: "noTag", target: "empty" },
      ],
      after: { wake: { actions: "expire", target: "watching", reenter: true } },
    },
    coalescing: {
      entry: ["emitView", "planGap"],
      after: { wake: { actions: "expire", target: "watching" } },
    },
    drained: { type: "final" },
  },
});

export default defineActor({
  kind: "filter",
  version: 1,
  description: "Hides missed reads: turns reads into a view of the tags that are present.",
  settings,
  consumes: ["reads"],
  emits: ["view"],
  logic,
  save: ({ presence }: Context) => presence.save(),
});

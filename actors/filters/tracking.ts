import * as v from "valibot";
import { assign, setup } from "xstate";
import { type ActorDefinition, type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { DrainEvent, ReadsEvent } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { about, integer, period } from "../kit/settings.ts";
import { maxTags, reportDropped } from "./capacity.ts";
import { nextSweep } from "./silence.ts";
import { type Policy, type SavedTracks, Tracker } from "./tracker.ts";

/** The settings that direction and location share. A passing tag needs other defaults than a resting one. */
export function trackingSettings(defaults: { window: string; hysteresis: number; lostAfter: string }) {
  return {
    window: about(
      "The time over which RSSI is smoothed. A longer one is steadier, and slower to see a move.",
      v.optional(period, defaults.window),
    ),
    hysteresis: about(
      "By how many dB a zone must hear a tag better than the zone that holds it, to take it.",
      v.optional(v.pipe(v.number(), v.minValue(0), v.maxValue(60)), defaults.hysteresis),
    ),
    minReads: about(
      "For how many reads in a row a zone must lead, to take a tag.",
      v.optional(integer(1, 100_000), 3),
    ),
    lostAfter: about(
      "A tag is gone once no zone has heard it for this long.",
      v.optional(period, defaults.lostAfter),
    ),
    maxTags: maxTags(),
  };
}

interface Context {
  host: Host;
  tracker: Tracker;
  wakeAt: number;
}

interface TrackingFilter<Settings>
  extends Pick<ActorDefinition<Settings>, "description" | "settings" | "check"> {
  policy(settings: Settings, host: Host): Policy;
}

/** A filter that follows tags among zones and emits deltas. */
export function defineTrackingFilter<Settings>({
  policy,
  ...definition
}: TrackingFilter<Settings>): ActorDefinition<Settings> {
  const logic = setup({
    types: {} as {
      context: Context;
      events: ReadsEvent | DrainEvent;
      input: ActorInput<Settings, SavedTracks>;
    },
    guards: { anyTag: ({ context }) => context.tracker.tracks.size > 0 },
    delays: { wake: ({ context }) => Math.max(0, context.wakeAt - context.host.clock.now()) },
    actions: {
      absorb({ context: { tracker, host } }, { reads }: ReadsEvent) {
        reportDropped(host, tracker.absorb(reads), tracker.policy.maxTags);
      },
      expire({ context: { tracker, host, wakeAt } }) {
        tracker.expire(wakeAt);
        if (tracker.tracks.size < tracker.policy.maxTags) host.fault(undefined);
      },
      flush: ({ context }) => context.tracker.drain(),
      planSweep: assign({
        wakeAt: ({ context: { tracker, host } }) => {
          const { lostAfter } = tracker.policy;
          return nextSweep((tracker.tracks.oldest?.at ?? 0) + lostAfter, host.clock.now(), lostAfter);
        },
      }),
    },
  }).createMachine({
    id: "tracking",
    context: ({ input: { settings, host, saved } }) => ({
      host,
      tracker: new Tracker(policy(settings, host), host, saved),
      wakeAt: 0,
    }),
    initial: "empty",
    on: {
      reads: { actions: { type: "absorb", params: ({ event }) => event } },
      drain: { actions: "flush", target: ".drained" },
    },
    states: {
      empty: { always: { guard: "anyTag", target: "tracking" } },
      tracking: { entry: "planSweep", after: { wake: { actions: "expire", target: "empty" } } },
      drained: { type: "final" },
    },
  });
  return defineActor({
    ...definition,
    kind: "filter",
    version: 1,
    consumes: ["reads"],
    emits: ["delta"],
    logic,
    save: ({ tracker }: Context) => tracker.save(),
  });
}

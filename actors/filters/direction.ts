import * as v from "valibot";
import { about, duration } from "../kit/settings.ts";
import { withProps } from "./per-read.ts";
import { places } from "./places.ts";
import type { Signal, Track } from "./track.ts";
import type { Change } from "./tracker.ts";
import { defineTrackingFilter, trackingSettings } from "./tracking.ts";
import { checkZones } from "./zones.ts";

function reportCrossing(track: Track, { zone, read }: Signal, change: Change): void {
  if (track.reported === zone) return;
  track.reported = zone;
  if (zone === "inside") change.arrived.push(withProps(read, { direction: "in" }));
  else change.departed.push(withProps(read, { direction: "out" }));
}

export default defineTrackingFilter({
  description: "Reports tags that pass through a doorway: in as arrivals, out as departures.",
  settings: v.strictObject({
    outside: about("The readers (door) or antennas (door:1) that face out.", places),
    inside: about("The readers or antennas that face in.", places),
    settle: about(
      "A crossing is reported once the tag has stayed on the far side this long, or is gone from there.",
      v.optional(duration, "2s"),
    ),
    ...trackingSettings({ window: "500ms", hysteresis: 3, lostAfter: "2s" }),
  }),
  check: ({ outside, inside }, context) => checkZones({ outside, inside }, [], context),
  policy: ({ outside, inside, settle, ...rules }, host) => ({
    ...rules,
    zones: { outside, inside },
    // A passage is over before the next keepalive, so a reader that is connected is taken to be listening.
    silence: ({ read, at }, now) => now - Math.max(at, host.coverage(read.reader)?.since ?? now),
    held(track, holder, change) {
      track.reported ??= holder.zone;
      if (holder.at - track.since >= settle) reportCrossing(track, holder, change);
    },
    lost: reportCrossing,
    draining: reportCrossing,
  }),
});

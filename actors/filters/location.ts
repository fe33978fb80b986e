import * as v from "valibot";
import type { Read } from "../kit/events.ts";
import { about } from "../kit/settings.ts";
import { withProps } from "./per-read.ts";
import { places } from "./places.ts";
import { silence } from "./silence.ts";
import type { SavedTracks } from "./tracker.ts";
import { defineTrackingFilter, trackingSettings } from "./tracking.ts";
import { checkZones } from "./zones.ts";

interface Row {
  format: 1;
  zone: string;
  read: Read;
}

/** At full strength and no weight: the zone keeps the tag until it reads it again or has lost it. */
function restored([id, { zone, read }]: [string, Row]): SavedTracks["tracks"][number] {
  const signal = { zone, read, at: 0, rssi: 0, weight: 0, claims: 0 };
  return { id, at: 0, zone, since: 0, reported: zone, signals: [signal] };
}

export default defineTrackingFilter({
  description:
    "Reports which zone holds each tag: an arrival for each move, and a departure when it is gone.",
  settings: v.strictObject({
    zones: about(
      "The readers (shelf) or antennas (shelf:1) of each zone, by the zone's name.",
      v.pipe(
        v.record(v.pipe(v.string(), v.nonEmpty(), v.maxLength(256)), places),
        v.minEntries(1, "Name at least one zone, such as left: [shelf:1]."),
        v.maxEntries(256),
      ),
    ),
    ...trackingSettings({ window: "2s", hysteresis: 4, lostAfter: "10s" }),
  }),
  check: ({ zones }, context) => checkZones(zones, ["zones"], context),
  policy(settings, host) {
    const rows = host.table<Row>("zones");
    return {
      ...settings,
      silence: ({ read, at }, now) => silence(host, read.reader, at, now),
      held(track, { zone, read }, change) {
        const previousZone = track.reported;
        if (previousZone === zone) return;
        track.reported = zone;
        rows.set(read.id, { format: 1, zone, read });
        change.arrived.push(withProps(read, previousZone ? { zone, previousZone } : { zone }));
      },
      lost(_track, { zone, read }, change) {
        rows.delete(read.id);
        change.departed.push(withProps(read, { zone }));
      },
      restore: () => ({ now: 0, tracks: rows.entries().map(restored) }),
    };
  },
});

import { randomInt } from "node:crypto";
import { setup } from "xstate";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { DeltaEvent, Read } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { HUB_OUTBOX, type Outbox } from "../kit/storage.ts";
import { type CaptureSettings, captureSettings, type Meaning, PLAIN_DEPARTURE } from "./capture-settings.ts";
import { formatOffset, packEvent, SALTS } from "./packed-event.ts";

interface Context {
  settings: CaptureSettings;
  host: Host;
  outbox: Outbox;
}

/** Shared by all capture actors, since two of them may make the same event in the same millisecond. */
let salt = randomInt(SALTS);

/** It appends at once, so that the events commit together with the presence state that gave rise to them. */
function record({ settings, host, outbox }: Context, reads: Read[], meaning: Meaning, time: Date): void {
  // A tag is listed once for each reader that sees it, and an EPC list holds no repeats.
  const epcs = [...new Set(reads.map(({ id }) => id))];
  for (let start = 0; start < epcs.length; start += settings.maxEpcs) {
    // The order of the fields is that of the sync dictionary.
    const event = {
      type: "ObjectEvent",
      eventTime: time.toISOString(),
      eventTimeZoneOffset: formatOffset(-Math.round(time.getTimezoneOffset())),
      action: meaning.action,
      bizStep: meaning.bizStep,
      disposition: meaning.disposition,
      readPoint: settings.readPoint && { id: settings.readPoint },
      bizLocation: meaning.bizLocation && { id: meaning.bizLocation },
      epcList: epcs.slice(start, start + settings.maxEpcs),
    };
    salt = (salt + 1) % SALTS;
    outbox.append(packEvent(event, salt));
    host.count("captured");
  }
}

const logic = setup({
  types: {} as { context: Context; input: ActorInput<CaptureSettings>; events: DeltaEvent },
  actions: {
    capture({ context, event }) {
      const { settings } = context;
      const time = new Date(event.time);
      record(context, event.arrived, settings, time);
      const departure = settings.departures === true ? PLAIN_DEPARTURE : settings.departures;
      if (departure) record(context, event.departed, departure, time);
    },
  },
}).createMachine({
  id: "capture",
  context: ({ input: { settings, host } }) => ({ settings, host, outbox: host.outbox(HUB_OUTBOX) }),
  initial: "capturing",
  states: { capturing: { on: { delta: { actions: "capture" } } } },
});

export default defineActor({
  kind: "connector",
  version: 1,
  description: "Records arrivals, and departures if asked, as EPCIS ObjectEvents for the hub.",
  settings: captureSettings,
  consumes: ["delta"],
  logic,
});

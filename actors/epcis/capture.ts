import { setup } from "xstate";
import { type ActorInput, defineActor } from "../kit/define-actor.ts";
import type { DeltaEvent, Read, ReportEvent } from "../kit/events.ts";
import { type Circumstances, circumstancesOf, epcOf, type Recorder, record } from "./capture-events.ts";
import { closeDue, gather, type Pallets, restorePallets, untilNextClose } from "./capture-pallets.ts";
import { reportProblem, tagsOf } from "./capture-reports.ts";
import {
  type CaptureSettings,
  captureSettings,
  checkReadPoints,
  type Meaning,
  PLAIN_DEPARTURE,
} from "./capture-settings.ts";

interface Seen {
  epc: string;
  reader: string;
  circumstances: Circumstances;
}

function interpret(recorder: Recorder, reads: Read[], meaning: Meaning): Seen[] {
  return reads.flatMap((read) => {
    const epc = epcOf(read, recorder.host);
    return epc ? [{ epc, reader: read.reader, circumstances: circumstancesOf(recorder, read, meaning) }] : [];
  });
}

/** One ObjectEvent for each read point and set of transactions. */
function recordObjects(recorder: Recorder, seen: Seen[], meaning: Meaning, time: string): void {
  // A tag is listed once for each reader that sees it, and an EPC list holds no repeats.
  const groups = new Map<string, { circumstances: Circumstances; epcs: Set<string> }>();
  for (const { epc, circumstances } of seen) {
    const key = JSON.stringify(circumstances);
    const group = groups.get(key) ?? { circumstances, epcs: new Set() };
    groups.set(key, group);
    group.epcs.add(epc);
  }
  for (const { circumstances, epcs } of groups.values()) {
    record(recorder, { ...circumstances, time, epcs: [...epcs] }, meaning);
  }
}

const logic = setup({
  types: {} as { context: Pallets; input: ActorInput<CaptureSettings>; events: DeltaEvent | ReportEvent },
  actions: {
    captureArrivals({ context, event }) {
      const [arrived, time] = [tagsOf(event, "arrived"), event.time];
      const seen = interpret(context, arrived, context.settings);
      recordObjects(context, seen, context.settings, time);
      if (!context.settings.aggregate) return;
      for (const { epc, reader, circumstances } of seen) gather(context, epc, reader, time, circumstances);
    },
    captureDepartures({ context, event }) {
      const { departures } = context.settings;
      const meaning = departures === true ? PLAIN_DEPARTURE : departures;
      if (meaning)
        recordObjects(context, interpret(context, tagsOf(event, "departed"), meaning), meaning, event.time);
    },
    checkReport({ context, event }) {
      if (event.type === "report") context.host.fault(reportProblem(event));
    },
    closeDue: ({ context }) => closeDue(context),
  },
  guards: {
    isGathering: ({ context }) => context.gatherings.size > 0,
  },
  delays: { nextClose: ({ context }) => untilNextClose(context) },
}).createMachine({
  id: "capture",
  context: ({ input: { settings, host } }) => restorePallets({ settings, host }),
  initial: "capturing",
  on: {
    delta: { actions: ["captureArrivals", "captureDepartures"] },
    report: { actions: ["checkReport", "captureArrivals", "captureDepartures"] },
  },
  states: {
    capturing: { always: { guard: "isGathering", target: "gathering" } },
    // Arrivals only ever put a close off, so the timer may wake early, but never late.
    gathering: { after: { nextClose: { target: "capturing", actions: "closeDue" } } },
  },
});

export default defineActor({
  kind: "connector",
  version: 1,
  description: "Records arrivals, and if asked departures and pallets, as EPCIS events for the hub.",
  settings: captureSettings,
  consumes: ["delta", "report"],
  logic,
  check: checkReadPoints,
});

// The tags that arrive together at each read point, kept on disk until their window closes.
import type { Table } from "../kit/storage.ts";
import { type Circumstances, type Recorder, record } from "./capture-events.ts";
import { type Aggregation, PLAIN_AGGREGATION } from "./capture-settings.ts";

/** Arrivals that go on past this without a pause are not one pallet. */
export const MOST_TAGS = 5000;

/** As a pure identity, or as the Digital Link that an SSCC+ tag has. */
const SSCC = /^urn:epc:id:sscc:|^https?:\/\/[^?#]*\/00\/\d{18}(\?|$)/;

/** A row of the table. */
interface Arrival {
  place: string;
  epc: string;
  time: string;
  /** Marks an SSCC, whose circumstances are those of the pallet. */
  pallet?: Circumstances;
}

interface Gathering {
  arrivals: Map<string, Arrival>;
  /** The event time of the latest arrival, in milliseconds. */
  latest: number;
  /** On the monotonic clock. */
  closesAt: number;
}

export interface Pallets extends Recorder {
  aggregation: Aggregation;
  table: Table<Arrival>;
  gatherings: Map<string, Gathering>;
}

/** What an earlier incarnation was gathering gets one more window to be completed in. */
export function restorePallets(recorder: Recorder): Pallets {
  const { aggregate } = recorder.settings;
  const pallets: Pallets = {
    ...recorder,
    aggregation: typeof aggregate === "object" ? aggregate : PLAIN_AGGREGATION,
    table: recorder.host.table<Arrival>("gathering-1"),
    gatherings: new Map(),
  };
  const stored = pallets.table.entries().map(([, arrival]) => arrival);
  for (const arrival of stored.sort((a, b) => Date.parse(a.time) - Date.parse(b.time)))
    hold(pallets, arrival);
  return pallets;
}

const keyOf = ({ place, epc }: Arrival): string => `${place} ${epc}`;

function hold({ gatherings, host, aggregation }: Pallets, arrival: Arrival): void {
  const arrivals = gatherings.get(arrival.place)?.arrivals ?? new Map<string, Arrival>();
  if (arrivals.size <= MOST_TAGS) arrivals.set(arrival.epc, arrival);
  const closesAt = host.clock.now() + aggregation.window;
  gatherings.set(arrival.place, { arrivals, latest: Date.parse(arrival.time), closesAt });
}

/** `reader` stands in for the place where no read point is set. */
export function gather(
  pallets: Pallets,
  epc: string,
  reader: string,
  time: string,
  seen: Circumstances,
): void {
  const place = seen.readPoint ?? reader;
  // The timer cannot part pallets that waited in the mailbox, or that came before and after a power cut.
  const earlier = pallets.gatherings.get(place);
  if (earlier && Math.abs(Date.parse(time) - earlier.latest) >= pallets.aggregation.window) {
    close(pallets, place, earlier);
  }
  if (pallets.gatherings.get(place)?.arrivals.has(epc)) return;
  const arrival = { place, epc, time, pallet: SSCC.test(epc) ? seen : undefined };
  hold(pallets, arrival);
  if (pallets.gatherings.get(place)?.arrivals.has(epc)) pallets.table.set(keyOf(arrival), arrival);
}

export function untilNextClose({ gatherings, host }: Pallets): number {
  const next = Math.min(...[...gatherings.values()].map(({ closesAt }) => closesAt));
  return Math.max(0, next - host.clock.now());
}

export function closeDue(pallets: Pallets): void {
  const now = pallets.host.clock.now();
  for (const [place, gathering] of pallets.gatherings) {
    if (gathering.closesAt <= now) close(pallets, place, gathering);
  }
}

/** Every arrival is in an ObjectEvent already, so where the parent is in doubt, saying nothing loses nothing. */
function close(pallets: Pallets, place: string, { arrivals, latest }: Gathering): void {
  const { host, settings, aggregation } = pallets;
  const all = [...arrivals.values()];
  pallets.gatherings.delete(place);
  for (const arrival of all) pallets.table.delete(keyOf(arrival));

  const ssccs = all.filter(({ pallet }) => pallet);
  const epcs = all.filter(({ pallet }) => !pallet).map(({ epc }) => epc);
  const [parent] = ssccs;
  if (all.length > MOST_TAGS) {
    host.count("tooManyTags");
    host.log.warn(`Made no aggregation: over ${MOST_TAGS} tags arrived without a pause`, { place });
  } else if (!parent?.pallet) host.count("noSscc");
  else if (epcs.length === 0) host.count("noCases");
  else if (ssccs.length > 1) {
    host.count("severalSsccs");
    const some = ssccs.slice(0, 5).map(({ epc }) => epc);
    host.log.warn("Made no aggregation: the tags arrived with several SSCCs", { place, ssccs: some });
  } else {
    const happening = { ...parent.pallet, time: new Date(latest).toISOString(), parent: parent.epc, epcs };
    record(pallets, happening, { ...settings, action: aggregation.action });
    host.count("aggregated");
  }
}

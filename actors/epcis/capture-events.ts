// Reads and settings to EPCIS events in the outboxes that carry them off.
import { randomInt } from "node:crypto";
import { quote } from "../../drivers/errors.ts";
import { asUri, isPlainUri, uriPart } from "../../drivers/uri.ts";
import type { Read } from "../kit/events.ts";
import type { Host } from "../kit/host.ts";
import { HUB_OUTBOX, type Outbox } from "../kit/storage.ts";
import type { CaptureSettings, Meaning } from "./capture-settings.ts";
import { localOffset, MAX_EVENT_BYTES, packEvent, SALTS } from "./packed-event.ts";

export interface Recorder {
  settings: CaptureSettings;
  host: Host;
}

/** What reads must share to go into one event. It is stored while a pallet is gathered. */
export interface Circumstances {
  readPoint?: string;
  transactions: { type?: string; bizTransaction: string }[];
}

export interface Happening extends Circumstances {
  time: string;
  epcs: string[];
  /** Makes it an AggregationEvent. */
  parent?: string;
}

/** Half of an event is left for its other fields, which the settings bound far below that. */
const MAX_LIST_BYTES = MAX_EVENT_BYTES / 2;
const LONGEST_ID = 16 * 1024;

/** Shared by all capture actors, since two of them may make the same event in the same millisecond. */
let salt = randomInt(SALTS);

/** Users' own actors may emit any text as an id. */
export function epcOf(read: Read, host: Host): string | undefined {
  const uri = read.id.length <= LONGEST_ID && asUri(read.id);
  if (uri && uri.length <= LONGEST_ID) return uri;
  host.count("overlongIds");
  return undefined;
}

export function circumstancesOf({ settings, host }: Recorder, read: Read, meaning: Meaning): Circumstances {
  const transactions = (meaning.bizTransactions ?? []).flatMap(({ type, id, prop = "", prefix }) => {
    if (id !== undefined) return [{ type, bizTransaction: id }];
    const value = String(own(read.props, prop) ?? "").trim();
    if (value === "") return [];
    const uri = prefix === undefined ? asUri(value) : prefix + uriPart(value);
    if (isPlainUri(uri)) return [{ type, bizTransaction: uri }];
    host.count("unusableTransactions");
    host.log.debug(`Left out the transaction ${quote(value)}, which makes no usable URI`);
    return [];
  });
  const { readPoints, readPoint } = settings;
  return {
    readPoint: own(readPoints, `${read.reader}:${read.antenna}`) ?? own(readPoints, read.reader) ?? readPoint,
    transactions,
  };
}

function own<Value>(map: Record<string, Value> | undefined, key: string): Value | undefined {
  return map && Object.hasOwn(map, key) ? map[key] : undefined;
}

/** One for each forwarder, and the hub's, unless there are forwarders and no way to a hub. */
function outboxesOf(host: Host): Outbox[] {
  const names = host.actors().flatMap(({ type, name }) => (type === "epcis.forward" ? [name] : []));
  if (host.mqtt || names.length === 0) names.push(HUB_OUTBOX);
  return names.map((name) => host.outbox(name));
}

/** It appends at once, so that the events commit together with the state that gave rise to them. */
export function record({ settings, host }: Recorder, happening: Happening, meaning: Meaning): void {
  const { readPoint, transactions, parent } = happening;
  const time = new Date(happening.time);
  const outboxes = outboxesOf(host);
  for (const epcs of portions(happening.epcs, settings.maxEpcs)) {
    // The order of the fields is that of the sync dictionary.
    const event = {
      type: parent ? "AggregationEvent" : "ObjectEvent",
      eventTime: time.toISOString(),
      eventTimeZoneOffset: localOffset(time),
      action: meaning.action,
      bizStep: meaning.bizStep,
      disposition: meaning.disposition,
      readPoint: readPoint && { id: readPoint },
      bizLocation: meaning.bizLocation && { id: meaning.bizLocation },
      bizTransactionList: listOf(transactions),
      sourceList: listOf(meaning.sources?.map(({ type, id }) => ({ type, source: id }))),
      destinationList: listOf(meaning.destinations?.map(({ type, id }) => ({ type, destination: id }))),
      ...(parent ? { parentID: parent, childEPCs: epcs } : { epcList: epcs }),
    };
    salt = (salt + 1) % SALTS;
    const packed = packEvent(event, salt);
    for (const outbox of outboxes) outbox.append(packed);
    host.count("captured");
  }
}

function listOf<Item>(items: Item[] | undefined): Item[] | undefined {
  return items?.length ? items : undefined;
}

function* portions(epcs: readonly string[], most: number): Generator<string[]> {
  let portion: string[] = [];
  let bytes = 0;
  for (const epc of epcs) {
    if (portion.length === most || bytes + epc.length > MAX_LIST_BYTES) {
      yield portion;
      portion = [];
      bytes = 0;
    }
    portion.push(epc);
    bytes += epc.length;
  }
  if (portion.length > 0) yield portion;
}

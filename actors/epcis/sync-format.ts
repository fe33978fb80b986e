// The payloads of `sync/batch` and `sync/ack`. docs/sync.md gives the layout.
import { deflateRawSync, inflateRawSync } from "node:zlib";
import * as v from "valibot";
import { decodeCbor, encodeCbor } from "../../drivers/cbor.ts";
import { messageOf, quote, ReadpointError, systemCodeOf } from "../../drivers/errors.ts";
import { type EventJson, unpackEvent } from "./packed-event.ts";
import { DICTIONARY } from "./sync-dictionary.ts";

export { type EventJson, MAX_EVENT_BYTES, packEvent, unpackEvent } from "./packed-event.ts";

const VERSION = 1;
export const MAX_BATCH_EVENTS = 1000;
/** Of a whole message, and again of its events once inflated. */
export const MAX_BATCH_BYTES = 1024 * 1024;
const MAX_REASON_LENGTH = 200;

/** Names a batch: `count` entries of one outbox, numbered from `first` with no gap. */
export interface Span {
  /** The outbox's identity. With the gateway and a sequence number it names one event for ever. */
  outbox: string;
  first: number;
  count: number;
}

export interface OutgoingBatch extends Omit<Span, "count"> {
  gateway: string;
  /** Each as `packEvent` made it. */
  events: readonly Uint8Array[];
}

export interface Refusal {
  seq: number;
  reason: string;
}

export interface Batch extends Span {
  /** What the sender claims. Compare it with the topic, which the broker vouches for. */
  gateway: string;
  events: { seq: number; event: EventJson }[];
  /** The entries that could not be unpacked. */
  refused: Refusal[];
}

/** The hub has committed every event of the span, now or earlier, except those that it refuses for good. */
export interface Ack extends Span {
  refused: readonly Refusal[];
}

export function encodeBatch({ gateway, outbox, first, events }: OutgoingBatch): Buffer {
  const body = deflateRawSync(encodeCbor(events), { dictionary: DICTIONARY });
  return encodeCbor([VERSION, gateway, packIdentity(outbox), first, body]);
}

/** Throws if the batch as a whole is unreadable. An unreadable event only lands in `refused`. */
export function decodeBatch(payload: Uint8Array): Batch {
  const [, gateway, outbox, first, body] = parse("batch", batchSchema, open("batch", payload));
  const packed = parse("batch", eventsSchema, decodeCbor(inflate(body), MAX_BATCH_BYTES));
  const batch: Batch = { gateway, outbox, first, count: packed.length, events: [], refused: [] };
  for (const [index, bytes] of packed.entries()) {
    const seq = first + index;
    try {
      if (!(bytes instanceof Uint8Array)) throw new TypeError("The event is not a byte string.");
      batch.events.push({ seq, event: unpackEvent(bytes) });
    } catch (error) {
      batch.refused.push({ seq, reason: messageOf(error) });
    }
  }
  return batch;
}

/** A decoded batch is its own ack, once `refused` also holds what the hub would not store. */
export function encodeAck({ outbox, first, count, refused }: Ack): Buffer {
  const refusals = refused.map(({ seq, reason }) => [seq, reason.slice(0, MAX_REASON_LENGTH)]);
  return encodeCbor([VERSION, packIdentity(outbox), first, count, refusals]);
}

export function decodeAck(payload: Uint8Array): Ack {
  const [, outbox, first, count, refusals] = parse("ack", ackSchema, open("ack", payload));
  const refused = refusals.map(([seq, reason]) => ({ seq, reason: reason.slice(0, MAX_REASON_LENGTH) }));
  const stray = refused.find(({ seq }) => seq < first || seq >= first + count);
  if (stray) throw malformed("ack", `it refuses event ${stray.seq}, which is not in its batch`);
  return { outbox, first, count, refused };
}

/** Hex travels as bytes, at half the size. */
function packIdentity(identity: string): Uint8Array | string {
  return /^([0-9a-f]{2})+$/.test(identity) ? Buffer.from(identity, "hex") : identity;
}

const name = v.pipe(v.string(), v.regex(/^[^\p{Control}]{1,128}$/u));
const bytes = v.instance(Buffer);
const hex = v.pipe(
  bytes,
  v.transform((identity) => identity.toString("hex")),
);
const identity = v.pipe(v.union([hex, v.string()]), name);
const seq = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(2 ** 52));
const count = v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(MAX_BATCH_EVENTS));

// Items past these are ignored, so a later release can add some without a new version.
const batchSchema = v.tuple([v.number(), name, identity, seq, bytes]);
const eventsSchema = v.pipe(v.array(v.unknown()), v.minLength(1), v.maxLength(MAX_BATCH_EVENTS));
const refusalsSchema = v.pipe(v.array(v.tuple([seq, v.string()])), v.maxLength(MAX_BATCH_EVENTS));
const ackSchema = v.tuple([v.number(), identity, seq, count, refusalsSchema]);

type Message = "batch" | "ack";

function open(what: Message, payload: Uint8Array): unknown {
  const items = decodeCbor(payload, MAX_BATCH_BYTES);
  if (!Array.isArray(items) || typeof items[0] !== "number") throw malformed(what, "it names no version");
  if (items[0] === VERSION) return items;
  throw new ReadpointError(
    "unsupported",
    `The sync ${what} has version ${quote(items[0])}, and this release reads ${VERSION}. Upgrade readpoint here.`,
  );
}

function parse<Output>(what: Message, schema: v.GenericSchema<unknown, Output>, value: unknown): Output {
  const result = v.safeParse(schema, value, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  throw malformed(
    what,
    `item ${v.getDotPath(issue) ?? "list"}: ${issue.message.slice(0, MAX_REASON_LENGTH)}`,
  );
}

function inflate(body: Buffer): Buffer {
  try {
    return inflateRawSync(body, { dictionary: DICTIONARY, maxOutputLength: MAX_BATCH_BYTES });
  } catch (error) {
    if (systemCodeOf(error) !== "ERR_BUFFER_TOO_LARGE") throw malformed("batch", messageOf(error));
    throw new ReadpointError(
      "too-large",
      `The sync batch inflates past the limit of ${MAX_BATCH_BYTES} bytes.`,
    );
  }
}

function malformed(what: Message, detail: string): ReadpointError {
  return new ReadpointError("invalid", `The sync ${what} is malformed: ${detail}.`);
}

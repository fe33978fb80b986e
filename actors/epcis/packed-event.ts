// One EPCIS event as the outbox stores it and a batch carries it. docs/sync.md gives the layout.
import { createHash } from "node:crypto";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";

/** An event in EPCIS 2.0 JSON. Packing takes any object: whoever stores it checks its fields. */
export type EventJson = Record<string, unknown>;

export const MAX_EVENT_BYTES = 256 * 1024;

const FORMAT = 1;
const HAS_TIME = 1;
const HAS_SALT = 2;
const TIME_BYTES = 6;
const SALT_BYTES = 3;
export const SALTS = 2 ** (8 * SALT_BYTES);

// An amendment stands before the packed event and leaves its bytes alone, so a derived `eventID` stays the same.
const REDATED = 0x21;
const UNSURE = 0x22;
const UNSURE_FIELDS = { "@context": [{ readpoint: "urn:readpoint:epcis:" }], "readpoint:clock": "unsure" };

/**
 * Packs an event. With a `salt` below `SALTS`, an event that has no `eventID` gets one that takes no room:
 * a hash of the packed bytes. The salt tells apart events that are otherwise the same.
 */
export function packEvent(event: EventJson, salt?: number): Buffer {
  const { eventTime, eventTimeZoneOffset, ...timeless } = event;
  const time = packTime(eventTime, eventTimeZoneOffset);
  const salted = salt !== undefined && event.eventID === undefined;
  const parts: Buffer[] = [Buffer.of((FORMAT << 4) | (time ? HAS_TIME : 0) | (salted ? HAS_SALT : 0))];
  if (time) parts.push(time);
  if (salted) parts.push(unsigned(salt, SALT_BYTES));
  parts.push(packDigits(JSON.stringify(time ? timeless : event)));
  return Buffer.concat(parts);
}

/** The `eventTime` of a packed event, if it is packed as a number. */
export function timeOf(packed: Uint8Array): number | undefined {
  if (!((packed[0] ?? 0) & HAS_TIME) || packed.length <= TIME_BYTES) return undefined;
  return Buffer.from(packed.subarray(1, 1 + TIME_BYTES)).readUIntBE(0, TIME_BYTES);
}

/** The same event at another time, with the zone offset that held here at that time. */
export function redate(packed: Uint8Array, time: number): Buffer {
  const date = new Date(time);
  const packedTime = packTime(date.toISOString(), localOffset(date));
  return packedTime ? Buffer.concat([Buffer.of(REDATED), packedTime, packed]) : markUnsure(packed);
}

export function markUnsure(packed: Uint8Array): Buffer {
  return Buffer.concat([Buffer.of(UNSURE), packed]);
}

export function unpackEvent(packed: Uint8Array): EventJson {
  if (packed.length > MAX_EVENT_BYTES) {
    throw new ReadpointError(
      "too-large",
      `An event of ${packed.length} bytes is over the limit of ${MAX_EVENT_BYTES}.`,
    );
  }
  try {
    return unpackAmended(Buffer.from(packed.buffer, packed.byteOffset, packed.length));
  } catch (cause) {
    throw new ReadpointError("invalid", `The event cannot be unpacked: ${messageOf(cause)}`, { cause });
  }
}

function unpackAmended(bytes: Buffer): EventJson {
  if (bytes[0] === UNSURE) return { ...unpack(bytes.subarray(1)), ...UNSURE_FIELDS };
  if (bytes[0] === REDATED) return { ...unpack(bytes.subarray(2 + TIME_BYTES)), ...unpackTime(bytes) };
  return unpack(bytes);
}

/** The time that follows the first byte. */
function unpackTime(bytes: Buffer): EventJson {
  return {
    eventTime: new Date(bytes.readUIntBE(1, TIME_BYTES)).toISOString(),
    eventTimeZoneOffset: formatOffset(bytes.readInt8(1 + TIME_BYTES) * 15),
  };
}

function unpack(bytes: Buffer): EventJson {
  const head = bytes.readUInt8(0);
  if ((head & ~(HAS_TIME | HAS_SALT)) !== FORMAT << 4) throw new Error(`its first byte, ${head}, is unknown`);
  const lifted: EventJson = {};
  let at = 1;
  if (head & HAS_SALT) lifted.eventID = derivedId(bytes);
  if (head & HAS_TIME) {
    Object.assign(lifted, unpackTime(bytes));
    at += TIME_BYTES + 1;
  }
  if (head & HAS_SALT) at += SALT_BYTES;
  const json = unpackDigits(bytes.subarray(at));
  if (!json.startsWith("{")) throw new Error("it is not a JSON object");
  const rest: EventJson = JSON.parse(json);
  return "type" in rest ? { type: rest.type, ...lifted, ...rest } : { ...lifted, ...rest };
}

/** A version 8 UUID (RFC 9562). */
function derivedId(packed: Buffer): string {
  const hash = createHash("sha256").update(packed).digest();
  hash.writeUInt8((hash.readUInt8(6) & 0x0f) | 0x80, 6);
  hash.writeUInt8((hash.readUInt8(8) & 0x3f) | 0x80, 8);
  return `urn:uuid:${hash.toString("hex", 0, 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-")}`;
}

export function localOffset(date: Date): string {
  return formatOffset(-Math.round(date.getTimezoneOffset()));
}

/** Minutes east of Greenwich as `+hh:mm`. */
export function formatOffset(minutes: number): string {
  const pad = (value: number) => String(Math.floor(value)).padStart(2, "0");
  return `${minutes < 0 ? "-" : "+"}${pad(Math.abs(minutes) / 60)}:${pad(Math.abs(minutes) % 60)}`;
}

/** Only times that come back letter for letter are packed. Others stay in the JSON. */
function packTime(time: unknown, offset: unknown): Buffer | undefined {
  if (typeof time !== "string" || typeof offset !== "string") return undefined;
  const ms = Date.parse(time);
  if (!(ms >= 0 && ms < 2 ** (8 * TIME_BYTES)) || new Date(ms).toISOString() !== time) return undefined;
  const [, sign, hours, minutes] = /^([+-])([01]\d):(00|15|30|45)$/.exec(offset) ?? [];
  const quarters = (sign === "-" ? -1 : 1) * (Number(hours) * 4 + Number(minutes) / 15);
  if (!sign || formatOffset(quarters * 15) !== offset) return undefined;
  return Buffer.concat([unsigned(ms, TIME_BYTES), Buffer.of(quarters)]);
}

function unsigned(value: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntBE(value, 0, length);
  return bytes;
}

// GS1 keys are digits and dots, which deflate cannot shorten in a small batch. JSON has no byte below 32,
// so such a byte can announce that many characters at four bits each, with A for the dot.
const DIGIT_RUN = /[\d.]{4,31}/g;
const SPACE = 32;

function packDigits(json: string): Buffer {
  const packed = Buffer.from(json)
    .toString("latin1")
    .replace(DIGIT_RUN, (run) => {
      const nibbles = run.replaceAll(".", "a") + (run.length % 2 ? "0" : "");
      return String.fromCharCode(run.length) + Buffer.from(nibbles, "hex").toString("latin1");
    });
  return Buffer.from(packed, "latin1");
}

const utf8 = new TextDecoder("utf-8", { fatal: true });

const NIBBLES = Buffer.from("0123456789.bcdef");

function unpackDigits(bytes: Buffer): string {
  const json = Buffer.allocUnsafe(2 * bytes.length);
  let size = 0;
  for (let at = 0; at < bytes.length; ) {
    const byte = bytes[at++] ?? 0;
    if (byte >= SPACE) {
      json[size++] = byte;
      continue;
    }
    const digits = Math.min(byte, 2 * (bytes.length - at));
    for (let digit = 0; digit < digits; digit++) {
      const pair = bytes[at + (digit >> 1)] ?? 0;
      json[size++] = NIBBLES[digit % 2 ? pair & 0x0f : pair >> 4] ?? 0;
    }
    at += Math.ceil(digits / 2);
  }
  return utf8.decode(json.subarray(0, size));
}

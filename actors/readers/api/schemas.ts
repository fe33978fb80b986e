// What the readers' API takes and gives. Clients load this too, so it holds no behaviour.
import * as v from "valibot";
import { BANKS, LOCK_AREAS, LOCK_STATES } from "../../../drivers/tag-access.ts";
import { EVENT_TYPES, type Read, type WireEvent } from "../../kit/events.ts";
import { about, integer } from "../../kit/settings.ts";

export const MOST_WORDS = 256;
export const LONGEST_WAIT_MS = 60_000;

const text = v.pipe(v.string(), v.maxLength(4096));
// Its own message, since the usual one would repeat the password.
const NOT_A_PASSWORD = "a password is a string of 8 hex digits.";
const password = v.pipe(v.string(NOT_A_PASSWORD), v.regex(/^(0[xX])?[0-9a-fA-F]{8}$/, NOT_A_PASSWORD));
const confirm = about("Must be true for what cannot be undone.", v.optional(v.boolean()));

const target = {
  tag: about("The tag's whole EPC, as hex, a tag URI or a raw URI.", text),
  accessPassword: about("8 hex digits, where the tag has one.", v.optional(password)),
  antenna: about("The antenna to use. Any, if left out.", v.optional(integer(1, 65_535))),
};

const place = {
  bank: v.picklist(BANKS),
  offset: about("In 16-bit words.", v.optional(integer(0, 65_535), 0)),
};

export const readMemoryInput = v.strictObject({ ...target, ...place, words: integer(1, MOST_WORDS) });

export const writeMemoryInput = v.strictObject({
  ...target,
  ...place,
  data: about("Whole words, in hex.", text),
});

export const writeEpcInput = v.strictObject({
  ...target,
  epc: about("The new EPC, as hex, a URI, a Digital Link or a GS1 element string.", text),
  scheme: about("Such as sgtin-198. The first that fits, if left out.", v.optional(text)),
  filter: about("The filter value. That of a tag URI, or 0, if left out.", v.optional(integer(0, 63))),
});

export const lockInput = v.strictObject({
  ...target,
  locks: v.strictObject(v.entriesFromList(LOCK_AREAS, v.optional(v.picklist(LOCK_STATES)))),
  confirm,
});

export const killInput = v.strictObject({ ...target, killPassword: password, confirm });

export const scanInput = v.optional(
  v.strictObject({ periodMs: about("How long to read.", v.optional(integer(1, LONGEST_WAIT_MS), 1000)) }),
  {},
);

export const takeInput = v.optional(
  v.strictObject({
    waitMs: about("How long to wait for a list.", v.optional(integer(0, LONGEST_WAIT_MS), 0)),
  }),
  {},
);

export const pinLevel = v.strictObject({ pin: integer(1, 65_535), high: v.boolean() });

const eventTypes = EVENT_TYPES.join("|");
export const eventsQuery = v.strictObject({
  types: about(
    "Only events of these types, with commas between them.",
    v.optional(
      v.pipe(
        v.string(),
        v.regex(new RegExp(`^(${eventTypes})(,(${eventTypes}))*$`), "give some of reads,status,misc."),
      ),
    ),
  ),
});

const read: v.GenericSchema<Read> = v.object({
  hex: v.string(),
  id: v.string(),
  reader: v.string(),
  antenna: v.optional(v.number()),
  rssi: v.optional(v.number()),
  count: v.optional(v.number()),
  tid: v.optional(v.string()),
  firstSeen: v.optional(v.string()),
  lastSeen: v.optional(v.string()),
});

export const tagList = v.object({
  tags: about("Each tag once, as it was read most strongly, with all its sightings counted.", v.array(read)),
  truncated: about("More was read than a list holds.", v.boolean()),
});

// The rest of an event depends on its type.
export const event = v.looseObject({
  type: v.picklist(EVENT_TYPES),
  source: v.string(),
  time: v.string(),
}) as v.GenericSchema as v.GenericSchema<WireEvent>;

const device = {
  handle: v.optional(v.string()),
  at: v.optional(v.string()),
  connected: v.boolean(),
  started: about("Whether it reads without being asked, once connected.", v.boolean()),
  silentMs: about("For how long a connected device has sent nothing.", v.optional(v.number())),
  identity: v.optional(
    v.object({
      maker: v.optional(v.string()),
      model: v.optional(v.string()),
      firmware: v.optional(v.string()),
      antennas: v.optional(v.number()),
    }),
  ),
  can: v.array(v.picklist(["read", "write", "lock", "kill", "inputs", "outputs"])),
  queued: about("Operations that wait their turn.", v.number()),
};

export const readerStatus = v.object({
  name: v.string(),
  type: v.string(),
  groups: v.array(v.string()),
  state: about("The machine's state, such as reading, idle, silent or waiting.", v.string()),
  fault: v.optional(v.string()),
  ...device,
  counters: v.record(v.string(), v.number()),
});

export const memory = v.object({ data: about("In hex.", v.string()) });
export const writtenEpc = v.object({ hex: v.string(), id: v.string() });

export type ReaderStatus = v.InferOutput<typeof readerStatus>;
/** The part of a status that only the reader knows. */
export type DeviceStatus = Pick<ReaderStatus, keyof typeof device>;
export type TagList = v.InferOutput<typeof tagList>;
export type PinLevel = v.InferOutput<typeof pinLevel>;
export type WrittenEpc = v.InferOutput<typeof writtenEpc>;
export type TagTarget = v.InferOutput<v.ObjectSchema<typeof target, undefined>>;
export type ReadMemory = v.InferInput<typeof readMemoryInput>;
export type WriteMemory = v.InferInput<typeof writeMemoryInput>;
export type WriteEpc = v.InferInput<typeof writeEpcInput>;
export type LockTag = v.InferInput<typeof lockInput>;
export type KillTag = v.InferInput<typeof killInput>;

// Plain CBOR (RFC 8949) that any decoder reads: JSON's values and byte strings, with no tags.
// The no-eval build never compiles code from its input.
import { Encoder } from "cbor-x/index-no-eval";
import { messageOf, ReadpointError } from "./errors.ts";

const MAX_DEPTH = 64;
/** One byte can make an object of a hundred. */
const MAX_ITEMS = 100_000;

const codec = new Encoder({
  useRecords: false,
  mapsAsObjects: true,
  variableMapSize: true,
  tagUint8Array: false,
});

/** Properties that are `undefined` are left out, as in JSON. */
export function encodeCbor(value: unknown): Buffer {
  // The encoder returns a slice of a buffer that it goes on using.
  return Buffer.from(codec.encode(mapLeaves(value, forWire)));
}

/** Integers come back as numbers, and byte strings as copies. */
export function decodeCbor(bytes: Uint8Array, maxBytes: number): unknown {
  if (bytes.length > maxBytes) {
    throw new ReadpointError("too-large", `${bytes.length} bytes of CBOR are over the limit of ${maxBytes}.`);
  }
  try {
    // A view of its own, because the decoder adds a property to what it is given.
    const view = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    screen(view);
    return mapLeaves(codec.decode(view), fromWire);
  } catch (cause) {
    throw new ReadpointError("invalid", `This is not plain CBOR: ${messageOf(cause)}.`, { cause });
  }
}

function mapLeaves(value: unknown, convert: (leaf: unknown) => unknown, depth = 0): unknown {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return convert(value);
  if (depth >= MAX_DEPTH) throw new RangeError(`values are nested more than ${MAX_DEPTH} deep`);
  if (Array.isArray(value)) return value.map((item) => mapLeaves(item, convert, depth + 1));
  if (value instanceof Date) return value.toISOString();
  if (Symbol.iterator in value) throw new TypeError("plain CBOR takes arrays and objects, not maps or sets");
  const present = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(present.map(([key, item]) => [key, mapLeaves(item, convert, depth + 1)]));
}

function forWire(leaf: unknown): unknown {
  const value = typeof leaf === "bigint" ? exactNumber(leaf) : leaf;
  // Past 32 bits, the encoder writes an integer as a float unless it is a bigint.
  if (typeof value === "number" && Number.isSafeInteger(value) && (value >= 2 ** 32 || value < -(2 ** 32))) {
    return BigInt(value);
  }
  return value ?? null;
}

function fromWire(leaf: unknown): unknown {
  if (typeof leaf === "bigint") return exactNumber(leaf);
  return leaf instanceof Uint8Array ? Buffer.from(leaf) : leaf;
}

function exactNumber(integer: bigint): number {
  if (Number.isSafeInteger(Number(integer))) return Number(integer);
  throw new RangeError(`the integer ${integer} needs more than 53 bits`);
}

const MAJOR = { bytes: 2, text: 3, tag: 6 };

/** The decoder obeys tags that share and repeat values, with which a few bytes could fill the memory. */
function screen(bytes: Buffer): void {
  for (let at = 0, items = 1; at < bytes.length; items++) {
    if (items > MAX_ITEMS) throw new RangeError(`it has more than ${MAX_ITEMS} items`);
    const head = bytes.readUInt8(at++);
    const major = head >> 5;
    if (major === MAJOR.tag) throw new TypeError(`byte ${at - 1} starts a tag`);
    const info = head & 0x1f;
    const width = info >= 24 && info <= 27 ? 2 ** (info - 24) : 0;
    const argument = bytes.subarray(at, at + width);
    at += width;
    if (major === MAJOR.bytes || major === MAJOR.text) {
      at += width === 0 ? info : argument.reduce((length, byte) => length * 256 + byte, 0);
    }
  }
}

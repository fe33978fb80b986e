/** Tags that share a slot take turns in it. */
const SLOT_BITS = 14;

const words = new Int32Array(3 << SLOT_BITS);
const texts = new Array<string | undefined>(1 << SLOT_BITS);

/**
 * The hex of the 96-bit EPC at `at`. A tag that stays gets the very same string each time, which spares making
 * it, and spares every `Map` after this from hashing it.
 */
export function epc96Text(bytes: Buffer, at: number): string {
  const high = bytes.readInt32BE(at);
  const middle = bytes.readInt32BE(at + 4);
  const low = bytes.readInt32BE(at + 8);
  const slot = mix(mix(mix(high) ^ middle) ^ low) >>> (32 - SLOT_BITS);
  const first = 3 * slot;
  const known = texts[slot];
  if (known && words[first] === high && words[first + 1] === middle && words[first + 2] === low) return known;
  const text = bytes.toString("hex", at, at + 12).toUpperCase();
  words[first] = high;
  words[first + 1] = middle;
  words[first + 2] = low;
  texts[slot] = text;
  return text;
}

/** Fibonacci hashing, which spreads consecutive serials evenly over the top bits. */
function mix(word: number): number {
  return Math.imul(word, 0x9e3779b1);
}

/** The type byte and at most four bytes of length. */
const LONGEST_HEADER = 5;

/**
 * Follows the packet headers in an MQTT stream. The function that it returns takes each chunk, and is
 * false once a packet announces more than `limit` bytes. aedes alone would buffer up to 256 MB of one.
 */
export function packetLimit(limit: number, firstLimit = limit): (chunk: Buffer) => boolean {
  let headerBytes = 0;
  let length = 0;
  let toSkip = 0;
  let allowed = firstLimit;
  return (chunk) => {
    while (toSkip < chunk.length) {
      const byte = chunk.readUInt8(toSkip++);
      if (++headerBytes === 1) continue;
      length += (byte & 0x7f) * 128 ** (headerBytes - 2);
      if (length > allowed || headerBytes > LONGEST_HEADER) return false;
      if (byte & 0x80) continue;
      toSkip += length;
      allowed = limit;
      headerBytes = 0;
      length = 0;
    }
    toSkip -= chunk.length;
    return true;
  };
}

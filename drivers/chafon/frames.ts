import type { Protocol } from "../uhf/exchange.ts";
import type { Framing } from "../uhf/framer.ts";
import { Command } from "./protocol.ts";

export interface Reply {
  address: number;
  command: number;
  status: number;
  data: Buffer;
}

/** One networked model sends this between frames. Read as a length, it would hold up the next 81 bytes. */
const KEEPALIVE = Buffer.from([0x56, 0, 0, 0, 0, 0]);
const SHORTEST_REPLY = 6;

/** CRC-16/MCRF4XX. That of a whole frame is zero. */
function crc(bytes: Uint8Array): number {
  let register = 0xffff;
  for (const byte of bytes) {
    register ^= byte;
    for (let bit = 0; bit < 8; bit++) register = (register >> 1) ^ (register & 1 ? 0x8408 : 0);
  }
  return register;
}

/** `length address command [status] data crc`. With no start byte, only the CRC shows where a frame is. */
export function frame(address: number, content: readonly number[]): Buffer {
  const body = Buffer.from([content.length + 3, address, ...content]);
  const check = crc(body);
  return Buffer.from([...body, check & 0xff, check >> 8]);
}

function replySizeAt(bytes: Buffer, at: number): number {
  const size = bytes.readUInt8(at) + 1;
  if (bytes[at + 2] !== Command.None) return size >= SHORTEST_REPLY ? size : 0;
  return size === SHORTEST_REPLY || bytes[at] === KEEPALIVE[0] ? SHORTEST_REPLY : 0;
}

export const REQUESTS: Framing = {
  name: "Chafon",
  header: 1,
  sizeAt: (bytes, at) => (bytes.readUInt8(at) >= 4 ? bytes.readUInt8(at) + 1 : 0),
  intact: (bytes) => crc(bytes) === 0,
};

export const CHAFON: Protocol<Reply> = {
  framing: {
    name: "Chafon",
    header: 3,
    sizeAt: replySizeAt,
    intact: (bytes) => (bytes[0] === bytes.length - 1 ? crc(bytes) === 0 : bytes.equals(KEEPALIVE)),
  },
  baud: 57_600,
  parse: (bytes) => ({
    address: bytes.readUInt8(1),
    command: bytes.readUInt8(2),
    status: bytes.readUInt8(3),
    data: bytes.subarray(4, -2),
  }),
};

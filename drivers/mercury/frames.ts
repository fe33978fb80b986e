import { u16 } from "../uhf/bytes.ts";
import type { Protocol } from "../uhf/exchange.ts";
import type { Framing } from "../uhf/framer.ts";

const START = 0xff;

export interface Reply {
  op: number;
  status: number;
  data: Buffer;
}

/** Not CCITT's, though it has that polynomial: the message is shifted in at the bottom, with no zeros after it. */
function crc(bytes: Uint8Array): number {
  let register = 0xffff;
  for (const byte of bytes) {
    for (let bit = 7; bit >= 0; bit--) {
      const feedback = register & 0x8000 ? 0x1021 : 0;
      register = (((register << 1) & 0xffff) | ((byte >> bit) & 1)) ^ feedback;
    }
  }
  return register;
}

/** `FF length op [status] data crc`, where the length counts the data alone. */
export function frame(head: readonly number[], data: Iterable<number>): Buffer {
  const bytes = [...data];
  const body = Buffer.from([bytes.length, ...head, ...bytes]);
  return Buffer.from([START, ...body, ...u16(crc(body))]);
}

function framing(overhead: number): Framing {
  return {
    name: "Mercury",
    header: 2,
    sizeAt: (bytes, at) => (bytes[at] === START ? bytes.readUInt8(at + 1) + overhead : 0),
    intact: (bytes) => crc(bytes.subarray(1, -2)) === bytes.readUInt16BE(bytes.length - 2),
  };
}

export const REQUESTS = framing(5);

export const MERCURY: Protocol<Reply> = {
  framing: framing(7),
  baud: 115_200,
  parse: (bytes) => ({ op: bytes.readUInt8(2), status: bytes.readUInt16BE(3), data: bytes.subarray(5, -2) }),
};

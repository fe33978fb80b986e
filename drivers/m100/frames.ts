import type { Sighting } from "../reader.ts";
import { u16 } from "../uhf/bytes.ts";
import type { Protocol } from "../uhf/exchange.ts";
import { tagCrc, tagIdOf } from "../uhf/gen2.ts";
import { Command, Kind } from "./protocol.ts";

/** The first and last byte of a frame. Nothing else differs between the two families. */
const FRAMINGS = { "BB-7E": [0xbb, 0x7e], "AA-DD": [0xaa, 0xdd] } as const;
export type FramingName = keyof typeof FRAMINGS;
export const FRAMING_NAMES = Object.keys(FRAMINGS) as FramingName[];

const OVERHEAD = 7;
const MOST_PARAMETER_BYTES = 512;

/** `head kind command length(2) parameters sum tail` */
export interface Frame {
  framing: FramingName;
  kind: number;
  command: number;
  parameters: Buffer;
}

function sum(bytes: Uint8Array): number {
  return bytes.reduce((total, byte) => total + byte, 0) & 0xff;
}

export function encode({ framing, kind, command, parameters }: Frame): Buffer {
  const [head, tail] = FRAMINGS[framing];
  const body = Buffer.from([kind, command, ...u16(parameters.length), ...parameters]);
  return Buffer.from([head, ...body, sum(body), tail]);
}

function parse(bytes: Buffer): Frame {
  return {
    framing: bytes[0] === FRAMINGS["AA-DD"][0] ? "AA-DD" : "BB-7E",
    kind: bytes.readUInt8(1),
    command: bytes.readUInt8(2),
    parameters: bytes.subarray(5, -2),
  };
}

/** The R200's manual gives both commands for the tags of a continuous inventory. */
export function isTag({ kind, command }: Frame): boolean {
  return kind === Kind.Notice && (command === Command.Inventory || command === Command.Stream);
}

/** Of a frame that `isTag`: RSSI, PC, EPC and the tag's CRC. */
export function sightingOf({ parameters }: Frame): (Sighting & { pc: number }) | undefined {
  const id = tagIdOf(parameters.subarray(1, -2));
  return id && { ...id, rssi: parameters.readInt8(0) };
}

function intact(bytes: Buffer): boolean {
  const frame = parse(bytes);
  if (bytes.at(-1) !== FRAMINGS[frame.framing][1] || bytes.at(-2) !== sum(bytes.subarray(1, -2)))
    return false;
  if (!isTag(frame)) return true;
  // One damaged frame in 256 has the right sum, and would be a tag that does not exist.
  const reply = frame.parameters.subarray(1);
  return reply.length >= 4 && tagCrc(reply.subarray(0, -2)) === reply.readUInt16BE(reply.length - 2);
}

function sizeAt(bytes: Buffer, at: number): number {
  if (bytes[at] !== FRAMINGS["BB-7E"][0] && bytes[at] !== FRAMINGS["AA-DD"][0]) return 0;
  const length = bytes.readUInt16BE(at + 3);
  return bytes.readUInt8(at + 1) <= Kind.Notice && length <= MOST_PARAMETER_BYTES ? length + OVERHEAD : 0;
}

export const M100: Protocol<Frame> = {
  framing: { name: "M100", header: 5, sizeAt, intact },
  baud: 115_200,
  parse,
};

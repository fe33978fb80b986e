import { FLAG, HEADER_BYTES, VERSION } from "./protocol.ts";

function unsigned(value: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntBE(value, 0, length);
  return bytes;
}

export const u8 = (value: number): Buffer => unsigned(value, 1);
export const u16 = (value: number): Buffer => unsigned(value, 2);
export const u32 = (value: number): Buffer => unsigned(value, 4);
export const flag = (value: boolean): Buffer => u8(value ? FLAG : 0);

/** Elements behind their count. */
export function vector(elements: Buffer[]): Buffer {
  return Buffer.concat([u16(elements.length), ...elements]);
}

export function utf8(text: string): Buffer {
  return Buffer.concat([u16(Buffer.byteLength(text)), Buffer.from(text)]);
}

/** A parameter from its fields and its children, in order. */
export function parameter(type: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const header = type < 128 ? [u8(0x80 | type)] : [u16(type), u16(4 + body.length)];
  return Buffer.concat([...header, body]);
}

/** A message that has no id yet. */
export interface Outgoing {
  type: number;
  body: Buffer;
}

export function message(type: number, ...parts: Buffer[]): Outgoing {
  return { type, body: Buffer.concat(parts) };
}

export function frame({ type, body }: Outgoing, id: number): Buffer {
  return Buffer.concat([u16((VERSION << 10) | type), u32(HEADER_BYTES + body.length), u32(id), body]);
}

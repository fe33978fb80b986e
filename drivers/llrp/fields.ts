import { ReadpointError } from "../errors.ts";
import { FLAG, TV_BYTES } from "./protocol.ts";

const LONGEST_TEXT = 512;

/** Bytes that break LLRP's rules. */
export class Malformed extends ReadpointError {
  constructor(message: string) {
    super("device", message);
  }
}

/** The body of a message or a parameter: read its fields in order, then ask for its children by type. */
export class Fields {
  readonly type: number;
  readonly #bytes: Buffer;
  #at = 0;

  constructor(type: number, bytes: Buffer) {
    this.type = type;
    this.#bytes = bytes;
  }

  take(length: number): Buffer {
    if (this.#at + length > this.#bytes.length) throw new Malformed(`LLRP type ${this.type} is cut short`);
    this.#at += length;
    return this.#bytes.subarray(this.#at - length, this.#at);
  }

  u8(): number {
    return this.take(1).readUInt8();
  }

  u16(): number {
    return this.take(2).readUInt16BE();
  }

  s16(): number {
    return this.take(2).readInt16BE();
  }

  u32(): number {
    return this.take(4).readUInt32BE();
  }

  flag(): boolean {
    return (this.u8() & FLAG) !== 0;
  }

  /** Text for people. Some firmware pads it with NULs, and none of it may steer a terminal. */
  text(): string {
    const text = this.take(this.u16()).toString("utf8", 0, LONGEST_TEXT);
    return text.replace(/\p{Cc}+/gu, " ").trim();
  }

  /** The parameters behind the fields read so far. */
  *children(): Generator<Fields> {
    const rest = new Fields(this.type, this.#bytes.subarray(this.#at));
    while (rest.#at < rest.#bytes.length) yield rest.#parameter();
  }

  all(type: number): Fields[] {
    return [...this.children()].filter((child) => child.type === type);
  }

  find(type: number): Fields | undefined {
    for (const child of this.children()) if (child.type === type) return child;
    return undefined;
  }

  get(type: number): Fields {
    const child = this.find(type);
    if (!child) throw new Malformed(`LLRP type ${this.type} lacks its parameter ${type}`);
    return child;
  }

  #parameter(): Fields {
    const first = this.u8();
    const isTv = first >= 0x80;
    const type = isTv ? first & 0x7f : ((first & 0x03) << 8) | this.u8();
    const length = isTv ? TV_BYTES[type] : this.u16() - 4;
    if (length === undefined || length < 0)
      throw new Malformed(`LLRP parameter ${type} has no usable length`);
    return new Fields(type, this.take(length));
  }
}

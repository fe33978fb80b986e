import { Malformed } from "./fields.ts";
import { HEADER_BYTES } from "./protocol.ts";

/** Twice what readers are known to handle themselves. */
export const LARGEST_FRAME = 1024 * 1024;

/** A frame's body is `bytes` from `start` to `end`. It is not copied out, as most frames are one short read. */
export type OnFrame = (type: number, id: number, bytes: Buffer, start: number, end: number) => void;

/** Cuts a stream into frames, however it is split, and never holds more than one. */
export class Framer {
  /** Of the frame being handed over. */
  version = 0;
  readonly #onFrame: OnFrame;
  /** The room for a split frame: first for its header, then for all of it. */
  #partial: Buffer | undefined;
  #filled = 0;

  constructor(onFrame: OnFrame) {
    this.#onFrame = onFrame;
  }

  /** How many bytes of an unfinished frame are waiting. */
  get waiting(): number {
    return this.#filled;
  }

  /** Throws `Malformed` on a bad header. LLRP has no marker to find the next frame by, so that is the end. */
  push(chunk: Buffer): void {
    let at = 0;
    while (at < chunk.length) {
      if (!this.#partial && chunk.length - at >= HEADER_BYTES) {
        const end = at + lengthAt(chunk, at);
        if (end <= chunk.length) {
          this.#deliver(chunk, at, end);
          at = end;
          continue;
        }
      }
      at += this.#gather(chunk, at);
    }
  }

  #gather(chunk: Buffer, at: number): number {
    const partial = this.#partial ?? Buffer.allocUnsafe(HEADER_BYTES);
    const copied = chunk.copy(partial, this.#filled, at);
    this.#partial = partial;
    this.#filled += copied;
    if (this.#filled < partial.length) return copied;

    const length = lengthAt(partial, 0);
    if (length > partial.length) {
      this.#partial = Buffer.concat([partial], length);
    } else {
      this.#partial = undefined;
      this.#filled = 0;
      this.#deliver(partial, 0, length);
    }
    return copied;
  }

  #deliver(bytes: Buffer, at: number, end: number): void {
    this.version = versionAt(bytes, at);
    this.#onFrame(bytes.readUInt16BE(at) & 0x3ff, bytes.readUInt32BE(at + 6), bytes, at + HEADER_BYTES, end);
  }
}

function versionAt(bytes: Buffer, at: number): number {
  return (bytes.readUInt8(at) >> 2) & 0x07;
}

function lengthAt(bytes: Buffer, at: number): number {
  const version = versionAt(bytes, at);
  const length = bytes.readUInt32BE(at + 2);
  if (version >= 1 && version <= 2 && length >= HEADER_BYTES && length <= LARGEST_FRAME) return length;
  const header = bytes.toString("hex", at, at + HEADER_BYTES);
  throw new Malformed(
    `${header} does not start an LLRP message of ${HEADER_BYTES} to ${LARGEST_FRAME} bytes`,
  );
}

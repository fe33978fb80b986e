import { invalid } from "./invalid.ts";

const WORD_BITS = 16;
const EXACT_BITS = 53;

/** Reads upper-case hex as bits, most significant first. */
export class BitReader {
  readonly #hex: string;
  position = 0;

  constructor(hex: string) {
    this.#hex = hex;
  }

  get remaining(): number {
    return this.#hex.length * 4 - this.position;
  }

  /** At most 53 bits. */
  number(width: number): number {
    if (width > this.remaining) throw invalid(`it ends too soon, after ${this.#hex.length * 4} bits`);
    let value = 0;
    for (let left = width; left > 0; ) {
      const code = this.#hex.charCodeAt(this.position >> 2);
      const nibble = code - (code < 65 ? 48 : 55);
      const unread = 4 - (this.position & 3);
      const taken = Math.min(unread, left);
      value = value * (1 << taken) + ((nibble >> (unread - taken)) & ((1 << taken) - 1));
      this.position += taken;
      left -= taken;
    }
    return value;
  }

  /** An integer of any width, as decimal digits. */
  decimal(width: number): string {
    if (width <= EXACT_BITS) return String(this.number(width));
    let value = 0n;
    for (let left = width; left > 0; left -= 32) {
      const taken = Math.min(left, 32);
      value = (value << BigInt(taken)) | BigInt(this.number(taken));
    }
    return String(value);
  }

  /** Passes over `width` bits, and says whether all were zero. */
  zeros(width: number): boolean {
    return this.decimal(width) === "0";
  }

  onlyZerosLeft(): boolean {
    const { position } = this;
    const zeros = this.zeros(this.remaining);
    this.position = position;
    return zeros;
  }
}

export class BitWriter {
  #bits = "";

  /** The caller has checked that `value` fits. */
  put(value: number | bigint, width: number): void {
    if (width > 0) this.#bits += value.toString(2).padStart(width, "0");
  }

  /** Filled with zeros to whole 16-bit words, as a tag stores it. */
  hex(): string {
    const width = Math.ceil(this.#bits.length / WORD_BITS) * WORD_BITS;
    const value = BigInt(`0b${this.#bits.padEnd(width, "0")}`);
    return value
      .toString(16)
      .toUpperCase()
      .padStart(width / 4, "0");
  }
}

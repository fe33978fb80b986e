import { createHash } from "node:crypto";
import type { Sighting } from "../drivers/reader.ts";
import { type Bank, LOCK_AREAS, type LockArea, type TagFailure } from "../drivers/tag-access.ts";
import { tagCrc } from "../drivers/uhf/gen2.ts";

/** Misbehaviour of every tag in a field. Set and clear these at any time. */
export interface TagFaults {
  /** A write claims success and changes nothing. */
  writesDoNotStick?: boolean;
  /** Tags can be read, but have too little power to write, lock or die. */
  lowPower?: boolean;
}

/** Gen2's Select: `bits` bits of `data`, from its top, against a bank from bit `pointer` on. */
export interface Mask {
  bank: Bank;
  pointer: number;
  bits: number;
  data: Uint8Array;
}

const ERROR_CODES: Partial<Record<TagFailure, number>> = { other: 0, overrun: 3, locked: 4, power: 0x0b };

/** What a tag answers when it does not do as asked. */
export class Gen2Error extends Error {
  readonly failure: TagFailure;
  /** Gen2's error code. A wrong password has none, since the tag just falls silent. */
  readonly code: number | undefined;

  constructor(failure: TagFailure) {
    super(`The tag failed: ${failure}.`);
    this.failure = failure;
    this.code = ERROR_CODES[failure];
  }
}

const EPC_START = 4;
const LEAST_EPC_BYTES = 16;
const USER_BYTES = 64;
const LOCKED = 0b10;
const PERMANENT = 0b01;
const PERMANENT_BITS = 0b01_01_01_01_01;
/** As tags leave the factory: the TID is locked for good, and all else is open. */
const FACTORY_LOCKS = 0b00_00_00_11_00;

/** The PC word of a plain tag with this EPC. */
export function pcOf(hex: string): number {
  return (Math.ceil(hex.length / 4) << 11) & 0xffff;
}

/** The TID of a tag that was given none: 96 bits that follow from its first EPC. */
function tidOf(hex: string): string {
  return `E2801160${createHash("sha256").update(hex).digest("hex").slice(0, 16).toUpperCase()}`;
}

/** One tag. Offsets are in words, a password of zero is none, and whatever fails throws a `Gen2Error`. */
export class Gen2Tag {
  /** For a test to look at or prepare. The EPC bank holds at least 128 bits of EPC, the user bank 512. */
  readonly banks: Record<Bank, Buffer>;
  killed = false;
  /** Gen2's ten lock bits. */
  #locks = FACTORY_LOCKS;
  readonly #faults: TagFaults;

  constructor({ hex, pc = pcOf(hex), tid = tidOf(hex) }: Sighting, faults: TagFaults = {}) {
    const epc = Buffer.alloc(EPC_START + Math.max(LEAST_EPC_BYTES, 2 * Math.ceil(hex.length / 4)));
    epc.writeUInt16BE(pc, 2);
    epc.write(hex, EPC_START, "hex");
    this.banks = {
      reserved: Buffer.alloc(8),
      epc,
      tid: Buffer.from(tid, "hex"),
      user: Buffer.alloc(USER_BYTES),
    };
    this.#faults = faults;
    this.#renewCrc();
  }

  get crc(): number {
    return this.banks.epc.readUInt16BE(0);
  }

  get pc(): number {
    return this.banks.epc.readUInt16BE(2);
  }

  get hex(): string {
    return this.banks.epc.toString("hex", EPC_START, this.#epcEnd).toUpperCase();
  }

  get tid(): string {
    return this.banks.tid.toString("hex").toUpperCase();
  }

  /** An empty mask matches every tag, and one that runs past the end of the bank none. */
  matches({ bank, pointer, bits, data }: Mask): boolean {
    const memory = this.banks[bank];
    if (bits > 0 && pointer + bits > memory.length * 8) return false;
    for (let bit = 0; bit < bits; bit++) if (bitOf(memory, pointer + bit) !== bitOf(data, bit)) return false;
    return true;
  }

  /** Zero words means the rest of the bank. */
  read(bank: Bank, offset: number, words: number, password = 0): Buffer {
    const isSecured = this.#access(password);
    const count = words || this.banks[bank].length / 2 - offset;
    const memory = this.#span(bank, offset, count);
    if (bank === "reserved") this.#demandOpen(bank, offset, count, isSecured);
    return Buffer.from(memory);
  }

  write(bank: Bank, offset: number, data: Uint8Array, password = 0): void {
    const isSecured = this.#access(password);
    if (data.length % 2 !== 0) throw new Gen2Error("other");
    const memory = this.#span(bank, offset, data.length / 2);
    this.#demandOpen(bank, offset, data.length / 2, isSecured);
    const pcHigh = bank === "epc" ? data[2 - 2 * offset] : undefined;
    if (pcHigh !== undefined) this.#span(bank, 1, 1 + (pcHigh >> 3));
    this.#demandPower();
    if (this.#faults.writesDoNotStick) return;
    memory.set(data);
    this.#renewCrc();
  }

  /** Takes Gen2's ten mask bits and ten action bits. */
  lock(mask: number, action: number, password = 0): void {
    if (!this.#access(password)) throw new Gen2Error("password");
    const wanted = (this.#locks & ~mask) | (action & mask);
    const permanent = this.#locks & PERMANENT_BITS;
    if ((wanted ^ this.#locks) & (permanent | (permanent << 1))) throw new Gen2Error("locked");
    this.#demandPower();
    this.#locks = wanted;
  }

  kill(killPassword: number): void {
    const own = this.banks.reserved.readUInt32BE(0);
    if (own === 0) throw new Gen2Error("other");
    if (own !== killPassword) throw new Gen2Error("password");
    this.#demandPower();
    this.killed = true;
  }

  get #epcEnd(): number {
    return EPC_START + 2 * (this.pc >> 11);
  }

  #renewCrc(): void {
    this.banks.epc.writeUInt16BE(tagCrc(this.banks.epc.subarray(2, this.#epcEnd)), 0);
  }

  /** Whether the tag is in Gen2's secured state. Given no password, a reader does not try one. */
  #access(password: number): boolean {
    const own = this.banks.reserved.readUInt32BE(4);
    if (password !== 0 && password !== own) throw new Gen2Error("password");
    return password === own;
  }

  #span(bank: Bank, offset: number, words: number): Buffer {
    if (words <= 0 || 2 * (offset + words) > this.banks[bank].length) throw new Gen2Error("overrun");
    return this.banks[bank].subarray(2 * offset, 2 * (offset + words));
  }

  #demandOpen(bank: Bank, offset: number, words: number, isSecured: boolean): void {
    const areas: LockArea[] = bank === "reserved" ? [] : [bank];
    if (bank === "reserved" && offset < 2) areas.push("killPassword");
    if (bank === "reserved" && offset + words > 2) areas.push("accessPassword");
    for (const area of areas) {
      const bits = this.#locks >> (8 - 2 * LOCK_AREAS.indexOf(area));
      if (bits & LOCKED && (bits & PERMANENT || !isSecured)) throw new Gen2Error("locked");
    }
  }

  #demandPower(): void {
    if (this.#faults.lowPower) throw new Gen2Error("power");
  }
}

export function bitOf(bytes: Uint8Array, index: number): number {
  return ((bytes[index >> 3] ?? 0) >> (7 - (index & 7))) & 1;
}

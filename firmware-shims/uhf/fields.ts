import type { Sighting } from "../../drivers/reader.ts";
import { BANKS, type Bank } from "../../drivers/tag-access.ts";
import { u16 } from "../../drivers/uhf/bytes.ts";
import { tagCrc } from "../../drivers/uhf/gen2.ts";
import { pcOf } from "../tag-field.ts";

/** A request that is cut short, or names something that does not exist. */
export class BadRequest extends Error {}

/** Reads the fields of a request in order. */
export class Fields {
  #rest: Buffer;

  constructor(data: Buffer) {
    this.#rest = data;
  }

  get left(): number {
    return this.#rest.length;
  }

  bytes(count = this.left): Buffer {
    if (count > this.left) throw new BadRequest();
    const taken = Buffer.from(this.#rest.subarray(0, count));
    this.#rest = this.#rest.subarray(count);
    return taken;
  }

  number(size = 1): number {
    return this.bytes(size).readUIntBE(0, size);
  }

  bank(number = this.number()): Bank {
    const bank = BANKS[number];
    if (!bank) throw new BadRequest();
    return bank;
  }
}

/** What a tag answers to an inventory: PC, EPC and CRC. */
export function backscatter({ hex, pc = pcOf(hex) }: Sighting): number[] {
  const id = Buffer.from([...u16(pc), ...Buffer.from(hex, "hex")]);
  return [...id, ...u16(tagCrc(id))];
}

export function rssiByte({ rssi = -55 }: Sighting): number {
  return Math.round(rssi) & 0xff;
}

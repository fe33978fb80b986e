// Tag memory, as far as a read shows it.
import type { Read } from "../../kit/events.ts";
import { isHex } from "./forms.ts";

export interface Bits {
  length: number;
  value: bigint;
}

/** In bits. Without a length it is the whole bank. */
export interface Location {
  bank: number;
  offset: number;
  length?: number;
}

const EPC_BANK = 1;
const TID_BANK = 2;
const TOGGLE_AT = 23;
const EPC_AT = 32;

/** Whether any read could hold it. */
export function isDelivered({ bank, offset }: Location): boolean {
  return bank === TID_BANK || (bank === EPC_BANK && offset >= TOGGLE_AT);
}

export function bitsAt(read: Read, { bank, offset, length }: Location): Bits | undefined {
  const known = knownPart(read, bank);
  if (!known || offset < known.start) return undefined;
  const available = known.start + known.length - offset;
  const wanted = length ?? available;
  if (wanted > available) return undefined;
  return { length: wanted, value: BigInt.asUintN(wanted, known.value >> BigInt(available - wanted)) };
}

function knownPart({ hex, id, tid }: Read, bank: number): (Bits & { start: number }) | undefined {
  const digits = bank === EPC_BANK ? hex : bank === TID_BANK ? tid : undefined;
  if (digits === undefined || !isHex(digits)) return undefined;
  const length = digits.length * 4;
  if (bank === TID_BANK) return { start: 0, length, value: BigInt(`0x${digits}`) };
  // Of the PC word, a read keeps only an ISO tag's toggle bit and application family.
  const afi = /^urn:epc:raw:\d+\.x([\dA-F]{2})\.x/.exec(id)?.[1];
  if (afi === undefined) return { start: EPC_AT, length, value: BigInt(`0x${digits}`) };
  return { start: TOGGLE_AT, length: length + EPC_AT - TOGGLE_AT, value: BigInt(`0x1${afi}${digits}`) };
}

export function hexOf({ length, value }: Bits): string {
  return value
    .toString(16)
    .toUpperCase()
    .padStart(Math.ceil(length / 4), "0");
}

import { EPC_BIT } from "../exact-epc.ts";
import { BANKS, type Bank, LOCK_AREAS, type Locks } from "../tag-access.ts";
import { flag, message, type Outgoing, parameter, u8, u16, u32 } from "./encode.ts";
import { ALL, GEN2, Message, Parameter, PRIVILEGES, TID_OPERATION } from "./protocol.ts";
import { ROSPEC_ID } from "./requests.ts";

export const TID_SPEC_ID = 1;
export const ONE_SHOT_SPEC_ID = 2;

export interface AccessSpec {
  id: number;
  antenna: number;
  rospec: number;
  /** Whether it ends after its first tag. */
  once: boolean;
  /** One or two, and a tag must match all. */
  patterns: Buffer[];
  operation: Buffer;
}

export function addAccessSpec({ id, antenna, rospec, once, patterns, operation }: AccessSpec): Outgoing {
  const [disabled, withTheReads] = [flag(false), u8(0)];
  const spec = parameter(
    Parameter.AccessSpec,
    u32(id),
    u16(antenna),
    u8(GEN2),
    disabled,
    u32(rospec),
    parameter(Parameter.AccessSpecStopTrigger, u8(once ? 1 : 0), u16(1)),
    parameter(Parameter.AccessCommand, parameter(Parameter.C1G2TagSpec, ...patterns), operation),
    parameter(Parameter.AccessReportSpec, withTheReads),
  );
  return message(Message.ADD_ACCESSSPEC, spec);
}

export function enableAccessSpec(id: number): Outgoing {
  return message(Message.ENABLE_ACCESSSPEC, u32(id));
}

/** Reads the TID of every tag that the inventory sees. */
export function addTidSpec(words: number): Outgoing {
  const everyTag = epcPattern(0, Buffer.alloc(0));
  const operation = readOperation(TID_OPERATION, 0, "tid", 0, words);
  return addAccessSpec({
    id: TID_SPEC_ID,
    antenna: ALL,
    rospec: ROSPEC_ID,
    once: false,
    patterns: [everyTag],
    operation,
  });
}

const MUST_MATCH = 0x20;
const PC_BIT = 16;

export function epcPattern(pointer: number, data: Buffer, mask = Buffer.alloc(data.length, 0xff)): Buffer {
  const bits = u16(data.length * 8);
  return parameter(
    Parameter.C1G2TargetTag,
    u8(bankBits("epc") | MUST_MATCH),
    u16(pointer),
    bits,
    mask,
    bits,
    data,
  );
}

/** The EPC, and its length in the top five bits of the PC: without those, a longer EPC that begins alike would match. */
export function exactPatterns(epc: Buffer): Buffer[] {
  return [epcPattern(EPC_BIT, epc), epcPattern(PC_BIT, u16((epc.length / 2) << 11), Buffer.of(0xf8, 0))];
}

export function readOperation(
  id: number,
  password: number,
  bank: Bank,
  offset: number,
  words: number,
): Buffer {
  return parameter(Parameter.C1G2Read, u16(id), u32(password), u8(bankBits(bank)), u16(offset), u16(words));
}

/** Not BlockWrite, which Gen2 leaves optional for tags. */
export function writeOperation(
  id: number,
  password: number,
  bank: Bank,
  offset: number,
  data: Buffer,
): Buffer {
  const words = u16(data.length / 2);
  return parameter(Parameter.C1G2Write, u16(id), u32(password), u8(bankBits(bank)), u16(offset), words, data);
}

export function lockOperation(id: number, password: number, locks: Locks): Buffer {
  const payloads = LOCK_AREAS.flatMap((area, field) => {
    const state = locks[area];
    return state ? parameter(Parameter.C1G2LockPayload, u8(PRIVILEGES.indexOf(state)), u8(field)) : [];
  });
  return parameter(Parameter.C1G2Lock, u16(id), u32(password), ...payloads);
}

export function killOperation(id: number, killPassword: number): Buffer {
  return parameter(Parameter.C1G2Kill, u16(id), u32(killPassword));
}

function bankBits(bank: Bank): number {
  return BANKS.indexOf(bank) << 6;
}

import { u16, u32 } from "../uhf/bytes.ts";
import { PC_BIT } from "../uhf/gen2.ts";
import { frame } from "./frames.ts";
import { GEN2, Op, Option, StreamAction } from "./protocol.ts";

/** How long the module keeps trying a tag. */
export const TAG_MS = 1000;
const STREAM_CYCLE_MS = 1000;
const TIMED_FLAGS = 0x0013;
const STREAM_FLAGS = 0x001b;
/** Every field up to the GPIO levels. */
const METADATA = 0x01ff;
const DUPLICATE_FILTER = 0x0c;

/** Which tag a command is for. */
export interface Filter {
  option: number;
  bytes: number[];
}

function filter(option: number, pointer: number[], mask: Buffer): Filter {
  const bits = mask.length * 8;
  if (bits <= 0xff) return { option, bytes: [...pointer, bits, ...mask] };
  return { option: option | Option.LongMask, bytes: [...pointer, ...u16(bits), ...mask] };
}

export const byEpc = (hex: string): Filter => filter(Option.Epc, [], Buffer.from(hex, "hex"));
export const byPcAndEpc = (mask: Buffer): Filter => filter(Option.EpcBank, u32(PC_BIT), mask);

const request = (op: number, ...data: number[]): Buffer => frame([op], data);

export const version = (): Buffer => request(Op.Version);
export const program = (): Buffer => request(Op.Program);
export const boot = (): Buffer => request(Op.Boot);
export const useGen2 = (): Buffer => request(Op.SetProtocol, ...u16(GEN2));
export const getRegion = (): Buffer => request(Op.GetRegion);
export const listRegions = (): Buffer => request(Op.ListRegions);
export const setRegion = (code: number): Buffer => request(Op.SetRegion, code);
export const getPowerLimits = (): Buffer => request(Op.GetReadPower, 1);
export const setReadPower = (centiDbm: number): Buffer => request(Op.SetReadPower, ...u16(centiDbm));
export const setWritePower = (centiDbm: number): Buffer => request(Op.SetWritePower, ...u16(centiDbm));
export const reportDuplicates = (): Buffer => request(Op.SetOption, 1, DUPLICATE_FILTER, 0);
export const clearTags = (): Buffer => request(Op.ClearTags);
export const fetchTags = (): Buffer => request(Op.FetchTags, ...u16(METADATA), 0);
export const stopStream = (): Buffer => request(Op.Stream, 0, 0, StreamAction.Stop);

/** The port for commands to one tag. */
export const setAntenna = (port: number): Buffer => request(Op.SetAntenna, port, port);

/** The ports for inventories. */
export function setSearchList(ports: readonly number[]): Buffer {
  return request(Op.SetAntenna, 2, ...ports.flatMap((port) => [port, port]));
}

export function startStream(): Buffer {
  const inventory = [Option.Metadata, ...u16(STREAM_FLAGS), ...u16(STREAM_CYCLE_MS), ...u16(METADATA)];
  const perProtocol = [GEN2, inventory.length, Op.Inventory, ...inventory];
  return request(Op.Stream, 0, 0, StreamAction.Start, Op.Inventory, 0, 0, ...perProtocol);
}

export function inventory(ms: number, only?: Filter): Buffer {
  const selection = only ? [...u32(0), ...only.bytes] : [];
  return request(Op.Inventory, only?.option ?? 0, ...u16(TIMED_FLAGS), ...u16(ms), ...selection);
}

export function read(tag: Filter, password: number, bank: number, offset: number, words: number): Buffer {
  // The M7e insists on a metadata mask, even an empty one.
  const head = [...u16(TAG_MS), tag.option | Option.Metadata, ...u16(0)];
  return request(Op.Read, ...head, bank, ...u32(offset), words, ...u32(password), ...tag.bytes);
}

export function write(tag: Filter, password: number, bank: number, offset: number, data: Buffer): Buffer {
  const head = [...u16(TAG_MS), tag.option];
  return request(Op.Write, ...head, ...u32(offset), bank, ...u32(password), ...tag.bytes, ...data);
}

export function lock(
  tag: Filter,
  password: number,
  { mask, action }: { mask: number; action: number },
): Buffer {
  const head = [...u16(TAG_MS), tag.option];
  return request(Op.Lock, ...head, ...u32(password), ...u16(mask), ...u16(action), ...tag.bytes);
}

export function kill(tag: Filter, killPassword: number): Buffer {
  return request(Op.Kill, ...u16(TAG_MS), tag.option, ...u32(killPassword), 0, ...tag.bytes);
}

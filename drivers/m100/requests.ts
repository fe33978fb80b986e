import { u16, u32 } from "../uhf/bytes.ts";
import { Command } from "./protocol.ts";

/** A command and its parameters, in neither framing yet. */
export type Request = readonly [command: number, ...parameters: number[]];

/** Matching tags go to target A of session 0 and all others to B, by a mask on the EPC bank. */
const SELECT_IN_EPC_BANK = 0x01;
const NO_TRUNCATION = 0;

export const info = (which: number): Request => [Command.Info, which];
export const getRegion = (): Request => [Command.GetRegion];
export const setRegion = (code: number): Request => [Command.SetRegion, code];
export const getPower = (): Request => [Command.GetPower];
export const setPower = (centiDbm: number): Request => [Command.SetPower, ...u16(centiDbm)];
export const getQuery = (): Request => [Command.GetQuery];
export const setQuery = (query: number): Request => [Command.SetQuery, ...u16(query)];
export const selectMode = (mode: number): Request => [Command.SelectMode, mode];
export const inventory = (): Request => [Command.Inventory];
export const stream = (rounds = 0xffff): Request => [Command.Stream, Command.Inventory, ...u16(rounds)];
export const stop = (): Request => [Command.Stop];
export const kill = (killPassword: number): Request => [Command.Kill, ...u32(killPassword)];

export function select(bit: number, mask: Buffer): Request {
  return [Command.Select, SELECT_IN_EPC_BANK, ...u32(bit), mask.length * 8, NO_TRUNCATION, ...mask];
}

export function read(password: number, bank: number, offset: number, words: number): Request {
  return [Command.Read, ...u32(password), bank, ...u16(offset), ...u16(words)];
}

export function write(password: number, bank: number, offset: number, data: Buffer): Request {
  return [Command.Write, ...u32(password), bank, ...u16(offset), ...u16(data.length / 2), ...data];
}

export function lock(password: number, { mask, action }: { mask: number; action: number }): Request {
  return [Command.Lock, ...u32(password), ...u32((mask << 10) | action).slice(1)];
}

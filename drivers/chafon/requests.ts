import { u32 } from "../uhf/bytes.ts";
import { Command, type Dialect, REGIONS, type Region } from "./protocol.ts";

/** A command and its data, for no address yet. */
export type Request = readonly [command: number, ...data: number[]];

export const ANSWER_MODE = 0;
const AUTOMATIC_SESSION = 0xff;
const Q = 4;

export const info = (): Request => [Command.Info];
export const setPower = (dBm: number): Request => [Command.SetPower, dBm];
export const setScanTime = (ms: number): Request => [Command.SetScanTime, ms / 100];
export const setAntennas = (bits: number): Request => [Command.SetAntennas, bits];
export const getWorkMode18 = (): Request => [Command.GetWorkMode18];
export const answerMode18 = (others: Buffer): Request => [Command.SetWorkMode18, ANSWER_MODE, ...others];
export const answerMode288 = (): Request => [Command.SetWorkMode288, ANSWER_MODE];

/** The band's four bits are spread over the tops of the last and the first channel. */
export function setRegion(region: Region): Request {
  const { band, lastChannel } = REGIONS[region];
  return [Command.SetRegion, ((band >> 2) << 6) | lastChannel, (band & 3) << 6];
}

/** The 18 dialect would take the two bytes for a range of the TID, and send that in place of each EPC. */
export function inventory(dialect: Dialect, session = AUTOMATIC_SESSION): Request {
  return dialect === 18 ? [Command.Inventory] : [Command.Inventory, Q, session];
}

const tag = (hex: string): number[] => [hex.length / 4, ...Buffer.from(hex, "hex")];

export function read(hex: string, password: number, bank: number, offset: number, words: number): Request {
  return [Command.Read, ...tag(hex), bank, offset, words, ...u32(password)];
}

export function write(hex: string, password: number, bank: number, offset: number, data: Buffer): Request {
  return [Command.Write, data.length / 2, ...tag(hex), bank, offset, ...data, ...u32(password)];
}

export function lock(hex: string, password: number, area: number, state: number): Request {
  return [Command.Lock, ...tag(hex), area, state, ...u32(password)];
}

export function kill(hex: string, killPassword: number): Request {
  return [Command.Kill, ...tag(hex), ...u32(killPassword)];
}

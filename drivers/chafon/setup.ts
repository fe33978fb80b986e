import { ReadpointError } from "../errors.ts";
import { codeOf } from "../uhf/bytes.ts";
import type { Exchange } from "../uhf/exchange.ts";
import { Device, LONGEST_SCAN_MS, question } from "./device.ts";
import type { Reply } from "./frames.ts";
import { type Info, infoOf } from "./info.ts";
import { BROADCAST, type Dialect, REGIONS, type Region } from "./protocol.ts";
import * as requests from "./requests.ts";

export interface ChafonSettings {
  region?: Region | undefined;
  /** dBm. */
  power?: number | undefined;
  dialect?: Dialect | undefined;
  antennas?: readonly number[] | undefined;
  session?: number | undefined;
  busAddress?: number | undefined;
}

/** Together they outlast a round that an earlier process asked for, during which commands are dropped. */
const GREETINGS = 4;
const FIRST_ANSWER_MS = 750;
/** Where the mode and its five settings stand in the 18 dialect's answer, after those of the Wiegand port. */
const MODE_AT = 4;

export async function greet(exchange: Exchange<Reply>, settings: ChafonSettings): Promise<[Device, Info]> {
  const { busAddress = BROADCAST } = settings;
  for (let tries = 0; tries < GREETINGS; tries++) {
    const answer = await exchange.attempt(question(busAddress, requests.info(), FIRST_ANSWER_MS));
    const info = answer && infoOf(answer.data);
    if (!info) continue;
    const dialect = settings.dialect ?? info.dialect;
    if (dialect) return [new Device(exchange, answer.address, dialect), info];
    const problem = `It is unclear which dialect this Chafon reader of type ${codeOf(info.type)} speaks`;
    throw new ReadpointError(
      "invalid",
      `${problem}. Set dialect to 18 or 288, as its manual or SDK is named.`,
    );
  }
  const error = exchange.unanswered("describe itself");
  if (busAddress !== BROADCAST) error.message += ` Is its busAddress ${busAddress}?`;
  throw error;
}

/** The reader keeps all of this in flash, so only what differs is written. It always holds a region. */
export async function configure(device: Device, held: Info, settings: ChafonSettings): Promise<void> {
  const { region, power, antennas, session } = settings;
  if (device.dialect === 18 && (session !== undefined || antennas?.some((port) => port !== 1))) {
    const problem =
      "This Chafon reader speaks the 18 dialect, which has one antenna and no choice of session";
    throw new ReadpointError("invalid", `${problem}. Leave out antennas and session.`);
  }
  await stopPushing(device);
  if (region !== undefined && REGIONS[region].band !== held.band) {
    await device.command(`use region ${region}`, requests.setRegion(region));
  }
  if (power !== undefined && power !== held.power) {
    await device.command(`set power to ${power} dBm`, requests.setPower(power));
  }
  if (held.scanMs === 0 || held.scanMs > LONGEST_SCAN_MS) {
    await device.command("shorten its scan time", requests.setScanTime(LONGEST_SCAN_MS));
  }
  if (antennas && device.dialect === 288) {
    const bits = antennas.reduce((all, port) => all | (1 << (port - 1)), 0);
    if (bits !== held.antennaBits)
      await device.command(`use antennas ${antennas.join(", ")}`, requests.setAntennas(bits));
  }
}

/** A reader that pushes tags by itself takes no tag commands, and stays that way over a power cut. */
async function stopPushing(device: Device): Promise<void> {
  // A model that does not know these commands cannot push either.
  if (device.dialect === 288) return void (await device.ask("stop pushing tags", requests.answerMode288()));
  const { data } = await device.ask("tell its work mode", requests.getWorkMode18());
  if ((data[MODE_AT] ?? requests.ANSWER_MODE) === requests.ANSWER_MODE) return;
  await device.command("stop pushing tags", requests.answerMode18(data.subarray(MODE_AT + 1, MODE_AT + 6)));
}

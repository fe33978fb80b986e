import type { DeviceIdentity } from "../reader.ts";
import type { Exchange } from "../uhf/exchange.ts";
import { regionNeeded } from "../uhf/region.ts";
import { FRAMING_NAMES, type Frame, type FramingName } from "./frames.ts";
import { failureOf, Module } from "./module.ts";
import { Info, REGION_NAMES, REGIONS, type Region } from "./protocol.ts";
import * as requests from "./requests.ts";

export interface M100Settings {
  region?: Region | undefined;
  /** dBm. */
  power?: number | undefined;
  framing?: FramingName | undefined;
}

const FIRST_ANSWER_MS = 400;
/** A sleeping module loses the command that wakes it. */
const GREETINGS = 3;
/** The Sel, session and target fields of the Query. A select singles a tag out only while they are zero. */
const POPULATION = 0x0f80;

/** Finds the framing by the stop that it answers, which also ends an earlier process's inventory. */
export async function greet(exchange: Exchange<Frame>, { framing }: M100Settings): Promise<Module> {
  const framings = framing ? [framing] : FRAMING_NAMES;
  for (let round = 0; round < GREETINGS; round++) {
    for (const name of framings) {
      const answer = await exchange.attempt(
        new Module(exchange, name).question(requests.stop(), FIRST_ANSWER_MS),
      );
      if (answer) return new Module(exchange, answer.framing);
    }
  }
  throw exchange.unanswered(framing ? `stop, in the framing ${framing}` : "stop");
}

export async function identify(module: Module): Promise<DeviceIdentity> {
  async function text(which: number): Promise<string> {
    const answer = await module.ask("tell its version", requests.info(which));
    if (failureOf(answer) !== undefined) return "";
    return answer.parameters
      .toString("latin1", 1)
      .replace(/[^ -~]/g, "")
      .trim();
  }
  return { model: await text(Info.Hardware), firmware: await text(Info.Software), antennas: 1 };
}

/** Runs often, and some modules keep their settings in flash, so it writes only what differs. */
export async function configure(module: Module, { region, power }: M100Settings): Promise<void> {
  const [held = 0] = await module.get("tell its region", requests.getRegion());
  if (region === undefined && held === 0) throw regionNeeded(REGION_NAMES);
  if (region !== undefined && held !== REGIONS[region]) {
    await module.set(`use region ${region}`, requests.setRegion(REGIONS[region]));
  }

  if (power !== undefined) {
    const centiDbm = Math.round(power * 100);
    if (wordOf(await module.get("tell its power", requests.getPower())) !== centiDbm) {
      await module.set(`set power to ${power} dBm`, requests.setPower(centiDbm));
    }
  }

  const query = wordOf(await module.get("tell its Gen2 settings", requests.getQuery()));
  if (query & POPULATION) await module.set("use session 0", requests.setQuery(query & ~POPULATION));
}

function wordOf([high = 0, low = 0]: Buffer): number {
  return (high << 8) | low;
}

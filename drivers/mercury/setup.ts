import { ReadpointError } from "../errors.ts";
import type { DeviceIdentity } from "../reader.ts";
import { codeOf, hexOf } from "../uhf/bytes.ts";
import { regionNeeded } from "../uhf/region.ts";
import { command, dataOf, type Module, question, stopping } from "./commands.ts";
import { MODELS, Op, REGION_NAMES, REGIONS, type Region, Status } from "./protocol.ts";
import * as requests from "./requests.ts";

export interface MercurySettings {
  region?: Region | undefined;
  /** dBm. */
  power?: number | undefined;
  writePower?: number | undefined;
  antennas: readonly number[];
}

const FIRST_ANSWER_MS = 1000;
const IDLE_STOP_MS = 300;
const BOOTLOADER = 1;

/** Brings the module to rest in its application, from wherever an earlier process or a reset left it. */
export async function greet(module: Module): Promise<DeviceIdentity> {
  let answer = await module.attempt({
    request: requests.version(),
    withinMs: FIRST_ANSWER_MS,
    answeredBy: ({ op }) => op === Op.Version || op === Op.Inventory,
  });
  // Even after an answer: a stream over an empty field may not have shown itself yet.
  await module.attempt(stopping(answer?.op === Op.Version ? IDLE_STOP_MS : undefined));
  if (answer?.op !== Op.Version || answer.status !== Status.Ok) {
    answer = await module.ask("tell its version", question(requests.version(), FIRST_ANSWER_MS));
  }
  let version = dataOf("tell its version", answer);
  const [program = 0] = await command(module, "name its program", requests.program());
  if ((program & 3) === BOOTLOADER) {
    await command(module, "leave its bootloader", requests.boot());
    version = await command(module, "tell its version", requests.version());
  }
  const hardware = version[4] ?? 0;
  return {
    maker: "ThingMagic",
    model: MODELS[hardware] ?? `module ${codeOf(hardware)}`,
    firmware: hexOf(version.subarray(12, 16)).replace(/..(?!$)/g, "$&."),
  };
}

/** The module keeps none of this over a reset. */
export async function configure(module: Module, settings: MercurySettings): Promise<void> {
  const { region, power, writePower = power } = settings;
  await command(module, "use Gen2", requests.useGen2());
  await settleRegion(module, region);
  if (power !== undefined) await setPower(module, "power", power, requests.setReadPower);
  if (writePower !== undefined) await setPower(module, "writePower", writePower, requests.setWritePower);
}

export async function useAntennas(module: Module, ports: readonly number[]): Promise<void> {
  await command(module, `use antenna ${ports[0]}`, requests.setAntenna(ports[0] ?? 1));
  await command(module, `use antennas ${ports.join(", ")}`, requests.setSearchList(ports));
}

async function settleRegion(module: Module, region: Region | undefined): Promise<void> {
  const [held = 0] = await command(module, "tell its region", requests.getRegion());
  if (region === undefined && held !== 0) return;

  const offered = await command(module, "list its regions", requests.listRegions());
  const codeFor = (name: Region) => REGIONS[name].find((code) => offered.includes(code));
  const names = REGION_NAMES.filter((name) => codeFor(name) !== undefined);
  if (region === undefined) throw regionNeeded(names);
  const code = codeFor(region);
  if (code === undefined) {
    throw new ReadpointError(
      "invalid",
      `The reader is not made for region ${region}. It has ${names.join(", ")}.`,
    );
  }
  if (code !== held) await command(module, `use region ${region}`, requests.setRegion(code));
}

async function setPower(module: Module, setting: string, dBm: number, request: (centiDbm: number) => Buffer) {
  const what = `set ${setting} to ${dBm} dBm`;
  const answer = await module.ask(what, question(request(Math.round(dBm * 100))));
  if (answer.status === Status.PowerTooHigh || answer.status === Status.PowerTooLow) {
    const limits = await command(module, "tell its power limits", requests.getPowerLimits());
    if (limits.length >= 7) {
      const range = `${limits.readInt16BE(5) / 100} to ${limits.readInt16BE(3) / 100}`;
      throw new ReadpointError(
        "invalid",
        `The reader cannot send at ${dBm} dBm. Set ${setting} from ${range}.`,
      );
    }
  }
  dataOf(what, answer);
}

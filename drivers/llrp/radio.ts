import { ReadpointError } from "../errors.ts";
import type { Capabilities, Configuration, PowerLevel, Transmitter } from "./capabilities.ts";
import { ALL } from "./protocol.ts";

export const MOST_ANTENNAS = 256;

/** What is left out stays as the reader has it. */
export interface RadioSettings {
  antennas?: number[];
  /** dBm, for every antenna or by antenna. */
  power?: number | Record<string, number>;
  channel?: number;
}

/** The settings in the reader's own ids and indexes. */
export interface Radio {
  antennas: number[];
  transmitters: Transmitter[];
}

/** Throws, with what the reader does offer, if it cannot do what the settings ask. */
export function planRadio(settings: RadioSettings, can: Capabilities, present: Configuration): Radio {
  const { power, channel } = settings;
  const wanted = settings.antennas && [...new Set(settings.antennas)];
  const powered = typeof power === "object" ? Object.keys(power).map(Number) : [];
  const count = can.identity.antennas;
  for (const antenna of [...(wanted ?? []), ...powered]) {
    if (count && antenna > count) {
      throw invalid(`The reader has no antenna ${antenna}. Name only antennas from 1 to ${count}.`);
    }
    if (wanted && !wanted.includes(antenna)) {
      throw invalid(`power names antenna ${antenna}, which is not in use. Add it to antennas, or drop it.`);
    }
  }
  if (channel !== undefined) checkChannel(channel, can);

  const every = Array.from({ length: Math.min(count ?? 0, MOST_ANTENNAS) }, (_, index) => index + 1);
  const ports = wanted ?? (count ? every : powered.length > 0 ? powered : [ALL]);
  const transmitters = ports.flatMap((antenna) => {
    const dBm = typeof power === "object" ? power[antenna] : power;
    if (dBm === undefined && channel === undefined) return [];
    const now = present.transmitters.find((transmitter) => transmitter.antenna === antenna);
    const powerIndex = dBm === undefined ? now?.powerIndex : levelFor(dBm, can.powers).index;
    if (powerIndex === undefined) {
      throw invalid(
        `The reader does not tell the power of antenna ${antenna}. Set power along with channel.`,
      );
    }
    return [{ antenna, powerIndex, ...frequencyFor(channel, can, now) }];
  });
  return { antennas: wanted ?? [ALL], transmitters };
}

/** The strongest level that is not above the request. */
function levelFor(dBm: number, levels: PowerLevel[]): PowerLevel {
  const level = levels.findLast((level) => level.dBm <= dBm);
  if (level) return level;
  if (levels.length === 0) throw invalid("The reader lists no power levels. Remove the power setting.");
  throw invalid(
    `power ${dBm} dBm is too low for the reader. Give ${levels[0]?.dBm} to ${levels.at(-1)?.dBm} dBm.`,
  );
}

function checkChannel(channel: number, { channels }: Capabilities): void {
  if (channels.length === 0) {
    throw invalid(
      `channel ${channel} cannot be set, as the reader has no fixed channels. Remove the setting.`,
    );
  }
  if (channel > channels.length) {
    throw invalid(`The reader has no channel ${channel}. Give one from 1 to ${channels.length}.`);
  }
}

/** LLRP sets power and frequency together, so a change of power restates the frequency, where that is valid. */
function frequencyFor(
  channel: number | undefined,
  { hopTables, channels }: Capabilities,
  now: Transmitter | undefined,
): Pick<Transmitter, "hopTable" | "channel"> {
  return {
    hopTable: hopTables.find((id) => id === now?.hopTable) ?? hopTables[0] ?? now?.hopTable ?? 0,
    channel: channel ?? (now && channels[now.channel - 1] ? now.channel : 1),
  };
}

function invalid(message: string): ReadpointError {
  return new ReadpointError("invalid", message);
}

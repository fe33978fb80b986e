import { invalid } from "../errors.ts";
import type { Capabilities, Configuration, PowerLevel, Transmitter } from "./capabilities.ts";
import { ALL } from "./protocol.ts";

export const MOST_ANTENNAS = 256;

/** What is left out stays as the reader has it. */
export interface RadioSettings {
  antennas?: number[];
  /** dBm, for every antenna or by antenna. */
  power?: number | Record<string, number>;
  channel?: number;
  /** Gen2's, from 0 to 3. */
  session?: number;
  /** One of the reader's mode identifiers. */
  mode?: number;
}

/** The settings in the reader's own ids and indexes. */
export interface Radio extends Pick<RadioSettings, "session" | "mode"> {
  antennas: number[];
  /** The same antennas, one by one where the reader tells how many it has. */
  ports?: number[];
  transmitters: Transmitter[];
}

/** Throws, with what the reader does offer, if it cannot do what the settings ask. */
export function planRadio(settings: RadioSettings, can: Capabilities, present: Configuration): Radio {
  const { power, channel, session, mode } = settings;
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
  if (mode !== undefined) checkMode(mode, can);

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
  return { antennas: wanted ?? [ALL], ports, transmitters, session, mode };
}

/** The radio for an operation on one tag. It uses session 0, as in any other a tag just read may keep silent. */
export function radioForAccess(radio: Radio, antenna: number | undefined): Radio {
  if (antenna === undefined) return { ...radio, session: 0 };
  const ports = radio.ports ?? radio.antennas;
  if (!ports.includes(antenna) && !ports.includes(ALL)) {
    throw invalid(`Antenna ${antenna} is not in use. Name one of ${ports.join(", ")}.`);
  }
  const transmitters = radio.transmitters
    .filter((transmitter) => [antenna, ALL].includes(transmitter.antenna))
    .map((transmitter) => ({ ...transmitter, antenna }));
  return { antennas: [antenna], transmitters, session: 0, mode: radio.mode };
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

function checkMode(mode: number, { modes }: Capabilities): void {
  if (modes.includes(mode)) return;
  const remedy =
    modes.length > 0 ? `Give one of ${modes.join(", ")}.` : "It lists none, so remove the setting.";
  throw invalid(`The reader has no mode ${mode}. ${remedy}`);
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

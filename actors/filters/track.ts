import type { Read } from "../kit/events.ts";

export interface TrackRules {
  window: number;
  hysteresis: number;
  minReads: number;
  lostAfter: number;
  /** For how long, by `now`, a zone has missed the tag. */
  silence(signal: Signal, now: number): number;
}

/** How well one zone hears one tag. */
export interface Signal {
  zone: string;
  /** The latest, and its time. */
  read: Read;
  at: number;
  /** The mean, in dBm, in which older reads weigh less. */
  rssi: number;
  weight: number;
  /** Reads in a row at which this zone had a claim to the tag. */
  claims: number;
}

/** One tag among the zones. */
export interface Track {
  signals: Signal[];
  holder: Signal | undefined;
  /** When the holder took the tag. */
  since: number;
  /** The zone that the filter's output last placed the tag in. */
  reported: string | undefined;
}

/** Where readers give no RSSI, all zones hear equally well, and only silence tells them apart. */
const NOMINAL_RSSI = -60;
/** What a zone's level loses, in dB, with each window of silence. */
const FADE = 6;

export function newTrack(): Track {
  return { signals: [], holder: undefined, since: 0, reported: undefined };
}

/** Takes in a read, and hands the tag to its zone if that has led for `minReads` reads in a row. */
export function observe(track: Track, zone: string, read: Read, now: number, rules: TrackRules): void {
  const signal = signalOf(track, zone, read, now);
  const count = read.count || 1;
  if (now - signal.at >= rules.lostAfter) signal.claims = 0;
  signal.weight = signal.weight * Math.exp((signal.at - now) / rules.window) + count;
  signal.rssi += (((read.rssi ?? NOMINAL_RSSI) - signal.rssi) * count) / signal.weight;
  signal.read = read;
  signal.at = now;
  if (signal === track.holder) return;

  signal.claims = leads(signal, track, now, rules) ? signal.claims + count : 0;
  if (signal.claims < rules.minReads) return;
  for (const each of track.signals) each.claims = 0;
  track.holder = signal;
  track.since = now;
}

function signalOf(track: Track, zone: string, read: Read, now: number): Signal {
  for (const signal of track.signals) if (signal.zone === zone) return signal;
  const signal = { zone, read, at: now, rssi: 0, weight: 0, claims: 0 };
  track.signals.push(signal);
  return signal;
}

/** Whether a zone hears the tag at least as well as all others, and better than the holder by the margin. */
function leads(signal: Signal, { signals, holder }: Track, now: number, rules: TrackRules): boolean {
  for (const rival of signals) {
    const margin = rival === holder ? rules.hysteresis : 0;
    if (rival !== signal && signal.rssi < level(rival, now - rival.at, rules) + margin) return false;
  }
  // Asked last, as it costs most: the holder may be silent only because its reader is offline.
  return !holder || signal.rssi >= level(holder, rules.silence(holder, now), rules) + rules.hysteresis;
}

function level({ rssi }: Signal, silent: number, { lostAfter, window }: TrackRules): number {
  return silent >= lostAfter ? Number.NEGATIVE_INFINITY : rssi - (FADE * Math.max(silent, 0)) / window;
}

// Vendors add and leave out fields with each firmware. A field that makes no sense is absent, and costs no read.
import { MOST_DIGITS } from "../line/hex.ts";
import type { ReaderSink, Sighting } from "../reader.ts";
import type { Json } from "./objects.ts";

export type IotSink = Pick<ReaderSink, "sighting" | "heartbeat" | "notice" | "noise">;

/** Reads one vendor's events. Each connection gets its own. */
export type Vendor = (sink: IotSink) => (event: Json) => void;

export function objectOf(value: unknown): Json | undefined {
  return typeof value === "object" && value !== null && !Array.isArray(value) ? (value as Json) : undefined;
}

export function hexOf(value: unknown): string | undefined {
  const fits = typeof value === "string" && value.length <= MOST_DIGITS && /^([0-9a-f]{2})+$/i.test(value);
  return fits ? value.toUpperCase() : undefined;
}

/** From either alphabet, with or without padding. */
export function hexOfBase64(value: unknown): string | undefined {
  if (typeof value !== "string" || !/^[\w+/-]+={0,2}$/.test(value)) return undefined;
  return hexOf(Buffer.from(value, "base64").toString("hex"));
}

export function wordOf(hex: string | undefined): number | undefined {
  return hex?.length === 4 ? Number.parseInt(hex, 16) : undefined;
}

/** Ports and counts start at 1. */
export function positive(value: unknown): number | undefined {
  return typeof value === "number" && Number.isSafeInteger(value) && value > 0 ? value : undefined;
}

export function dBm(value: unknown, unitsPerDbm = 1): number | undefined {
  return typeof value === "number" && Math.abs(value) <= 128 * unitsPerDbm ? value / unitsPerDbm : undefined;
}

/** A time without an offset would be read in the gateway's zone, and is left out. */
export function timeOf(value: unknown): number | undefined {
  if (typeof value !== "string" || !/^\d{4}-\d\d-\d\dT[\d:.]+(Z|[+-]\d\d:?\d\d)$/.test(value))
    return undefined;
  return Date.parse(value) || undefined;
}

export function withoutAbsent(sighting: Sighting): Sighting {
  const known = Object.entries(sighting).filter(([, value]) => value !== undefined);
  return Object.fromEntries(known) as unknown as Sighting;
}

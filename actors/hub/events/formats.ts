import { isIPv6 } from "node:net";
import { remembering } from "./remember.ts";

const PATH = String.raw`\w\-.~!$&'()*+,;=:@%/`;
const URI = new RegExp(`^[a-z][a-z\\d+.-]*:[${PATH}]+(?:\\?[${PATH}?]*)?(?:#[${PATH}?]*)?$`, "i");
const IPV6_HOST = /^([^:/]+:\/\/)\[([\da-f:.]+)\](?=(?::\d*)?(?:[/?#]|$))/i;
const BROKEN_ESCAPE = /%(?![\da-f]{2})/i;

/** An absolute URI (RFC 3986), which is always ASCII. */
export function isUri(text: string): boolean {
  const [, , address] = IPV6_HOST.exec(text) ?? [];
  const bracketless = address && isIPv6(address) ? text.replace(IPV6_HOST, "$1host") : text;
  return URI.test(bracketless) && !BROKEN_ESCAPE.test(text);
}

const DATE_TIME =
  /^(\d{4}-\d\d-(\d\d))[T ]((?:[01]\d|2[0-3]):[0-5]\d):([0-5]\d|60)(\.\d+)?(?:Z|([+-]\d\d)(?::?(\d\d))?)$/i;
const DAY_MS = 86_400_000;

/** An RFC 3339 time in milliseconds since 1970, or NaN. As in GS1's schema, an offset may be +01 or +0100. */
export const instantOf = remembering((text): number => {
  const [, date, day, minute, second, fraction = "", hours = "+00", minutes = "00"] =
    DATE_TIME.exec(text) ?? [];
  // Date.parse alone would turn 30 February into March.
  if (date === undefined || new Date(date).getUTCDate() !== Number(day)) return Number.NaN;
  if (second !== "60") return Date.parse(`${date}T${minute}:${second}${fraction}${hours}:${minutes}`);
  // A leap second ends a day of UTC, and counts as that day's last millisecond.
  const instant = Date.parse(`${date}T${minute}:59.999${hours}:${minutes}`);
  return (instant + 1) % DAY_MS === 0 ? instant : Number.NaN;
});

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** Whether JSON can hold the value unchanged, within `depth` levels. CBOR can carry much else. */
export function isJson(value: unknown, depth: number): boolean {
  if (value === null || typeof value === "string" || typeof value === "boolean") return true;
  if (typeof value === "number") return Number.isFinite(value);
  if (depth === 0 || !(Array.isArray(value) || isPlainObject(value))) return false;
  return Object.values(value).every((member) => isJson(member, depth - 1));
}

/** JSON in which the order of an object's fields plays no part. */
export function sortedJson(value: unknown): string {
  const byName = ([a]: [string, unknown], [b]: [string, unknown]) => (a < b ? -1 : 1);
  return JSON.stringify(value, (_, member) =>
    isPlainObject(member) ? Object.fromEntries(Object.entries(member).sort(byName)) : member,
  );
}

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** The number that a text spells, or NaN. */
export function numberOf(text: string): number {
  return DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : Number.NaN;
}

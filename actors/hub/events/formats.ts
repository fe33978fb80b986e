import { isIPv6 } from "node:net";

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

const DATE_TIME = /^(\d{4}-\d\d-(\d\d))T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/i;

/** An RFC 3339 time in milliseconds since 1970, or NaN. */
export function instantOf(text: string): number {
  const [, date, day] = DATE_TIME.exec(text) ?? [];
  // Date.parse alone would turn 30 February into March.
  if (date === undefined || new Date(date).getUTCDate() !== Number(day)) return Number.NaN;
  return Date.parse(text);
}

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

// Where a gateway may connect on behalf of somebody other than its operator, such as an ALE subscriber.
import { type LookupAddress, type LookupAllOptions, lookup } from "node:dns";
import { isIP, isIPv4, type LookupFunction } from "node:net";
import { quote, ReadpointError } from "./errors.ts";

/** Addresses are 128-bit numbers, with IPv4 in its mapped form, so that each has one spelling. */
interface Range {
  first: bigint;
  bits: number;
}

export type Allowed = { range: Range } | { name: string };

/** Without `allow`, everything passes but link-local addresses. */
export interface DestinationRule {
  allow?: readonly Allowed[] | undefined;
}

const IPV4 = rangeOf("::ffff:0:0", 96);
/** Clouds keep their credentials at such an address. */
const LINK_LOCAL = [
  rangeOf("169.254.0.0", 16),
  rangeOf("fe80::", 10),
  // The same IPv4 range inside IPv6: compatible, translated, NAT64 and 6to4.
  rangeOf("::169.254.0.0", 112),
  rangeOf("::ffff:0:169.254.0.0", 112),
  rangeOf("64:ff9b::169.254.0.0", 112),
  rangeOf("2002:a9fe::", 32),
];
const HOST_NAME = /^(?=.{1,253}$)(\*\.)?([\w-]+\.)*[a-z][\w-]*$/;

/** One entry of an allow-list: an address, a CIDR range, a host name, or `*.` and a domain. */
export function parseAllowed(text: string): Allowed {
  const entry = plain(text.trim());
  if (HOST_NAME.test(entry)) return { name: entry };
  const [, address = "", length] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(entry) ?? [];
  const most = isIPv4(address) ? 32 : 128;
  const bits = Number(length ?? most);
  if (isIP(address) && bits <= most) return { range: rangeOf(address, bits) };
  throw new ReadpointError(
    "invalid",
    `${quote(text)} is not a range or a host name. Write one like 10.0.0.0/8, wms.example.com or *.example.com.`,
  );
}

/** Whether `address`, to which `host` resolved, may be dialled. For a literal address, both are the same. */
export function isAllowed({ allow }: DestinationRule, host: string, address: string): boolean {
  const literal = plain(address).replace(/%.*/, "");
  if (!isIP(literal)) return false;
  const point = { first: numberOf(literal), bits: 128 };
  const ranges = (allow ?? []).flatMap((entry) => ("range" in entry ? [entry.range] : []));
  const listed = ranges.filter((range) => contains(range, point));
  // Only a range that is itself link-local opens one: no name does, nor 0.0.0.0/0.
  if (isLinkLocal(point)) return listed.some(isLinkLocal);
  if (!allow || listed.length > 0) return true;
  return allow.some((entry) => "name" in entry && matchesName(entry.name, plain(host)));
}

/** Throws if `host` is a literal address that the rule refuses. A name is judged when it is dialled. */
export function checkLiteral(rule: DestinationRule, host: string): void {
  if (isIP(plain(host)) && !isAllowed(rule, host, host)) throw refusal(host);
}

type Resolve = (
  host: string,
  options: LookupAllOptions,
  callback: (error: NodeJS.ErrnoException | null, addresses: LookupAddress[]) => void,
) => void;

/**
 * Options for `net.connect` or `http.request` that hold the rule against the very address dialled.
 * Node skips `lookup` for a literal address, so that is judged here and now.
 */
export function dialOptions(
  rule: DestinationRule | undefined,
  host: string,
  resolve: Resolve = lookup,
): { lookup?: LookupFunction } {
  if (!rule) return {};
  checkLiteral(rule, host);
  return {
    lookup: (name, options, callback) =>
      resolve(name, { ...options, all: true }, (error, found) => {
        if (error) return callback(error, []);
        const allowed = found.filter(({ address }) => isAllowed(rule, name, address));
        const [first] = allowed;
        if (!first) callback(refusal(name), []);
        else if (options.all) callback(null, allowed);
        else callback(null, first.address, first.family);
      }),
  };
}

function refusal(host: string): ReadpointError {
  const remedy = "Choose another, or have its address added to the allow-list.";
  return new ReadpointError("forbidden", `${quote(host)} is not an allowed destination. ${remedy}`);
}

/** In lower case, without the brackets of a URL or the final dot of a full name. */
function plain(host: string): string {
  return host.toLowerCase().replace(/^\[(.*)\]$|\.$/, "$1");
}

function matchesName(pattern: string, host: string): boolean {
  return pattern.startsWith("*.") ? host.endsWith(pattern.slice(1)) : host === pattern;
}

function isLinkLocal(range: Range): boolean {
  return LINK_LOCAL.some((block) => contains(block, range));
}

function contains(outer: Range, inner: Range): boolean {
  // A wide IPv6 range such as ::/0 says nothing about IPv4.
  if (outer.bits < IPV4.bits && contains(IPV4, inner)) return false;
  return outer.bits <= inner.bits && (outer.first ^ inner.first) >> BigInt(128 - outer.bits) === 0n;
}

function rangeOf(address: string, bits: number): Range {
  return { first: numberOf(address), bits: isIPv4(address) ? 96 + bits : bits };
}

function numberOf(address: string): bigint {
  // The URL parser rewrites any spelling as groups of hex digits.
  const { hostname } = new URL(`http://[${isIPv4(address) ? "::ffff:" : ""}${address}]`);
  const [head = [], tail = []] = plain(hostname)
    .split("::")
    .map((half) => half.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
  return BigInt(`0x${groups.map((group) => group.padStart(4, "0")).join("")}`);
}

import { isIPv4, isIPv6 } from "node:net";
import { quote, ReadpointError } from "../errors.ts";
import type { LinkAddress } from "./link.ts";

/** What a protocol assumes when the address leaves it out. Without a default, the user must say. */
export interface AddressDefaults {
  port?: number;
  baud?: number;
}

const FORMS = "tcp://HOST:PORT, serial:///dev/ttyUSB0?baud=9600 or listen://0.0.0.0:PORT";
const LONGEST_ADDRESS = 1024;

export function parseAddress(text: string, defaults: AddressDefaults = {}): LinkAddress {
  if (text.length > LONGEST_ADDRESS) throw invalid(text, `is over ${LONGEST_ADDRESS} characters long.`);
  const [, scheme = "", rest = ""] = /^([a-z]+):\/\/(.*)$/i.exec(text.trim()) ?? [];
  const kind = scheme.toLowerCase();
  if (kind === "serial") return { kind, ...parsePort(text, rest, defaults) };
  if (kind === "tcp" || kind === "listen") return { kind, ...parseEndpoint(text, rest, defaults) };
  throw invalid(text, `is not a device address. Write ${FORMS}.`);
}

/** The address as messages show it: `host:port`, or the serial port's path. */
export function describeAddress(address: LinkAddress): string {
  return address.kind === "serial" ? address.path : authority(address.host, address.port);
}

export function authority(host: string, port: number): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

function parseEndpoint(
  text: string,
  rest: string,
  defaults: AddressDefaults,
): { host: string; port: number } {
  // Counting colons first spares most starts the compiling of Node's long pattern.
  if (/:.*:/.test(rest) && isIPv6(rest))
    throw invalid(text, "needs brackets around its IPv6 address, as in tcp://[fd00::5]:5084.");
  const match = /^(?:\[([^\]]*)\]|([\w.-]*))(?::([^:/?@]*))?\/?$/.exec(rest);
  if (!match)
    throw invalid(text, "takes only a host and a port, as in tcp://10.0.0.5:5084 or tcp://[fd00::5]:5084.");
  const [, bracketed, name, portText] = match;
  const host = bracketed ?? name;
  if (!host)
    throw invalid(text, "names no host. Give one; listen://0.0.0.0:PORT listens on every interface.");
  if (bracketed ? !isIPv6(host) : /^[\d.]+$/.test(host) && !isIPv4(host)) {
    throw invalid(text, `has ${quote(host)} as its host, which is not an IP address. Check it for a slip.`);
  }
  const port = portText === undefined ? defaults.port : wholeNumber(portText, 1, 65_535);
  if (port === undefined) throw invalid(text, "needs a port from 1 to 65535 after the host, such as :4001.");
  return { host, port };
}

function parsePort(text: string, rest: string, defaults: AddressDefaults): { path: string; baud: number } {
  const [path = "", ...query] = rest.split("?");
  if (!/^(\/[^\0]+|COM\d+)$/i.test(path)) {
    throw invalid(text, "needs the port's full path. Mind the three slashes in serial:///dev/ttyUSB0.");
  }
  let baud = defaults.baud;
  for (const [option, value] of new URLSearchParams(query.join("?"))) {
    if (option.toLowerCase() !== "baud") {
      throw invalid(text, `has the unknown option ${quote(option)}. The only one is baud.`);
    }
    baud = wholeNumber(value, 50, 4_000_000);
  }
  if (baud === undefined) throw invalid(text, "needs a baud rate from 50 to 4000000, such as ?baud=9600.");
  return { path, baud };
}

function wholeNumber(text: string, least: number, most: number): number | undefined {
  const value = Number(text);
  return /^\d+$/.test(text) && value >= least && value <= most ? value : undefined;
}

function invalid(text: string, problem: string): ReadpointError {
  return new ReadpointError("invalid", `${quote(text)} ${problem}`);
}

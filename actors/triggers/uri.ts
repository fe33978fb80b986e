import { fileURLToPath } from "node:url";
import { compilePattern } from "../../drivers/epc/pattern.ts";
import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";
import { parseAddress } from "../../drivers/link/address.ts";
import { checkFilter } from "../kit/topics.ts";

export type Trigger =
  /** When the ms since midnight, modulo `period`, equal `offset`. `zone` is ms ahead of UTC, where given. */
  | { type: "rtc"; period: number; offset: number; zone?: number }
  /** A read that matches. `compilePattern` takes the pattern. */
  | { type: "epc"; pattern: string }
  /** An input of the actor changes to `level`. Without `pin`, any of its inputs. */
  | { type: "input"; actor: string; pin?: number; level: "high" | "low" | "any" }
  /** A message arrives. The topic may hold wildcards. */
  | { type: "mqtt"; topic: string }
  /** Somebody calls the gateway over HTTP. */
  | { type: "call"; name: string }
  // Sources that the gateway reads.
  | { type: "http"; url: string }
  | { type: "tcp"; host: string; port: number }
  | { type: "file"; path: string };

const LONGEST_TRIGGER = 1024;
const DAY = 86_400_000;
const LAST_PIN = 65_535;

/** By how the URI starts. A parser gets the rest, then the whole. */
const FORMS: Record<string, (rest: string, uri: string) => Trigger> = {
  "urn:epcglobal:ale:trigger:rtc:": rtc,
  "urn:epc:": epc,
  "urn:readpoint:trigger:input:": input,
  "urn:readpoint:trigger:mqtt:": mqtt,
  "urn:readpoint:trigger:http:": call,
  "urn:havis:ale:trigger:http:": call,
  "urn:havis:ale:trigger:port:": hartingPort,
  "http://": http,
  "https://": http,
  "tcp://": tcp,
  "file:": file,
};

export function parseTrigger(uri: string): Trigger {
  try {
    return parse(uri.trim());
  } catch (error) {
    throw new ReadpointError("invalid", `${quote(uri)} is not a usable trigger. ${messageOf(error)}`);
  }
}

function parse(uri: string): Trigger {
  if (uri.length > LONGEST_TRIGGER) refuse(`Use at most ${LONGEST_TRIGGER} characters.`);
  if (/\p{Control}/u.test(uri)) refuse("Leave out line breaks and other control characters.");
  for (const [start, form] of Object.entries(FORMS)) {
    if (uri.slice(0, start.length).toLowerCase() === start) return form(uri.slice(start.length), uri);
  }
  return refuse(
    "Use urn:epcglobal:ale:trigger:rtc:, an EPC pattern, urn:readpoint:trigger: with input:, mqtt: or http:, or an http:, https:, tcp: or file: URL.",
  );
}

function refuse(remedy: string): never {
  throw new ReadpointError("invalid", remedy);
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return refuse("Its percent escapes are broken. Write a % itself as %25.");
  }
}

function rtc(rest: string): Trigger {
  const match = /^(-?\d+)\.(-?\d+)(?:\.(Z|[+-]\d\d:\d\d))?$/i.exec(rest);
  if (!match) refuse("Write rtc:PERIOD.OFFSET in ms, then optionally a zone such as .Z or .+01:00.");
  const [period, offset, zone] = [Number(match[1]), Number(match[2]), match[3]];
  if (period < 1 || period > DAY) refuse(`The period must be 1 to ${DAY} ms.`);
  if (offset < 0 || offset >= period) refuse(`The offset must be 0 to ${period - 1} ms.`);
  return { type: "rtc", period, offset, ...(zone && { zone: aheadOfUtc(zone) }) };
}

function aheadOfUtc(zone: string): number {
  const [hours = 0, minutes = 0] = zone.slice(1).split(":").map(Number);
  if (minutes > 59 || hours * 60 + minutes > 14 * 60) refuse("The zone must be -14:00 to +14:00.");
  const ms = (hours * 60 + minutes) * 60_000;
  return zone.startsWith("-") ? 0 - ms : ms;
}

function epc(_rest: string, pattern: string): Trigger {
  compilePattern(pattern);
  return { type: "epc", pattern };
}

function input(rest: string): Trigger {
  const [, actor, pin, level] = /^([^:]+):(\d+):(high|low|any)$/i.exec(rest) ?? [];
  if (!actor || !pin || !level) refuse("Write input:ACTOR:PIN:LEVEL, with a level of high, low or any.");
  const lower = level.toLowerCase() as "high" | "low" | "any";
  return { type: "input", actor: decoded(actor), pin: pinOf(pin), level: lower };
}

function hartingPort(rest: string): Trigger {
  const [, actor, direction, pin, state] = /^(.+):(in|out)(?::(\d+)(?:\.([01]))?)?$/.exec(rest) ?? [];
  if (!actor) refuse("Write port:READER:in, then optionally :PIN, :PIN.1 or :PIN.0.");
  if (direction === "out") refuse("Outputs are not watched. Name an input.");
  const level = state === undefined ? "any" : state === "1" ? "high" : "low";
  return { type: "input", actor, ...(pin && { pin: pinOf(pin) }), level };
}

function pinOf(digits: string): number {
  const pin = Number(digits);
  return pin <= LAST_PIN ? pin : refuse(`The pin must be at most ${LAST_PIN}.`);
}

function mqtt(rest: string): Trigger {
  const topic = decoded(rest);
  checkFilter(topic);
  return { type: "mqtt", topic };
}

function call(rest: string): Trigger {
  const name = decoded(rest);
  // The name is one step of a URL's path, where "." and ".." would not arrive.
  if (/^[\p{L}\p{N}_][\p{L}\p{N}_.-]{0,63}$/u.test(name)) return { type: "call", name };
  return refuse('Name it with up to 64 letters, digits, "_", "." and "-".');
}

function http(_rest: string, uri: string): Trigger {
  if (!URL.canParse(uri)) refuse("Write a URL like http://10.0.0.5/next.");
  return { type: "http", url: new URL(uri).href };
}

function tcp(_rest: string, uri: string): Trigger {
  const address = parseAddress(uri);
  if (address.kind !== "tcp") refuse("Write tcp://HOST:PORT.");
  return { type: "tcp", host: address.host, port: address.port };
}

function file(_rest: string, uri: string): Trigger {
  const remedy = "Name a file on this machine, as in file:///go.txt.";
  let path: string;
  try {
    path = fileURLToPath(uri);
  } catch {
    refuse(remedy);
  }
  return path.endsWith("/") || path.includes("\0") ? refuse(remedy) : { type: "file", path };
}

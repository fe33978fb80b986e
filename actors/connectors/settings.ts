// Settings that several connectors share.
import * as v from "valibot";
import { parseAllowed } from "../../drivers/destinations.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { parseAddress } from "../../drivers/link/address.ts";
import { EVENT_TYPES } from "../kit/events.ts";
import { about, parsed, period, size } from "../kit/settings.ts";
import { FORMAT_NAMES } from "./formats.ts";

export const format = about("How events are written.", v.optional(v.picklist(FORMAT_NAMES), "json"));

export const events = about(
  "The types of event to write. Left out, all are.",
  v.optional(v.pipe(v.array(v.picklist(EVENT_TYPES)), v.nonEmpty("Name a type, or leave this out for all."))),
);

export const timeout = about(
  "How long the receiver may take to answer before the event is sent again.",
  v.optional(period, "30s"),
);

export const retryWithin = about(
  "The longest back-off between two tries at a receiver that fails.",
  v.optional(period, "10s"),
);

export const filePath = v.pipe(v.string(), v.nonEmpty("Name a file."), v.maxLength(4096));

const destination = parsed((text) => {
  parseAllowed(text);
  return text;
});

export const allowList = v.pipe(v.array(destination), v.maxLength(1000));

export function buffer(description: string, fallback: string) {
  const bounded = v.pipe(size, v.maxValue(256 * 2 ** 20, "The largest buffer is 256MiB."));
  return about(description, v.optional(bounded, fallback));
}

export function endpoint<Kind extends "tcp" | "listen">(kind: Kind) {
  return parsed((text) => {
    const address = text.trim().toLowerCase().startsWith(`${kind}:`) ? parseAddress(text) : undefined;
    if (address && "host" in address) return { kind, host: address.host, port: address.port };
    throw new ReadpointError("invalid", `${quote(text)} does not fit here. Write ${kind}://HOST:PORT.`);
  });
}

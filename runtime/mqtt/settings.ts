import * as v from "valibot";
import { about, parseDuration, parsed, period, secret } from "../../actors/kit/settings.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";

const DEFAULT_PORTS: Record<string, number> = { mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 };

export interface BrokerAddress {
  protocol: "mqtt" | "mqtts" | "ws" | "wss";
  host: string;
  port: number;
  path: string;
  secure: boolean;
  username?: string;
  password?: string;
  /** Without credentials, so fit for a log. */
  label: string;
}

export function parseBrokerUrl(text: string): BrokerAddress {
  // Everything up to the last @ may be a password, however malformed the rest is.
  const shown = quote(text.replace(/^(\w+:\/\/)?.*@/s, "$1***@"));
  const invalid = (remedy: string) =>
    new ReadpointError("invalid", `${shown} is not a broker's address. ${remedy}`);
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const protocol = url?.protocol.slice(0, -1) ?? "";
  if (!url?.hostname || !Object.hasOwn(DEFAULT_PORTS, protocol) || url.port === "0") {
    throw invalid("Write one like mqtt://broker:1883, or start it with mqtts://, ws:// or wss://.");
  }
  if (`${url.pathname}${url.search}${url.hash}`.includes("@") || !isPercentEncoded(text)) {
    throw invalid("Percent-encode the password, or give it as the password setting.");
  }
  const port = Number(url.port || DEFAULT_PORTS[protocol]);
  return {
    protocol: protocol as BrokerAddress["protocol"],
    host: url.hostname.replace(/^\[|\]$/g, ""),
    port,
    path: url.pathname + url.search,
    secure: protocol === "mqtts" || protocol === "wss",
    username: decodeURIComponent(url.username) || undefined,
    password: decodeURIComponent(url.password) || undefined,
    label: `${protocol}://${url.hostname}:${port}`,
  };
}

function isPercentEncoded(text: string): boolean {
  try {
    decodeURIComponent(text);
    return true;
  } catch {
    return false;
  }
}

const url = parsed((text) => {
  parseBrokerUrl(text);
  return text;
});

const keepalive = parsed((text) => {
  const ms = parseDuration(text);
  if (ms >= 1000 && ms <= 3_600_000) return ms;
  throw new ReadpointError("invalid", `${quote(text)} is no use as a keepalive. Give 1s to 1h.`);
});

const text = v.pipe(v.string(), v.minLength(1), v.maxLength(4096));

const fields = v.strictObject({
  url: about("The broker: mqtt://, mqtts://, ws:// or wss://, then host and port.", url),
  username: about("The name to log in with.", v.optional(text)),
  password: about("The password to log in with.", v.optional(secret)),
  ca: about("A PEM file of the authorities to trust, in place of the public ones.", v.optional(text)),
  cert: about("A PEM file with this client's certificate.", v.optional(text)),
  key: about("A PEM file with the private key of that certificate.", v.optional(text)),
  keepalive: about(
    "How long the connection may be silent before a ping. Half as long again, and it counts as dead.",
    v.optional(keepalive, "30s"),
  ),
  reconnectWithin: about("The longest wait between two attempts to connect.", v.optional(period, "5s")),
});

export type MqttSettings = v.InferOutput<typeof fields>;

function rule(key: keyof MqttSettings, holds: (settings: MqttSettings) => boolean, message: string) {
  const check = v.check(holds, message);
  return v.forward<MqttSettings, v.CheckIssue<MqttSettings>, [keyof MqttSettings]>(check, [key]);
}

/** The tree file's `mqtt:` section. */
export const mqttSettings = v.pipe(
  fields,
  rule("cert", ({ cert, key }) => !cert || !!key, "A certificate needs its private key. Add key."),
  rule("key", ({ cert, key }) => !key || !!cert, "A private key needs its certificate. Add cert."),
  rule(
    "url",
    ({ url, ca, cert }) => !(ca || cert) || /^\s*(mqtts|wss):/i.test(url),
    "Certificates are set, but this address is not encrypted. Start it with mqtts:// or wss://.",
  ),
  rule(
    "url",
    ({ url, username, password }) => !password || !!username || url.includes("@"),
    "A password needs a name to go with it. Add username.",
  ),
);

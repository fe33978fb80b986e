// Settles which broker a hub uses, and how the hub itself reaches it.
import { once } from "node:events";
import { createServer } from "node:net";
import { resolve } from "node:path";
import type * as v from "valibot";
import type { BrokerSettings } from "../../actors/hub/broker/actor.ts";
import { type BrokerPort, bind } from "../../actors/hub/broker/bind.ts";
import { HUB_LOGIN } from "../../actors/hub/broker/guard.ts";
import { newPassword } from "../../actors/hub/broker/logins.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { describeAddress } from "../../drivers/link/address.ts";
import { isLoopback, parseListen } from "../http/settings.ts";
import { type mqttSettings, parseBrokerUrl } from "../mqtt/settings.ts";
import { readTlsFiles } from "../mqtt/tls.ts";
import type { HubFile } from "./file.ts";

export interface BrokerChoice {
  /** Where gateways connect. It holds no credentials. */
  url: string;
  /** The hub's own connection. */
  mqtt: v.InferInput<typeof mqttSettings>;
  embedded?: BrokerSettings;
}

export async function chooseBroker(
  flags: { broker?: string; mqtt?: string },
  file: HubFile,
): Promise<BrokerChoice> {
  if (flags.broker !== undefined && flags.mqtt !== undefined) {
    throw new ReadpointError("invalid", "A hub has one broker. Give either broker or mqtt.");
  }
  const url = flags.broker === undefined ? (flags.mqtt ?? file.mqtt?.url) : undefined;
  if (url !== undefined) return { url: parseBrokerUrl(url).label, mqtt: { ...file.mqtt, url } };

  const { listen, logins, tls } = file.broker ?? {};
  const inFolder = (path: string) => resolve(file.folder, path);
  const { host, port } = parseListen(flags.broker ?? listen ?? (tls ? "8883" : "1883"));
  if (!isLoopback(host) && !logins) {
    throw new ReadpointError(
      "forbidden",
      `The embedded broker needs logins to listen on ${quote(host)}. Use 127.0.0.1, or make them with "readpoint logins add" and name their file as broker.logins in the file given to --config.`,
    );
  }
  const { cert, key } = readTlsFiles(tls ?? {}, inFolder);
  const address = await settled({ host, port });
  const open = urlOf(tls ? "mqtts" : "mqtt", address);
  if (!logins && !tls) return { url: open, mqtt: { url: open }, embedded: address };

  const own = await settled({ host: "127.0.0.1", port: 0 });
  const password = newPassword();
  return {
    url: open,
    mqtt: { url: urlOf("mqtt", own), username: HUB_LOGIN, password },
    embedded: {
      ...address,
      tls: cert && key ? { cert, key } : undefined,
      logins: logins && inFolder(logins),
      own: { port: own.port, password },
    },
  };
}

/** Trying a port now gives port 0 a number, which the broker then keeps across its restarts. */
async function settled(address: BrokerPort): Promise<BrokerPort> {
  const probe = createServer((socket) => socket.destroy());
  const port = await bind(probe, address);
  await once(probe.close(), "close");
  return { ...address, port };
}

function urlOf(scheme: string, address: BrokerPort): string {
  return `${scheme}://${describeAddress({ kind: "tcp", ...address })}`;
}

import { once } from "node:events";
import { createServer, type Server, type ServerOptions } from "node:http";
import type { AddressInfo } from "node:net";
import { messageOf, ReadpointError, systemCodeOf } from "../../drivers/errors.ts";
import { authority } from "../../drivers/link/address.ts";
import { LARGEST_PEM } from "../../drivers/pem.ts";
import { readText } from "../../drivers/text.ts";
import type { HttpSettings } from "./settings.ts";
import { Incoming } from "./upgrade.ts";

const MOST_CONNECTIONS = 256;
const HEADERS_MS = 10_000;
const LIMITS: ServerOptions = {
  IncomingMessage: Incoming,
  headersTimeout: HEADERS_MS,
  requestTimeout: 120_000,
  keepAliveTimeout: 5000,
  connectionsCheckingInterval: 5000,
  // Finds the client of a quiet event stream that vanished without a word.
  keepAlive: true,
  keepAliveInitialDelay: 60_000,
};

const REMEDIES: Record<string, string> = {
  EADDRINUSE: "the port is in use. Stop the program that has it, or choose another port.",
  EACCES: "this user may not open that port. Choose one above 1023.",
  EADDRNOTAVAIL: "this machine has no such address. Use one of its own, or 0.0.0.0 for all of them.",
};

/** A bound server that has no request handler yet, and the address at which this machine reaches it. */
export async function listen(
  { listen: { host, port }, tls }: HttpSettings,
  resolve: (path: string) => string,
): Promise<{ server: Server; url: string }> {
  const server = tls ? await secureServer(resolve(tls.cert), resolve(tls.key)) : createServer(LIMITS);
  server.maxConnections = MOST_CONNECTIONS;
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const why = REMEDIES[systemCodeOf(error) ?? ""] ?? `${messageOf(error)}. Check the address.`;
    throw new ReadpointError("unavailable", `HTTP cannot listen on ${authority(host, port)}: ${why}`);
  }
  const bound = server.address() as AddressInfo;
  const reachable = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  return { server, url: `${tls ? "https" : "http"}://${authority(reachable, bound.port)}` };
}

async function secureServer(certPath: string, keyPath: string): Promise<Server> {
  const [cert, key] = [readText(certPath, LARGEST_PEM), readText(keyPath, LARGEST_PEM)];
  const https = await import("node:https");
  try {
    // TLS takes an empty file for "none", and would then fail every handshake.
    if (cert === "" || key === "") throw new Error("a file is empty");
    return https.createServer({ ...LIMITS, cert, key, handshakeTimeout: HEADERS_MS });
  } catch (error) {
    throw new ReadpointError(
      "invalid",
      `${certPath} and ${keyPath} are not a certificate and its key (${messageOf(error)}). Give both as PEM, the key not encrypted.`,
    );
  }
}

import { createServer, type Server, type Socket } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import type { Aedes } from "aedes";
import * as v from "valibot";
import { messageOf, ReadpointError } from "../../../drivers/errors.ts";
import { defineActor } from "../../kit/define-actor.ts";
import type { Host } from "../../kit/host.ts";
import { about, integer, secret } from "../../kit/settings.ts";
import { resourceMachine } from "../resource.ts";
import { bind } from "./bind.ts";
import { guard } from "./guard.ts";
import { newPassword } from "./logins.ts";
import { packetLimit } from "./packet-limit.ts";

const LARGEST_PACKET = 8 * 2 ** 20;
/** What a stranger can make the broker hold. */
const LARGEST_CONNECT = 16 * 2 ** 10;
const MOST_CONNECTIONS = 2000;
const GREETING_MS = 10_000;

const port = integer(1, 65_535);
const settings = v.strictObject({
  host: about("The address to listen on.", v.string()),
  port: about("The port to listen on.", port),
  tls: about("The certificate and its key, as PEM.", v.optional(v.object({ cert: v.string(), key: secret }))),
  logins: about("The file of logins. Without one, anybody may do anything.", v.optional(v.string())),
  own: about(
    "A plain port on loopback for the hub itself, which neither a certificate nor a crowd can keep out.",
    v.optional(v.object({ port, password: secret })),
  ),
});

export type BrokerSettings = v.InferOutput<typeof settings>;

async function openBroker(host: Host, { tls, logins, own, ...address }: BrokerSettings): Promise<() => void> {
  const sockets = new Set<Socket>();
  const servers: Server[] = [];
  const crash = host.guard((error: Error) => Promise.reject(error));
  const guarded = logins === undefined ? undefined : guard(host, logins, own?.password ?? newPassword());
  const loading = import("aedes").then(({ Aedes }) =>
    Aedes.createBroker({ connectTimeout: GREETING_MS, ...guarded?.hooks }),
  );
  loading.then((broker) => broker.addListener("error", crash), crash);

  function track(socket: Socket): void {
    sockets.add(socket);
    host.gauge("connections", sockets.size);
    socket.on("close", () => {
      sockets.delete(socket);
      host.gauge("connections", sockets.size);
    });
  }

  // The ports open before aedes has loaded, so the hub's own client waits instead of being refused.
  const admit = host.guard(async (socket: Socket) => {
    socket.on("error", () => socket.destroy());
    const broker = await loading;
    if (!socket.destroyed) serve(broker, socket, host);
  });

  async function listen(server: Server, at: typeof address): Promise<void> {
    servers.push(server);
    server.maxConnections = MOST_CONNECTIONS;
    server.on("connection", track).on("drop", () => host.count("refusedConnections"));
    await bind(server, at);
    server.on("error", crash);
  }

  function close(): void {
    for (const server of servers) server.close();
    for (const socket of sockets) socket.destroy();
    loading.then((broker) => broker.close(), crash);
  }

  try {
    if (own) await listen(createServer({ noDelay: true }, admit), { host: "127.0.0.1", port: own.port });
    await listen(tls ? secureServer(tls, host, admit) : createServer({ noDelay: true }, admit), address);
    guarded?.follow();
    return close;
  } catch (error) {
    close();
    throw error;
  }
}

function secureServer(pems: BrokerSettings["tls"], host: Host, admit: (socket: Socket) => void): Server {
  try {
    const server = createTlsServer({ ...pems, noDelay: true, handshakeTimeout: GREETING_MS }, admit);
    return server.on("tlsClientError", (_error, socket) => {
      host.count("failedHandshakes");
      socket.destroy();
    });
  } catch (error) {
    throw new ReadpointError(
      "invalid",
      `The broker's certificate and key do not make a pair (${messageOf(error)}). Check broker.tls.`,
    );
  }
}

function serve(broker: Aedes, socket: Socket, host: Host): void {
  broker.handle(socket);
  const withinLimit = packetLimit(LARGEST_PACKET, LARGEST_CONNECT);
  socket.on("data", (chunk) => {
    if (withinLimit(chunk)) return;
    host.count("oversizedPackets");
    socket.destroy();
  });
}

export default defineActor({
  kind: "service",
  version: 1,
  description: "An MQTT 3.1.1 broker inside the hub.",
  settings,
  consumes: [],
  logic: resourceMachine(openBroker),
});

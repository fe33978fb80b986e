import { createServer, type Socket } from "node:net";
import type { Aedes } from "aedes";
import * as v from "valibot";
import { defineActor } from "../../kit/define-actor.ts";
import type { Host } from "../../kit/host.ts";
import { about, integer } from "../../kit/settings.ts";
import { resourceMachine } from "../resource.ts";
import { type BrokerPort, bind } from "./bind.ts";
import { packetLimit } from "./packet-limit.ts";

const LARGEST_PACKET = 8 * 2 ** 20;
const MOST_CONNECTIONS = 2000;

async function openBroker(host: Host, address: BrokerPort): Promise<() => void> {
  const sockets = new Set<Socket>();
  const crash = host.guard((error: Error) => Promise.reject(error));
  const server = createServer({ noDelay: true });
  server.maxConnections = MOST_CONNECTIONS;
  // The port opens before aedes has loaded, so the hub's own client waits instead of being refused.
  await bind(server, address);
  const loading = import("aedes").then(({ Aedes }) => Aedes.createBroker());
  loading.then((broker) => broker.addListener("error", crash), crash);

  async function admit(socket: Socket): Promise<void> {
    sockets.add(socket);
    host.gauge("connections", sockets.size);
    socket.on("error", () => socket.destroy());
    socket.on("close", () => {
      sockets.delete(socket);
      host.gauge("connections", sockets.size);
    });
    const broker = await loading;
    if (!socket.destroyed) serve(broker, socket, host);
  }

  server.on("connection", host.guard(admit));
  server.on("drop", () => host.count("refusedConnections"));
  server.on("error", crash);

  return () => {
    server.close();
    for (const socket of sockets) socket.destroy();
    loading.then((broker) => broker.close(), crash);
  };
}

function serve(broker: Aedes, socket: Socket, host: Host): void {
  broker.handle(socket);
  const withinLimit = packetLimit(LARGEST_PACKET);
  socket.on("data", (chunk) => {
    if (withinLimit(chunk)) return;
    host.count("oversizedPackets");
    socket.destroy();
  });
}

export default defineActor({
  kind: "service",
  version: 1,
  description: "An MQTT 3.1.1 broker inside the hub. It asks for no credentials.",
  settings: v.strictObject({
    host: about("The address to listen on.", v.string()),
    port: about("The port to listen on.", integer(1, 65_535)),
  }),
  consumes: [],
  logic: resourceMachine(openBroker),
});

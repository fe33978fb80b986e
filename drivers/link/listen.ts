import { createServer } from "node:net";
import { messageOf, ReadpointError, systemCodeOf } from "../errors.ts";
import { describeAddress } from "./address.ts";
import type { Link, LinkAddress } from "./link.ts";
import { socketLink } from "./socket.ts";

/** Listens until one device dials in. While it is connected, the port refuses everyone else. */
export function openListening(address: LinkAddress & { kind: "listen" }, signal: AbortSignal): Promise<Link> {
  return new Promise((resolve, reject) => {
    const server = createServer();
    const stopListening = (): void => {
      signal.removeEventListener("abort", giveUp);
      // A host name may still be resolving, and the port would then open after all.
      server.close().once("listening", () => server.close());
    };
    const giveUp = (): void => {
      stopListening();
      reject(signal.reason);
    };
    signal.addEventListener("abort", giveUp);
    server.on("error", (cause) => {
      stopListening();
      reject(new ReadpointError("unavailable", explain(cause, describeAddress(address)), { cause }));
    });
    server.on("connection", (socket) => {
      stopListening();
      resolve(socketLink(socket, socket.remoteAddress ?? "The device", signal));
    });
    server.listen({ host: address.host, port: address.port });
  });
}

function explain(error: unknown, name: string): string {
  switch (systemCodeOf(error)) {
    case "EADDRINUSE":
      return `${name} is already in use. Stop the program that listens there, or choose another port.`;
    case "EACCES":
      return `No permission to listen on ${name}. Choose a port above 1023.`;
    case "EADDRNOTAVAIL":
      return `${name} is not an address of this machine. Give one that is, or 0.0.0.0 for all of them.`;
    default:
      return `Cannot listen on ${name}: ${messageOf(error)}`;
  }
}

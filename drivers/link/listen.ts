import { createServer, type Socket } from "node:net";
import { messageOf, ReadpointError, systemCodeOf } from "../errors.ts";
import { describeAddress } from "./address.ts";
import { accepted } from "./intake.ts";
import type { Link, LinkAddress } from "./link.ts";
import { judgeCall, takeRedial } from "./redials.ts";
import { socketLink } from "./socket.ts";

/** Resolves when a device dials in. The port stays open as long as the link, so that a redial can replace it. */
export function openListening(address: LinkAddress & { kind: "listen" }, signal: AbortSignal): Promise<Link> {
  const name = describeAddress(address);
  return new Promise((resolve, reject) => {
    const server = createServer();
    let current: Socket | undefined;
    const stopListening = (): void => {
      signal.removeEventListener("abort", giveUp);
      // A host name may still be resolving, and the port would then open after all.
      server.close().once("listening", () => server.close());
    };
    const giveUp = (): void => {
      stopListening();
      reject(signal.reason);
    };
    const answer = (socket: Socket): void => {
      current = socket.on("close", stopListening);
      resolve(socketLink(accepted(socket), socket.remoteAddress ?? "The device", signal));
    };
    signal.addEventListener("abort", giveUp);
    server.on("error", (cause) => {
      stopListening();
      reject(new ReadpointError("unavailable", explain(cause, name), { cause }));
    });
    server.on("connection", (socket) => (current ? judgeCall(name, current, socket) : answer(socket)));
    server.listen({ host: address.host, port: address.port }, () => {
      const waiting = signal.aborted ? undefined : takeRedial(name);
      if (waiting) answer(waiting);
    });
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

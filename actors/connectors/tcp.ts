// Sockets that are only written to. A `Link` will not do: it never tells when its bytes have left.
import { connect, type Socket } from "node:net";
import { finished } from "node:stream/promises";
import { setTimeout as pause } from "node:timers/promises";
import { type DestinationRule, dialOptions } from "../../drivers/destinations.ts";
import { describeAddress } from "../../drivers/link/address.ts";
import type { Host } from "../kit/host.ts";
import type { Courier } from "./courier.ts";

export interface Endpoint {
  host: string;
  port: number;
}

const KEEPALIVE_MS = 10_000;
const CLOSE_GRACE_MS = 1000;

/** Discards what the peer sends, and destroys the socket when the signal fires. */
export function adopt(socket: Socket, signal: AbortSignal): Socket {
  const destroy = (): void => void socket.destroy();
  signal.addEventListener("abort", destroy);
  socket.on("close", () => signal.removeEventListener("abort", destroy)).on("error", destroy);
  return socket.setNoDelay(true).setKeepAlive(true, KEEPALIVE_MS).resume();
}

export function dial({ host, port }: Endpoint, signal: AbortSignal, rule?: DestinationRule): Socket {
  return adopt(connect({ host, port, ...dialOptions(rule, host) }), signal);
}

/** Opens a connection for each message and closes it after. */
export function tcpCourier(host: Host, endpoint: Endpoint, rule?: DestinationRule): Courier {
  return {
    receiver: describeAddress({ ...endpoint, kind: "tcp" }),
    window: 1,
    async deliver({ body }, signal) {
      const socket = dial(endpoint, host.signal, rule).end(body);
      try {
        await finished(socket, { readable: false, signal });
        // A reset before the receiver closes in turn means that it did not read everything.
        await Promise.race([finished(socket, { signal }), pause(CLOSE_GRACE_MS, undefined, { ref: false })]);
        return { kind: "delivered" };
      } finally {
        socket.destroy();
      }
    },
  };
}

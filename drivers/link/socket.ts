import type { Socket } from "node:net";
import { messageOf, ReadpointError, systemCodeOf } from "../errors.ts";
import type { Link } from "./link.ts";
import { TransportLink } from "./transport.ts";

/** After this much silence the system starts asking whether the other end still exists. */
const KEEPALIVE_MS = 10_000;

/** A connected socket as a link. */
export function socketLink(socket: Socket, name: string, signal: AbortSignal): Link {
  socket.setNoDelay(true).setKeepAlive(true, KEEPALIVE_MS);
  const link = new TransportLink(
    {
      name,
      get unsent() {
        return socket.writableLength;
      },
      read: (deliver) => socket.on("data", deliver),
      write: (bytes) => socket.write(bytes),
      release: () => socket.destroy(),
    },
    signal,
  );
  const hangUp = (): void => link.fail(new ReadpointError("unavailable", `${name} closed the connection.`));
  socket.on("end", hangUp).on("close", hangUp);
  socket.on("error", (cause) => {
    const problem = `The connection to ${name} broke (${systemCodeOf(cause) ?? messageOf(cause)}).`;
    link.fail(new ReadpointError("unavailable", `${problem} Check its power and network.`, { cause }));
  });
  return link;
}

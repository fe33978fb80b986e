import type { Socket } from "node:net";
import { messageOf, ReadpointError, systemCodeOf } from "../errors.ts";
import { LARGE_CHUNK_BYTES, type Link } from "./link.ts";
import { TransportLink } from "./transport.ts";

/** After this much silence the system starts asking whether the other end still exists. */
const KEEPALIVE_MS = 10_000;

/** Paused sockets that have more to give. One is resumed in each turn of the event loop. */
const behind: Socket[] = [];

function resumeNext(): void {
  behind.shift()?.resume();
  if (behind.length > 0) setImmediate(resumeNext);
}

/** Node would take 32 chunks from one socket in a row, while timers, HTTP and MQTT wait. */
function readInTurns(socket: Socket, deliver: (chunk: Buffer) => void): void {
  socket.on("data", (chunk: Buffer) => {
    if (chunk.length >= LARGE_CHUNK_BYTES) {
      socket.pause();
      if (behind.push(socket) === 1) setImmediate(resumeNext);
    }
    deliver(chunk);
  });
}

/** A connected socket as a link. */
export function socketLink(socket: Socket, name: string, signal: AbortSignal): Link {
  socket.setNoDelay(true).setKeepAlive(true, KEEPALIVE_MS);
  const link = new TransportLink(
    {
      name,
      get unsent() {
        return socket.writableLength;
      },
      read: (deliver) => readInTurns(socket, deliver),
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

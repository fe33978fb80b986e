import { messageOf, ReadpointError, systemCodeOf } from "../errors.ts";
import type { Intake } from "./intake.ts";
import type { Link } from "./link.ts";
import { TransportLink } from "./transport.ts";

/** After this much silence the system starts asking whether the other end still exists. */
const KEEPALIVE_MS = 10_000;

/** A connected socket as a link. */
export function socketLink(intake: Intake, name: string, signal: AbortSignal): Link {
  const { socket } = intake;
  socket.setNoDelay(true).setKeepAlive(true, KEEPALIVE_MS);
  const link = new TransportLink(
    {
      name,
      get unsent() {
        return socket.writableLength;
      },
      read: (deliver) => intake.read(deliver),
      rest: intake.rest?.bind(intake),
      write(bytes) {
        intake.endRest?.();
        socket.write(bytes);
      },
      release() {
        socket.destroy();
        intake.endRest?.();
      },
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

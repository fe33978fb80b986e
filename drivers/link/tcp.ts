import { once } from "node:events";
import { messageOf, ReadpointError, systemCodeOf } from "../errors.ts";
import { describeAddress } from "./address.ts";
import { Dialled } from "./intake.ts";
import type { Link, LinkAddress } from "./link.ts";
import { socketLink } from "./socket.ts";

/** Left alone, Linux keeps trying for two minutes. */
const CONNECT_DEADLINE_MS = 10_000;

export async function openTcp(address: LinkAddress & { kind: "tcp" }, signal: AbortSignal): Promise<Link> {
  const name = describeAddress(address);
  const intake = new Dialled(address.host, address.port);
  const { socket } = intake;
  const deadline = setTimeout(() => {
    socket.destroy(Object.assign(new Error("No answer"), { code: "ETIMEDOUT" }));
  }, CONNECT_DEADLINE_MS);
  try {
    await once(socket, "connect", { signal });
    signal.throwIfAborted();
    return socketLink(intake, name, signal);
  } catch (cause) {
    // An error may already be on its way, and nobody else listens for it now.
    socket.on("error", () => {}).destroy();
    signal.throwIfAborted();
    throw new ReadpointError("unavailable", explain(cause, name), { cause });
  } finally {
    clearTimeout(deadline);
  }
}

function explain(error: unknown, name: string): string {
  switch (systemCodeOf(error)) {
    case "ECONNREFUSED":
      return `${name} refused the connection. Check the port, and that the device's service is switched on.`;
    case "ENOTFOUND":
    case "EAI_AGAIN":
      return `The host name in ${name} cannot be resolved. Check its spelling, or give an IP address.`;
    // One sentence for all three: a device that is switched off gives them by turns.
    case "ETIMEDOUT":
    case "EHOSTUNREACH":
    case "ENETUNREACH":
      return `${name} cannot be reached. Check the address, and the device's power and network.`;
    default:
      return `Cannot connect to ${name}: ${messageOf(error)}`;
  }
}

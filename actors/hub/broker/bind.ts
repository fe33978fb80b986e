import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";
import { messageOf, ReadpointError, systemCodeOf } from "../../../drivers/errors.ts";
import { describeAddress } from "../../../drivers/link/address.ts";

export interface BrokerPort {
  host: string;
  port: number;
}

/** Listens, and resolves to the port, which the system picks when asked for 0. */
export async function bind(server: Server, { host, port }: BrokerPort): Promise<number> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const why = systemCodeOf(error) === "EADDRINUSE" ? "the port is in use" : messageOf(error);
    const address = describeAddress({ kind: "tcp", host, port });
    throw new ReadpointError(
      "unavailable",
      `The broker cannot listen on ${address}: ${why}. Choose another port with --broker, or use a running broker with --mqtt.`,
    );
  }
  return (server.address() as AddressInfo).port;
}

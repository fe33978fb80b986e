import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import { describeAddress } from "../../drivers/link/address.ts";
import { accepted } from "../../drivers/link/intake.ts";
import { socketLink } from "../../drivers/link/socket.ts";
import type { Firmware, ShimPort } from "./port.ts";

/** Serves one client at a time, as a serial-to-Ethernet adapter does: a new one replaces the last. */
export async function serveOnTcp(firmware: Firmware, host = "127.0.0.1", wantedPort = 0): Promise<ShimPort> {
  let port = wantedPort;
  let client: Socket | undefined;
  const address = (): string => describeAddress({ kind: "tcp", host, port });
  const server = createServer((socket) => {
    client?.destroy();
    client = socket;
    firmware(socketLink(accepted(socket), "The client", new AbortController().signal));
  });

  async function plugIn(): Promise<void> {
    if (server.listening) return;
    await once(server.listen(port, host), "listening").catch((cause: unknown) => {
      const problem = `The shim cannot listen on ${address()} (${messageOf(cause)}). Choose another address.`;
      throw new ReadpointError("unavailable", problem, { cause });
    });
    port = (server.address() as AddressInfo).port;
  }

  async function unplug(): Promise<void> {
    client?.destroy();
    await new Promise((resolve) => server.close(resolve));
  }

  await plugIn();
  return { at: `tcp://${address()}`, plugIn, unplug, close: unplug };
}

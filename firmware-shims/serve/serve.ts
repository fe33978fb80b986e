import type { Firmware, ShimPort } from "./port.ts";
import { serveOnPty } from "./pty.ts";
import { serveOnTcp } from "./tcp.ts";

/** By default a free loopback port, or for a pty a path in a temporary folder. */
export type Place = { on?: "tcp"; host?: string; port?: number } | { on: "pty"; path?: string };

export function serve(firmware: Firmware, place: Place = {}): Promise<ShimPort> {
  return place.on === "pty" ? serveOnPty(firmware, place.path) : serveOnTcp(firmware, place.host, place.port);
}

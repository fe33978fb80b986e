import type { OpenLink } from "./link.ts";
import { openListening } from "./listen.ts";
import { openTcp } from "./tcp.ts";

export const openLink: OpenLink = async (address, signal) => {
  signal.throwIfAborted();
  switch (address.kind) {
    case "tcp":
      return openTcp(address, signal);
    case "listen":
      return openListening(address, signal);
    case "serial": {
      // A gateway without serial devices never loads the native addon.
      const { openSerial } = await import("./serial.ts");
      return openSerial(address, signal);
    }
  }
};

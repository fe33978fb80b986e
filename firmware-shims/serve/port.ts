import type { Link } from "../../drivers/link/link.ts";

/** A shim's side of one connection. It gets a new link for each client, or each time a pty is plugged in. */
export type Firmware = (link: Link) => void;

/** Where a shim is served. It keeps its address while unplugged. */
export interface ShimPort {
  /** For a reader's `at` setting. */
  readonly at: string;
  /** Goes away without a word, as a device does when its cable is pulled. */
  unplug(): Promise<void>;
  plugIn(): Promise<void>;
  close(): Promise<void>;
}

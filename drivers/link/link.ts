/** Where a device is. Any byte protocol runs over any of the three. */
export type LinkAddress =
  | { kind: "tcp"; host: string; port: number }
  | { kind: "listen"; host: string; port: number }
  | { kind: "serial"; path: string; baud: number };

/** One connection to a device. It stays silent until `onData` is called, so no early byte is missed. */
export interface Link {
  write(bytes: Uint8Array): void;
  onData(listener: (chunk: Buffer) => void): void;
  /** Called once when the other side goes away or the link fails, and not after `close`. */
  onClose(listener: (reason: Error) => void): void;
  /** Where it can: leaves further bytes with the system for up to `REST_MS`, or until the next write. */
  rest?(): void;
  /** Frees the port, and drops what is still unsent. Safe to call twice. */
  close(): void;
}

/** Resolves once connected; for `listen`, once a device has dialled in. The signal closes the link. */
export type OpenLink = (address: LinkAddress, signal: AbortSignal) => Promise<Link>;

/** Node takes up to twice this from a socket at once, and a full receive window gives at least this. */
export const LARGE_CHUNK_BYTES = 32 * 1024;

/** Short enough for a read to reach a connector within 50 ms. */
export const REST_MS = 30;

import { ReadpointError } from "../errors.ts";
import type { Link } from "./link.ts";

/** A device that lets this much pile up has stopped reading. */
const MOST_UNSENT_BYTES = 4 * 1024 * 1024;

/** What differs between a socket and a serial port. */
export interface Transport {
  /** The device's address, for messages. */
  readonly name: string;
  /** Bytes written that the system has not taken yet. */
  readonly unsent: number;
  /** Starts reading. Called at most once. */
  read(deliver: (chunk: Buffer) => void): void;
  write(bytes: Uint8Array): void;
  rest?(): void;
  /** Called once. */
  release(): void;
}

/** Keeps the promises of `Link` for any transport. */
export class TransportLink implements Link {
  readonly rest?: () => void;
  readonly #transport: Transport;
  readonly #signal: AbortSignal;
  readonly #dataListeners: ((chunk: Buffer) => void)[] = [];
  #closeListeners: ((reason: Error) => void)[] = [];
  #open = true;
  #failure: Error | undefined;

  constructor(transport: Transport, signal: AbortSignal) {
    this.#transport = transport;
    this.#signal = signal;
    if (transport.rest) this.rest = transport.rest;
    signal.addEventListener("abort", this.close);
  }

  write(bytes: Uint8Array): void {
    if (!this.#open) return;
    const { name, unsent } = this.#transport;
    if (unsent + bytes.length <= MOST_UNSENT_BYTES) {
      this.#transport.write(bytes);
      return;
    }
    const problem = `${name} takes no more data: over ${MOST_UNSENT_BYTES} bytes are waiting. Restart the device.`;
    this.fail(new ReadpointError("unavailable", problem));
  }

  onData(listener: (chunk: Buffer) => void): void {
    if (!this.#open || this.#dataListeners.push(listener) > 1) return;
    this.#transport.read((chunk) => {
      for (const each of this.#dataListeners) if (this.#open) each(chunk);
    });
  }

  onClose(listener: (reason: Error) => void): void {
    this.#closeListeners.push(listener);
    if (this.#failure) this.#announce(this.#failure);
  }

  readonly close = (): void => {
    this.#closeListeners = [];
    this.#failure = undefined;
    this.#release();
  };

  /** For the transport: the other side is gone. */
  fail(reason: Error): void {
    if (!this.#open) return;
    this.#failure = reason;
    this.#release();
    this.#announce(reason);
  }

  #release(): void {
    if (!this.#open) return;
    this.#open = false;
    this.#signal.removeEventListener("abort", this.close);
    this.#transport.release();
  }

  /** Never from inside the caller's own `write` or `onClose`. */
  #announce(reason: Error): void {
    queueMicrotask(() => {
      while (this.#closeListeners.length > 0) this.#closeListeners.shift()?.(reason);
    });
  }
}

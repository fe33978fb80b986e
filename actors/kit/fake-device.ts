import type { OpenLink } from "../../drivers/link/link.ts";
import { TransportLink } from "../../drivers/link/transport.ts";

/** The far end of an actor's link, in memory. Give its `openLink` to the harness. */
export class FakeDevice {
  readonly #received: Buffer[] = [];
  readonly #unread: Buffer[] = [];
  #link: TransportLink | undefined;
  #deliver: ((chunk: Buffer) => void) | undefined;

  readonly openLink: OpenLink = async (_address, signal) => {
    signal.throwIfAborted();
    this.hangUp();
    this.#link = new TransportLink(
      {
        name: "The fake device",
        unsent: 0,
        read: (deliver) => {
          this.#deliver = deliver;
          queueMicrotask(() => this.#flush());
        },
        write: (bytes) => void this.#received.push(Buffer.from(bytes)),
        release: () => {
          this.#link = undefined;
          this.#deliver = undefined;
        },
      },
      signal,
    );
    return this.#link;
  };

  /** Sends the actor one chunk, which waits until the actor listens. */
  send(bytes: Uint8Array | string): void {
    this.#unread.push(Buffer.from(bytes));
    this.#flush();
  }

  /** Returns and forgets what the actor wrote so far. */
  take(): Buffer {
    return Buffer.concat(this.#received.splice(0));
  }

  /** Drops the link. The actor may open another. */
  hangUp(): void {
    this.#link?.fail(new Error("The fake device hung up."));
  }

  #flush(): void {
    while (this.#deliver) {
      const chunk = this.#unread.shift();
      if (!chunk) return;
      this.#deliver(chunk);
    }
  }
}

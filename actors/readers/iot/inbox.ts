import { ReadpointError } from "../../../drivers/errors.ts";
import { END_OF_MESSAGE } from "../../../drivers/iot/objects.ts";
import type { Link } from "../../../drivers/link/link.ts";
import { TransportLink } from "../../../drivers/link/transport.ts";
import type { Host } from "../../kit/host.ts";
import type { Inlet } from "../settings.ts";

export const LARGEST_MESSAGE = 4 * 1024 * 1024;
const MOST_HELD = 10_000;
/** How long an attempt waits before it names the obstacle. A broker is not connected in the first moments. */
const PATIENCE_MS = 2000;
const END = Buffer.from(END_OF_MESSAGE);

/** Makes links out of a reader's messages. It outlasts each link, so that none is missed between two. */
export class Inbox implements Inlet {
  readonly kind = "inlet";
  readonly name: string;
  readonly #host: Host;
  #obstacle: string | undefined;
  #onClear: (() => void) | undefined;
  #link: TransportLink | undefined;
  #reader: { deliver(chunk: Buffer): void; flush(): void } | undefined;
  #held: Buffer[] = [];
  #heldBytes = 0;

  constructor(host: Host, name: string) {
    this.#host = host;
    this.name = name;
    host.signal.addEventListener("abort", () => {
      if (this.#held.length > 0) host.count("messagesDropped", this.#held.length);
    });
  }

  /** Says why no messages can come, which ends the link, or with `undefined` that they can again. */
  obstruct(obstacle: string | undefined): void {
    this.#obstacle = obstacle;
    if (obstacle === undefined) this.#onClear?.();
    else this.#link?.fail(new ReadpointError("unavailable", obstacle));
  }

  async open(signal: AbortSignal, flush: () => void): Promise<Link> {
    if (this.#obstacle !== undefined) {
      await new Promise<void>((resolve) => {
        this.#onClear = resolve;
        this.#host.clock.after(PATIENCE_MS, resolve);
      });
    }
    signal.throwIfAborted();
    if (this.#obstacle !== undefined) throw new ReadpointError("unavailable", this.#obstacle);
    const transport = {
      name: this.name,
      unsent: 0,
      write: () => {},
      read: (deliver: (chunk: Buffer) => void) => {
        this.#reader = { deliver, flush };
        this.#heldBytes = 0;
        for (const message of this.#held.splice(0)) this.put(message);
      },
      release: () => {
        this.#reader = undefined;
      },
    };
    this.#link = new TransportLink(transport, signal);
    return this.#link;
  }

  /** For a sender that will not send it again: between links, the message is held. */
  put(message: Buffer): void {
    const roomToHold = this.#held.length < MOST_HELD && this.#heldBytes + message.length <= LARGEST_MESSAGE;
    if (this.#reader && message.length <= LARGEST_MESSAGE) {
      this.#reader.deliver(Buffer.concat([message, END]));
    } else if (roomToHold) {
      this.#held.push(message);
      this.#heldBytes += message.length;
    } else {
      this.#host.count("messagesDropped");
    }
  }

  /** For a sender that can try again: true once the message's reads have been emitted. */
  handOver(message: Buffer): boolean {
    const reader = this.#reader;
    if (!reader) return false;
    this.put(message);
    reader.flush();
    return !this.#host.signal.aborted;
  }
}

import { ReadpointError } from "../../../drivers/errors.ts";
import { eventStream } from "../../kit/event-stream.ts";
import type { WireEvent } from "../../kit/events.ts";
import type { Host } from "../../kit/host.ts";

const MOST_LISTENERS = 32;

interface Listener {
  reader: string;
  types: string[] | undefined;
  send(event: WireEvent): void;
}

/** The open event streams. A reader is wired to this actor only while somebody listens to it. */
export class Listeners {
  readonly #host: Host;
  readonly #all = new Set<Listener>();

  constructor(host: Host) {
    this.#host = host;
  }

  stream(reader: string, types: string[] | undefined): Response {
    if (this.#all.size >= MOST_LISTENERS) {
      throw new ReadpointError("unavailable", `${MOST_LISTENERS} event streams are open already. Close one.`);
    }
    return eventStream(this.#host, (send) => {
      const listener = { reader, types, send };
      this.#all.add(listener);
      this.#rewire();
      return () => {
        this.#all.delete(listener);
        this.#rewire();
      };
    });
  }

  pass(event: WireEvent): void {
    for (const { reader, types, send } of this.#all) {
      if (reader === event.source && (types?.includes(event.type) ?? true)) send(event);
    }
  }

  #rewire(): void {
    this.#host.listenTo([...new Set([...this.#all].map(({ reader }) => reader))]);
    this.#host.gauge("listeners", this.#all.size);
  }
}

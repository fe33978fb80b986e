import type { Incarnation } from "../../../actors/kit/incarnation.ts";
import type { Cancel } from "../../../drivers/clock.ts";
import { ReadpointError } from "../../../drivers/errors.ts";
import type { HostServices } from "../host-services.ts";
import type { Bridge } from "./bridge.ts";

type Callback = (...args: never[]) => unknown;

/** How the main thread calls a module's functions, which it knows by number. */
export interface Callbacks {
  /** A throw crashes the actor. */
  fire(id: number, ...args: unknown[]): void;
  /** A throw goes to the caller. */
  invoke(id: number, ...args: unknown[]): unknown;
}

const MOST_OPEN = 10_000;

/** The functions that the main thread may call. Each number also names what the main thread holds open for it. */
export class Listeners {
  readonly #bridge: Bridge<HostServices>;
  readonly #callbacks = new Map<number, Callback>();
  #lastId = 0;

  constructor(bridge: Bridge<HostServices>, life: Incarnation) {
    this.#bridge = bridge;
    const call = (id: number, args: unknown[]): unknown => {
      bridge.touch();
      return this.#callbacks.get(id)?.(...(args as never[]));
    };
    bridge.peer.offer<Callbacks>({
      fire: life.guard((id: number, ...args: unknown[]) => call(id, args)),
      invoke: (id, ...args) => call(id, args),
    });
  }

  add(callback: Callback): number {
    if (this.#callbacks.size >= MOST_OPEN) {
      const message = `It has ${MOST_OPEN} links, subscriptions and routes open. Close those that it is done with.`;
      throw new ReadpointError("too-large", message);
    }
    this.#callbacks.set(++this.#lastId, callback);
    return this.#lastId;
  }

  remove(id: number): void {
    if (this.#callbacks.delete(id)) this.#bridge.peer.tell("release", id);
  }

  /** `open` has the main thread call the listener by its number, until the result is called. */
  listen(listener: Callback, open: (id: number) => void): Cancel {
    const id = this.add(listener);
    try {
      open(id);
    } catch (error) {
      this.remove(id);
      throw error;
    }
    return () => this.remove(id);
  }
}

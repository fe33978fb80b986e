import type { Read, WireEvent } from "../../actors/kit/events.ts";
import type { Host } from "../../actors/kit/host.ts";
import type { Cancel } from "../../drivers/clock.ts";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import type { Cell, Observer } from "../supervision/cell.ts";
import type { CrashReport } from "../supervision/crashes.ts";
import type { Runtime } from "../supervision/runtime.ts";

const MOST_TAPS = 8;
const PERIOD_MS = 1000;

/** One look at the running tree. */
export interface Tap extends Partial<Observer> {
  crashed?(report: CrashReport): void;
  /** Called as it opens and then once a second. A throw ends the tap, with that reason. */
  everySecond(): void;
}

/** Makes a tap that has been found valid, given where its items go. */
export type Opener<Item> = (send: (item: Item) => void) => Tap;

/** The open taps. While there is none, the wiring has no observer to call. */
export class Taps implements Observer {
  readonly #runtime: Runtime;
  readonly #host: Host;
  /** Each with what ends it. */
  readonly #open = new Map<Tap, (reason: string) => void>();

  constructor(runtime: Runtime, host: Host) {
    this.#runtime = runtime;
    this.#host = host;
    const stopListening = runtime.crashes.listen((report) => this.#each((tap) => tap.crashed?.(report)));
    host.signal.addEventListener("abort", () => {
      stopListening();
      runtime.wiring.observe(undefined);
    });
  }

  checkRoom(): void {
    if (this.#open.size < MOST_TAPS) return;
    throw new ReadpointError("unavailable", `${MOST_TAPS} tails and traces are open already. End one first.`);
  }

  open(tap: Tap, onEnd: (reason: string) => void): Cancel {
    this.checkRoom();
    let cancelTimer: Cancel | undefined;
    const close = (): void => {
      cancelTimer?.();
      if (this.#open.delete(tap)) this.#attach();
    };
    const tick = (): void => {
      cancelTimer = this.#host.clock.after(PERIOD_MS, tick);
      this.#attempt(tap, () => tap.everySecond());
    };
    this.#open.set(tap, (reason) => {
      close();
      onEnd(reason);
    });
    this.#attach();
    tick();
    return close;
  }

  emitted(cell: Cell, event: WireEvent): void {
    this.#each((tap) => tap.emitted?.(cell, event));
  }

  offered(cell: Cell, event: WireEvent, accepted: boolean): void {
    this.#each((tap) => tap.offered?.(cell, event, accepted));
  }

  took(cell: Cell, event: WireEvent): void {
    this.#each((tap) => tap.took?.(cell, event));
  }

  filtered(cell: Cell, read: Read, reason: string): void {
    this.#each((tap) => tap.filtered?.(cell, read, reason));
  }

  overflowed(cell: Cell, event: WireEvent): void {
    this.#each((tap) => tap.overflowed?.(cell, event));
  }

  #attach(): void {
    this.#runtime.wiring.observe(this.#open.size > 0 ? this : undefined);
    this.#host.gauge("taps", this.#open.size);
  }

  #each(tell: (tap: Tap) => void): void {
    for (const tap of this.#open.keys()) this.#attempt(tap, tell);
  }

  /** Looking must never harm the actor that is looked at, whatever it emits. */
  #attempt(tap: Tap, tell: (tap: Tap) => void): void {
    try {
      tell(tap);
    } catch (error) {
      this.#open.get(tap)?.(messageOf(error));
    }
  }
}

/** Whether it is of a kind that others listen to. */
export function speaks({ spec }: Cell): boolean {
  if (spec.role !== "worker") return false;
  const { kind, emits = [] } = spec.definition;
  return kind === "filter" || (kind !== "connector" && emits.length > 0);
}

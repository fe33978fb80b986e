import { setImmediate as nextTurn } from "node:timers/promises";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import type { Host } from "../kit/host.ts";
import type { ChartEvent } from "./events.ts";

export interface Errand {
  action: string;
  /** The actor that is called. */
  callee: string;
  run(): Promise<unknown>;
}

export interface Listener {
  failed(event: ChartEvent): void;
  /** No call is waiting or under way any more. */
  idle(): void;
}

/** To one callee; and failures that the chart has yet to hear of. */
const MOST_WAITING = 1000;
/** A chart that answers a failure with the same call must not spin. */
const FAILURE_GAP_MS = 100;

/** A chart's calls. Each callee gets them one at a time and in order, and a slow one holds up no other. */
export class Calls {
  /** The failures that the chart has yet to hear of. */
  readonly unheard: ChartEvent[] = [];
  readonly #host: Host;
  readonly #timeout: number;
  readonly #listener: Listener;
  readonly #lanes = new Map<string, Errand[]>();
  readonly #faults = new Map<string, string>();
  #resting = false;
  #closed = false;

  constructor(host: Host, timeout: number, listener: Listener) {
    this.#host = host;
    this.#timeout = timeout;
    this.#listener = listener;
    host.signal.addEventListener("abort", () => this.#abandon());
  }

  get idle(): boolean {
    return this.#lanes.size === 0;
  }

  add(errand: Errand): void {
    const lane = this.#lanes.get(errand.callee);
    if (!lane) {
      const fresh = [errand];
      this.#lanes.set(errand.callee, fresh);
      this.#host.guard(() => this.#work(errand.callee, fresh))();
    } else if (lane.length < MOST_WAITING) {
      lane.push(errand);
    } else {
      this.#fail(errand, `${MOST_WAITING} calls are waiting for it already.`);
    }
  }

  /** From now on failures are kept, for a successor. */
  close(): void {
    this.#closed = true;
  }

  offer(failure: ChartEvent): void {
    if (this.unheard.length < MOST_WAITING) this.unheard.push(failure);
    this.#offerNext();
  }

  async #work(callee: string, lane: Errand[]): Promise<void> {
    for (let errand = lane[0]; errand; errand = lane[0]) {
      // A call may bring the chart the event that makes it call again. The gateway must get its turn between.
      await nextTurn();
      if (this.#host.signal.aborted) return;
      const cause = await this.#attempt(errand);
      if (this.#host.signal.aborted) return;
      if (cause === undefined) this.#succeed(errand);
      else this.#fail(errand, cause);
      lane.shift();
    }
    this.#lanes.delete(callee);
    if (this.idle) this.#listener.idle();
  }

  /** Resolves to the cause of a failure. */
  async #attempt({ run }: Errand): Promise<string | undefined> {
    let cancel = (): void => {};
    try {
      await new Promise((resolve, reject) => {
        const late = (): void =>
          reject(new ReadpointError("timeout", `No answer came within ${this.#timeout} ms.`));
        cancel = this.#host.clock.after(this.#timeout, late);
        run().then(resolve, reject);
      });
      return undefined;
    } catch (error) {
      return messageOf(error);
    } finally {
      cancel();
    }
  }

  #succeed({ callee }: Errand): void {
    this.#host.count("calls");
    if (this.#faults.delete(callee)) this.#host.fault([...this.#faults.values()].at(-1));
  }

  #fail({ action, callee }: Errand, detail: string): void {
    const fault = `${action} failed at ${callee}: ${detail}`;
    this.#faults.set(callee, fault);
    this.#host.fault(fault);
    this.#host.count("callsFailed");
    const time = new Date(this.#host.clock.wall()).toISOString();
    this.offer({ type: "failed", source: callee, time, name: action, detail });
  }

  #offerNext(): void {
    const failure = this.#resting || this.#closed ? undefined : this.unheard.shift();
    if (!failure) return;
    this.#resting = true;
    this.#host.clock.after(FAILURE_GAP_MS, () => {
      this.#resting = false;
      this.#offerNext();
    });
    this.#listener.failed(failure);
  }

  #abandon(): void {
    const left = [...this.#lanes.values()].flat().length;
    if (left === 0) return;
    this.#host.count("callsFailed", left);
    this.#host.log.warn(`It ended with ${left} of its calls unanswered.`);
  }
}

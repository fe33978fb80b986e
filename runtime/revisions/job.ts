import type { Host } from "../../actors/kit/host.ts";
import type { Cancel } from "../../drivers/clock.ts";
import { describeAttempt, newAttempt } from "./attempts.ts";
import type { Candidate } from "./deployment.ts";
import type { Ledger } from "./ledger.ts";
import { type Attempt, hasEnded, type Order } from "./model.ts";
import type { Probation } from "./probation.ts";
import { idOf } from "./revision.ts";

/** One order on its way through the machine. It keeps the history, the log and whoever asked up to date. */
export class Job {
  readonly order: Order;
  /** Resolves once the end is on disk, and the next order may come. */
  readonly ended: Promise<Attempt>;
  attempt: Attempt;
  candidate: Candidate | undefined;
  probation: Probation | undefined;
  /** Why it is to be rolled back. */
  failure: string | undefined;
  stopWatching: Cancel | undefined;
  readonly #host: Host;
  readonly #ledger: Ledger;
  #end: (attempt: Attempt) => void = () => {};

  constructor(order: Order, host: Host, ledger: Ledger) {
    this.order = order;
    this.#host = host;
    this.#ledger = ledger;
    this.attempt = newAttempt(order, host.clock.wall());
    if ("bytes" in order) this.attempt.revision = idOf(order.bytes);
    this.ended = new Promise((resolve) => {
      this.#end = resolve;
    });
  }

  /** Warnings add to those before. */
  reach(step: Partial<Attempt>): void {
    const { log } = this.#host;
    const warnings = [...(this.attempt.warnings ?? []), ...(step.warnings ?? [])];
    const attempt = { ...this.attempt, ...step, warnings };
    this.attempt = attempt;
    this.#ledger.note(attempt);
    const { revision, state, by, reason } = attempt;
    log[reason ? "warn" : "info"](describeAttempt(attempt), { revision, state, by });
    for (const warning of step.warnings ?? []) log.warn(warning);

    if (hasEnded(attempt)) {
      this.stopWatching?.();
      return;
    }
    const tell = () => this.order.onProgress?.(attempt);
    this.#host
      .committed()
      .then(tell)
      .catch(() => {});
  }

  finish(): void {
    this.#end(this.attempt);
  }
}

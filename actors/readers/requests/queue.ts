import type { Cancel } from "../../../drivers/clock.ts";
import { type ErrorCode, ReadpointError } from "../../../drivers/errors.ts";
import type { ReaderSession } from "../../../drivers/reader.ts";
import type { Host } from "../../kit/host.ts";
import { interrupted, notStarted, outcomeUnknown } from "./outcomes.ts";

const MOST_QUEUED = 32;

export interface Work<Result> {
  /** Whether inventory must be off for it. */
  pauses: boolean;
  /** Whether it changes a tag or a pin, so that an interruption leaves its outcome unknown. */
  changes: boolean;
  run(session: ReaderSession): Promise<Result>;
}

interface Job {
  work: Work<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
  cancelExpiry: Cancel;
}

/** The operations that wait for a device. Each is answered exactly once; the machine says when one runs. */
export class Queue {
  /** Settles when the operation that ran last is over. */
  current: Promise<void> = Promise.resolve();
  readonly #host: Host;
  readonly #patience: number;
  readonly #waiting: Job[] = [];
  #running: Job | undefined;

  /** `patience` is how long an operation may wait for its turn. */
  constructor(host: Host, patience: number) {
    this.#host = host;
    this.#patience = patience;
  }

  get size(): number {
    return this.#waiting.length;
  }

  get next(): Work<unknown> | undefined {
    return this.#waiting[0]?.work;
  }

  add<Result>(work: Work<Result>): Promise<Result> {
    const { name, clock } = this.#host;
    return new Promise((resolve, reject) => {
      if (this.size >= MOST_QUEUED) {
        throw notStarted(
          "unavailable",
          `${MOST_QUEUED} operations wait for ${name} already. Send fewer at once.`,
        );
      }
      const cancelExpiry = clock.after(this.#patience, () => {
        this.#waiting.splice(this.#waiting.indexOf(job), 1);
        reject(notStarted("timeout", `${name} was busy for ${this.#patience} ms. Try again.`));
      });
      const job: Job = { work, resolve, reject, cancelExpiry };
      this.#waiting.push(job);
    });
  }

  /** Rejects only if the session cannot be trusted any more. The operation is then left for `abandon`. */
  runNext(session: ReaderSession): Promise<void> {
    this.current = this.#run(session);
    return this.current;
  }

  /** Answers all that is running or waiting. */
  abandon(code: ErrorCode, cause: string): void {
    const running = this.#running;
    this.#running = undefined;
    running?.reject(running.work.changes ? outcomeUnknown(code, cause) : interrupted(code, cause));
    for (const job of this.#waiting.splice(0)) {
      job.cancelExpiry();
      job.reject(notStarted("unavailable", cause));
    }
  }

  async #run(session: ReaderSession): Promise<void> {
    const job = this.#waiting.shift();
    if (!job) return;
    job.cancelExpiry();
    this.#running = job;
    this.#host.count("operations");
    try {
      job.resolve(await job.work.run(session));
    } catch (error) {
      this.#host.count("operationsFailed");
      if (!leavesSessionUsable(error)) throw error;
      job.reject(error);
    }
    if (this.#running === job) this.#running = undefined;
  }
}

/** A refusal by the tag or the device is an answer. After no answer, a late one could be taken for the next. */
export function leavesSessionUsable(error: unknown): error is ReadpointError {
  return error instanceof ReadpointError && error.code !== "timeout" && error.code !== "unavailable";
}

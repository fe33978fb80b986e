import { type ErrorCode, ReadpointError } from "../../../drivers/errors.ts";
import type { Capability } from "../../../drivers/reader.ts";
import type { Call } from "../../kit/call.ts";
import type { Read } from "../../kit/events.ts";
import type { Host } from "../../kit/host.ts";
import type { DeviceStatus } from "../api/schemas.ts";
import { readerCalls as calls } from "../calls.ts";
import type { Connection } from "../connection.ts";
import { describePlace, type ReaderSettings } from "../settings.ts";
import * as work from "./device-work.ts";
import { LastList } from "./last-list.ts";
import { notStarted } from "./outcomes.ts";
import { Queue, type Work } from "./queue.ts";
import { Scans } from "./scans.ts";

const DEEDS: Record<Capability, string> = {
  read: "read tag memory",
  write: "write tags",
  lock: "lock tags",
  kill: "kill tags",
  inputs: "read inputs",
  outputs: "set outputs",
};

/** The machine runs work that needs no pause only once inventory is as it is wanted. */
const SETTLED: Work<void> = { pauses: false, changes: false, run: async () => {} };

/** Answers a reader's calls, and keeps what they ask of the device until the machine gets to it. */
export class Requests {
  readonly queue: Queue;
  readonly scans: Scans;
  readonly #host: Host;
  readonly #settings: ReaderSettings;
  readonly #declared: readonly Capability[];
  readonly #wake: () => void;
  readonly #lastList: LastList;
  #started: boolean;
  #connection: Connection | undefined;
  #whyClosed = "It is still connecting.";

  /** `wake` tells the machine that what is wanted has changed. */
  constructor(host: Host, settings: ReaderSettings, can: readonly Capability[], wake: () => void) {
    this.#host = host;
    this.#settings = settings;
    this.#declared = can;
    this.#wake = wake;
    this.#started = settings.autoRead;
    this.#lastList = new LastList(host.clock, settings.listPeriod);
    this.queue = new Queue(host, settings.timeout);
    this.scans = new Scans(host, settings.timeout, { flush: () => this.#connection?.settle(), ended: wake });
  }

  get wantsReading(): boolean {
    return this.#started || this.scans.size > 0;
  }

  answerCalls(): void {
    const host = this.#host;
    host.answer(calls.status, () => this.#status());
    host.answer(calls.start, () => this.#switch(true));
    host.answer(calls.stop, () => this.#switch(false));
    host.answer(calls.scan, ({ periodMs }) => this.#ask(() => this.scans.begin(periodMs)));
    host.answer(calls.lastList, ({ take }) => (take ? this.#lastList.take() : this.#lastList.get()));
    host.answer(calls.awaitList, ({ waitMs }) => this.#lastList.wait(waitMs));
    this.#offer(calls.readMemory, "read", work.readMemory);
    this.#offer(calls.writeMemory, "write", work.writeMemory);
    this.#offer(calls.writeEpc, "write", work.writeEpc);
    this.#offer(calls.lock, "lock", work.lock);
    this.#offer(calls.kill, "kill", work.kill);
    this.#offer(calls.readInputs, "inputs", work.readInputs);
    this.#offer(calls.setOutput, "outputs", work.setOutput);
  }

  /** Runs for every batch. */
  readonly note = (reads: readonly Read[]): void => {
    this.#lastList.add(reads);
    this.scans.add(reads);
  };

  open(connection: Connection): void {
    this.#connection = connection;
  }

  /** Nothing waits for a device to come back: by then another tag may lie on it. */
  close(code: ErrorCode, cause: string): void {
    this.#connection = undefined;
    this.#whyClosed = cause;
    this.queue.abandon(code, cause);
    this.scans.abandon(cause);
  }

  get #can(): Capability[] {
    const session = this.#connection?.session;
    return this.#declared.filter((capability) => !session || work.offers(session, capability));
  }

  #status(): DeviceStatus {
    const connection = this.#connection;
    return {
      handle: this.#settings.handle,
      at: describePlace(this.#settings.at),
      connected: connection !== undefined,
      started: this.#started,
      silentMs: connection && Math.round(this.#host.clock.now() - connection.signs.lastHeard),
      identity: connection?.session?.identity,
      can: this.#can,
      queued: this.queue.size,
    };
  }

  /** It holds across reconnects, so an absent device is no failure. */
  async #switch(started: boolean): Promise<void> {
    this.#started = started;
    if (this.#connection) await this.#ask(() => this.queue.add(SETTLED)).catch(() => {});
  }

  #offer<Args, Result>(
    call: Call<Args, Result>,
    needs: Capability,
    plan: (args: Args) => Work<Result>,
  ): void {
    this.#host.answer(call, (args) => {
      const can = this.#can;
      if (!can.includes(needs)) {
        const deeds = ["report the tags that it sees", ...can.map((capability) => DEEDS[capability])];
        const problem = `${this.#host.name} cannot ${DEEDS[needs]}. It can only ${deeds.join(", ")}.`;
        throw new ReadpointError("unsupported", problem);
      }
      const planned = plan(args);
      return this.#ask(() => this.queue.add(planned));
    });
  }

  #ask<Result>(add: () => Promise<Result>): Promise<Result> {
    if (!this.#connection) {
      throw notStarted("unavailable", `${this.#host.name} is not connected. ${this.#whyClosed}`);
    }
    const answer = add();
    this.#wake();
    return answer;
  }
}

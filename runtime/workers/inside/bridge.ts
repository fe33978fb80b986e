import { receiveMessageOnPort } from "node:worker_threads";
import { ownThreadId } from "../cpu-time.ts";
import { decodeAnswer, encodeCall, failureOf, Peer, type Services } from "../peer.ts";
import { BEAT_MS, costOf, inMib, MIB, PATIENCE, type Packet, SLOT, type WorkerData } from "../protocol.ts";
import { withOwnFiles } from "./evaluate.ts";
import { guardMemory } from "./memory.ts";

/** What one step may hand to the main thread. */
const MOST_STEP = 16 * MIB;
/** Past this much that is not yet applied, the worker waits. */
const MOST_OUTBOUND = MIB / 4;
/** A longer wait for the main thread is not held against the worker. */
const PROMPT_MS = 2;
/** How long what the module left open may keep its thread from ending. */
const LINGER_MS = 100;

/**
 * A worker's way to the main thread. What it tells is gathered until the running callback and its promises are
 * done. That step is then applied as one, or not at all if the worker dies over it.
 */
export class Bridge<Main extends Services<Main>> {
  readonly peer = new Peer<Main>((message) => this.#gather(message));
  readonly #data: WorkerData;
  readonly #checkMemory: () => void;
  readonly #beforeStep: (() => void)[] = [];
  readonly #closed = new AbortController();
  #step: Buffer[] = [];
  #cost = 0;
  #isScheduled = false;

  constructor(data: WorkerData) {
    this.#data = data;
    this.#checkMemory = guardMemory(data.heap, (error) => this.fail(error));
    const fail = (error: unknown): void => this.fail(error);
    process.on("uncaughtException", fail).on("unhandledRejection", fail);
    setInterval(() => this.#beat(), BEAT_MS).unref();
    Atomics.store(data.slots, SLOT.threadId, ownThreadId());
    this.allow(PATIENCE.loading);
    this.closed.addEventListener("abort", () => setTimeout(() => process.exit(), LINGER_MS).unref());
    data.port.on("close", () => this.#closed.abort());
    data.port.on("message", (message: Uint8Array) => {
      Atomics.sub(data.slots, SLOT.inbound, costOf(message));
      // Node reads up to a thousand messages before it runs a timer.
      Atomics.add(data.slots, SLOT.beats, 1);
      if (!this.closed.aborted) this.peer.receive(message);
    });
  }

  /** Fires when the worker has failed, or is told to stop. */
  get closed(): AbortSignal {
    return this.#closed.signal;
  }

  /** Sets how long the worker may go without yielding. */
  allow(patience: number): void {
    Atomics.add(this.#data.slots, SLOT.beats, 1);
    Atomics.store(this.#data.slots, SLOT.patience, patience);
  }

  /** Marks the step as one that deals with an event. */
  openEvent(): void {
    Atomics.store(this.#data.slots, SLOT.inEvent, 1);
  }

  /** The listener runs at the end of each step, and may add to it. */
  onStepEnd(listener: () => void): void {
    this.#beforeStep.push(listener);
  }

  /** Has the running step end with its listeners, even if it told nothing. */
  touch(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    // A tick that a microtask queued runs once no microtask is left.
    queueMicrotask(() => process.nextTick(() => this.#endStep()));
  }

  /** Blocks for the result. The main thread answers without having seen the running step. */
  ask<Name extends keyof Main>(name: Name, ...args: Parameters<Main[Name]>): ReturnType<Main[Name]> {
    if (this.closed.aborted) throw new Error("The actor has ended, and its host with it.");
    const { slots, answers } = this.#data;
    const question = encodeCall(name, args);
    Atomics.store(slots, SLOT.answered, 0);
    this.post({ question });
    this.#waitWhile(SLOT.answered, (answered) => answered === 0);
    return decodeAnswer(receiveMessageOnPort(answers)?.message) as ReturnType<Main[Name]>;
  }

  /** Ahead of the running step, and whatever becomes of it. */
  post(packet: Packet): void {
    this.#data.port.postMessage(packet);
  }

  fail(error: unknown): void {
    if (this.closed.aborted) return;
    const failure = failureOf(error);
    this.post({ failure: { ...failure, stack: failure.stack && withOwnFiles(failure.stack) } });
    this.#closed.abort();
  }

  #beat(): void {
    Atomics.add(this.#data.slots, SLOT.beats, 1);
    // Its machine may have moved without a word to the host.
    this.touch();
  }

  #gather(message: Buffer): void {
    if (this.closed.aborted) return;
    this.#cost += costOf(message);
    if (this.#cost > MOST_STEP) {
      const error = new Error(
        `It emitted or wrote over ${inMib(MOST_STEP)} without yielding. Look for an endless loop, or do less at once.`,
      );
      this.fail(error);
      throw error;
    }
    this.#step.push(message);
    this.touch();
  }

  #endStep(): void {
    const { slots } = this.#data;
    for (const listener of this.#beforeStep) listener();
    this.#checkMemory();
    const [step, cost] = [this.#step, this.#cost];
    this.#step = [];
    this.#cost = 0;
    this.#isScheduled = false;
    if (step.length === 0 || this.closed.aborted) return;
    this.#waitWhile(SLOT.outbound, (waiting) => waiting > MOST_OUTBOUND);
    Atomics.add(slots, SLOT.outbound, cost);
    this.post({ step });
    Atomics.store(slots, SLOT.inEvent, 0);
  }

  #waitWhile(slot: number, holds: (value: number) => boolean): void {
    const { slots } = this.#data;
    const since = performance.now();
    for (let value = Atomics.load(slots, slot); holds(value); value = Atomics.load(slots, slot)) {
      Atomics.wait(slots, slot, value);
    }
    const waited = performance.now() - since;
    if (waited > PROMPT_MS) Atomics.add(slots, SLOT.excused, Math.round(waited));
  }
}

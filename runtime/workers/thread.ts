import { createRequire } from "node:module";
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import type { Log } from "../../actors/kit/host.ts";
import { defaults } from "../../drivers/epc/decode.ts";
import { ReadpointError, systemCodeOf } from "../../drivers/errors.ts";
import { errorOf, Peer, type Services } from "./peer.ts";
import { costOf, inMib, MIB, outOfMemory, PATIENCE, type Packet, SLOT, type WorkerData } from "./protocol.ts";
import { watch } from "./watchdog.ts";

const MOST_INBOUND = 32 * MIB;
/** A worker that was told to stop ends by itself. One that has not after this long is terminated. */
const GRACE_MS = 2000;
/** V8's default of 48 would be most of a small module's memory. */
const YOUNG_MIB = 6;
/**
 * V8's own limit must stay out of reach. An array or a Map that grows past it by more than 16 MiB at once aborts
 * the whole process. So the worker checks its heap whenever it yields, and the watchdog while it does not.
 */
const HEADROOM_MIB = 1024;

export interface ThreadOptions {
  role: WorkerData["role"];
  heap: number;
  log?: Log;
  /** Called at most once, and not after `stop`. All that the worker sent before has been applied. */
  onDeath(error: Error, wasInEvent: boolean): void;
}

function startWorker(workerData: WorkerData): Worker {
  const options = {
    workerData,
    transferList: [workerData.port, workerData.answers],
    resourceLimits: {
      maxOldGenerationSizeMb: (2 * workerData.heap) / MIB + HEADROOM_MIB,
      maxYoungGenerationSizeMb: YOUNG_MIB,
    },
    execArgv: [],
  };
  if (!import.meta.url.endsWith(".ts")) return new Worker(new URL("worker.js", import.meta.url), options);
  // Run from source. A worker does not inherit tsx.
  const { resolve } = createRequire(import.meta.url);
  const files = ["tsx/cjs", "./inside/worker.ts"].map((name) => JSON.stringify(resolve(name)));
  const boot = files.map((file) => `require(${file});`).join("");
  return new Worker(boot, { ...options, eval: true });
}

/** A worker as the main thread sees it: limited, watched, and sure to be terminated. */
export class Thread<Far extends Services<Far>> {
  readonly peer = new Peer<Far>((message) => this.#post(message));
  readonly #slots = new Int32Array(new SharedArrayBuffer(4 * Object.keys(SLOT).length));
  readonly #options: ThreadOptions;
  readonly #worker: Worker;
  readonly #port: MessagePort;
  readonly #answers: MessagePort;
  #isOver = false;

  constructor(options: ThreadOptions) {
    const { role, heap } = options;
    const [calls, answers, slots] = [new MessageChannel(), new MessageChannel(), this.#slots];
    this.#options = options;
    this.#port = calls.port1;
    this.#answers = answers.port1;
    Atomics.store(slots, SLOT.patience, PATIENCE.booting);
    const { prefixes } = defaults;
    this.#worker = startWorker({ role, heap, slots, prefixes, port: calls.port2, answers: answers.port2 });
    const stopWatching = watch(this.#worker, slots, heap, (error) => this.#die(error));
    this.#worker.on("exit", stopWatching);
    this.#port.on("message", (packet: Packet) => this.#take(packet));
    this.#worker.on("exit", (code) => this.#die(new Error(`It called process.exit(${code}).`)));
    this.#worker.on("error", (error) =>
      this.#die(systemCodeOf(error) === "ERR_WORKER_OUT_OF_MEMORY" ? outOfMemory("heap", heap) : error),
    );
  }

  /** Closing its port tells the worker to clean up and end. */
  stop(reason: Error = new ReadpointError("unavailable", "The actor stopped before it answered.")): void {
    if (this.#isOver) return;
    this.#isOver = true;
    this.peer.close(reason);
    this.#port.close();
    this.#answers.close();
    const timer = setTimeout(() => this.#worker.terminate(), GRACE_MS).unref();
    this.#worker.once("exit", () => clearTimeout(timer));
  }

  #post(message: Buffer): void {
    const waiting = Atomics.add(this.#slots, SLOT.inbound, costOf(message));
    if (waiting <= MOST_INBOUND) this.#port.postMessage(message);
    else this.#fail(new Error(`It fell ${inMib(MOST_INBOUND)} behind its links and subscriptions.`));
  }

  #take(packet: Packet): void {
    if (this.#isOver) return;
    try {
      if ("step" in packet) this.#apply(packet.step);
      else if ("question" in packet) this.#answer(packet.question);
      else if ("failure" in packet) this.#fail(errorOf(packet.failure));
      else this.#options.log?.[packet.level](packet.line, packet.fields && JSON.parse(packet.fields));
    } catch (error) {
      this.#fail(error instanceof Error ? error : new Error(String(error)));
    }
  }

  #apply(step: Uint8Array[]): void {
    let cost = 0;
    for (const message of step) {
      if (this.#isOver) return;
      cost += costOf(message);
      this.peer.receive(message);
    }
    // Not at once: Node would go on reading from a port that never runs dry.
    setImmediate(() => {
      Atomics.sub(this.#slots, SLOT.outbound, cost);
      Atomics.notify(this.#slots, SLOT.outbound);
    });
  }

  #answer(question: Uint8Array): void {
    this.#answers.postMessage(this.peer.answer(question));
    Atomics.store(this.#slots, SLOT.answered, 1);
    Atomics.notify(this.#slots, SLOT.answered);
  }

  /** For a worker that could not say why it ended, and so may have sent more than was read. */
  #die(error: Error): void {
    void this.#worker.terminate();
    while (!this.#isOver) {
      const next = receiveMessageOnPort(this.#port);
      if (next) this.#take(next.message);
      else this.#fail(error);
    }
  }

  #fail(error: Error): void {
    if (this.#isOver) return;
    this.stop(error);
    this.#options.onDeath(error, Atomics.load(this.#slots, SLOT.inEvent) === 1);
  }
}

import { readFileSync } from "node:fs";
import { setTimeout as pause } from "node:timers/promises";
import type { Log } from "../../../actors/kit/host.ts";
import { ReadpointError } from "../../../drivers/errors.ts";
import { inputLines } from "../input-lines.ts";
import type { Script } from "./script.ts";
import type { Order, Stage } from "./stage.ts";

/** Gives a stage its orders, one at a time. An order that fails is logged, and the shim goes on. */
export class Director {
  readonly #stage: Stage;
  readonly #log: Log;
  readonly #ending = new AbortController();
  #turns = Promise.resolve();

  constructor(stage: Stage, log: Log) {
    this.#stage = stage;
    this.#log = log;
  }

  /** Fires when it is stopped. */
  get signal(): AbortSignal {
    return this.#ending.signal;
  }

  async play({ steps, loop }: Script): Promise<void> {
    const { signal } = this.#ending;
    for (let start = performance.now(); !signal.aborted; start += loop ?? 0) {
      for (const { at, order } of steps) {
        await pause(Math.max(start + at - performance.now(), 0), undefined, { signal }).catch(() => {});
        await this.#carryOut(order);
      }
      if (loop === undefined || steps.length === 0) return;
    }
  }

  /** The end of the input does not end the shim, which may run as a service. */
  async obeyInput(): Promise<void> {
    if (isBackgroundJob()) return;
    for await (const line of inputLines(process.stdin)) {
      if (/^\s*(#|$)/.test(line)) continue;
      await this.#carryOut(async () => {
        if (/^\s*(help|\?)\s*$/i.test(line)) return this.#log.info(this.#stage.help);
        await this.#stage.parse(line)();
        this.#log.info(`Done: ${line.trim()}`);
      });
    }
  }

  stop(): Promise<void> {
    this.#ending.abort();
    return this.#turns;
  }

  #carryOut(order: Order): Promise<void> {
    this.#turns = this.#turns.then(async () => {
      try {
        if (!this.#ending.signal.aborted) await order();
      } catch (error) {
        if (!(error instanceof ReadpointError)) throw error;
        this.#log.warn(error.message);
      }
    });
    return this.#turns;
  }
}

/** A shell suspends a job that was started with & as soon as it reads the terminal. */
function isBackgroundJob(): boolean {
  if (!process.stdin.isTTY || process.platform !== "linux") return false;
  const fields = readFileSync("/proc/self/stat", "latin1")
    .replace(/^.*\) /s, "")
    .split(" ");
  const [, , group, , , foregroundGroup] = fields;
  return foregroundGroup !== "-1" && group !== foregroundGroup;
}

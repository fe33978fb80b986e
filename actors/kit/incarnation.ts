import { AsyncLocalStorage } from "node:async_hooks";
import {
  type AnyActor,
  type AnyEventObject,
  type AnyStateMachine,
  createActor,
  type StateValue,
} from "xstate";
import type { Cancel, Clock } from "../../drivers/clock.ts";
import type { Logic } from "./define-actor.ts";

/** `normal`: the machine reached a final state. `shutdown`: it was told to stop, or gave up as a supervisor. */
export type Exit = { reason: "normal" | "shutdown" } | { reason: "crash"; error: unknown };

/** XState sets no limit, so an eventless loop would hang the process. */
const MOST_MICROSTEPS = 10_000;

const current = new AsyncLocalStorage<Incarnation>();

/** One run of one machine. XState skips cleanup after a crash, so all that the run opens is owned here. */
export class Incarnation {
  /** Whose work is running now, even in a timer or promise that it set up without the host. */
  static current(): Incarnation | undefined {
    return current.getStore();
  }

  /** Its timers are guarded, and end with the incarnation. */
  readonly clock: Clock;
  readonly exited: Promise<Exit>;
  readonly #abort = new AbortController();
  readonly #owned = new Set<Cancel>();
  readonly #exitListeners: ((exit: Exit) => void)[] = [];
  #actor: AnyActor | undefined;
  #exit: Exit | undefined;

  constructor(clock: Clock) {
    this.exited = new Promise((resolve) => this.onExit(resolve));
    this.clock = {
      now: () => clock.now(),
      wall: () => clock.wall(),
      after: (ms, callback) => {
        const fire = this.guard(() => {
          cancel();
          return callback();
        });
        const cancel = this.own(clock.after(ms, fire));
        return cancel;
      },
    };
  }

  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  /** Undefined while it lives. */
  get exit(): Exit | undefined {
    return this.#exit;
  }

  get state(): string {
    const value: StateValue | undefined = this.#actor?.getSnapshot().value;
    return (value && stateName(value)) || "running";
  }

  /** The machine that runs, which for a statechart is built from its settings. */
  get machine(): AnyStateMachine | undefined {
    return this.#actor?.getSnapshot().machine;
  }

  get context(): unknown {
    return this.#actor?.getSnapshot().context;
  }

  onExit(listener: (exit: Exit) => void): void {
    this.#exitListeners.push(listener);
  }

  /** Never throws: a machine that fails to start has exited by the time this returns. */
  start(source: Logic, input: unknown): void {
    this.#attempt(() => {
      const logic = typeof source === "function" ? source(input as never) : source;
      logic.options = { maxIterations: Math.min(logic.options?.maxIterations ?? Infinity, MOST_MICROSTEPS) };
      const clock = {
        setTimeout: (callback: () => void, ms: number) => this.clock.after(ms, callback),
        clearTimeout: (cancel: Cancel) => cancel(),
      };
      this.#actor = createActor(logic, { input, clock });
      this.#actor.subscribe({
        error: (error) => this.crash(error),
        complete: () => this.#end({ reason: "normal" }),
      });
      this.#actor.start();
    });
  }

  send(event: AnyEventObject): void {
    this.#attempt(() => this.#actor?.send(event));
  }

  guard<Args extends unknown[]>(callback: (...args: Args) => unknown): (...args: Args) => void {
    return (...args) => this.#attempt(() => callback(...args));
  }

  /** Runs `release` when the incarnation ends, or sooner if the result is called. */
  own(release: Cancel): Cancel {
    const releaseOnce = (): void => {
      if (this.#owned.delete(releaseOnce)) release();
    };
    this.#owned.add(releaseOnce);
    if (this.#exit) releaseOnce();
    return releaseOnce;
  }

  /** Lets a machine that handles `drain` finish, for at most `deadline` ms. False if it was cut short. */
  async drain(deadline: number): Promise<boolean> {
    let inTime = true;
    const snapshot = this.#actor?.getSnapshot();
    if (this.#exit || !snapshot?.machine.events.includes("drain")) {
      this.kill();
    } else {
      const cutShort = (): void => {
        inTime = false;
        this.kill();
      };
      if (deadline !== Infinity) this.clock.after(deadline, cutShort);
      this.send({ type: "drain" });
    }
    await this.exited;
    return inTime;
  }

  kill(): void {
    this.#end({ reason: "shutdown" });
  }

  crash(error: unknown): void {
    this.#end({ reason: "crash", error });
  }

  #attempt(work: () => unknown): void {
    if (this.#exit) return;
    try {
      const result = current.run(this, work);
      if (result instanceof Promise) result.catch((error) => this.crash(error));
    } catch (error) {
      this.crash(error);
    }
  }

  #end(exit: Exit): void {
    if (this.#exit) return;
    this.#exit = exit;
    current.run(this, () => {
      const cleanups = [() => this.#abort.abort(), () => this.#actor?.stop(), ...this.#owned];
      for (const cleanup of cleanups) {
        try {
          cleanup();
        } catch (error) {
          // One failed cleanup must not keep the other ports open.
          if (this.#exit?.reason !== "crash") this.#exit = { reason: "crash", error };
        }
      }
    });
    for (const listener of this.#exitListeners.splice(0)) listener(this.#exit);
  }
}

export function stateName(value: StateValue): string {
  if (typeof value === "string") return value;
  return Object.entries(value)
    .map(([key, inner = {}]) => [key, stateName(inner)].filter(Boolean).join("."))
    .join(",");
}

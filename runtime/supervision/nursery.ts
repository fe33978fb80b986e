import type { Spawn } from "../../actors/kit/host.ts";
import type { Incarnation } from "../../actors/kit/incarnation.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import type { Cell } from "./cell.ts";
import type { Runtime } from "./runtime.ts";
import { supervisor, worker } from "./spec.ts";

interface Child {
  cell: Cell;
  guardian: Incarnation;
}

/**
 * The actors that one incarnation has spawned. Each has a supervisor of its own, so that one that is slow
 * to drain holds up no other's start or stop, and many that fail together spend no common restart budget.
 */
export class Nursery {
  readonly #runtime: Runtime;
  readonly #parent: Cell;
  readonly #life: Incarnation;
  readonly #children = new Map<string, Child>();

  constructor(runtime: Runtime, parent: Cell, life: Incarnation) {
    this.#runtime = runtime;
    this.#parent = parent;
    this.#life = life;
    life.own(() => this.#killAll());
  }

  spawn<Settings>(child: Spawn<Settings>): void {
    if (this.#life.exit) return;
    const spec = worker({ ...child, from: child.from ?? [] });
    const cell = this.#runtime.register(spec, this.#parent);
    const guardian = this.#runtime.incarnate();
    this.#children.set(spec.name, { cell, guardian });
    const flags = supervisor({ name: this.#parent.name, children: [] });
    this.#runtime.supervise(guardian, flags, false, (reason) => this.#life.crash(new Error(reason)));
    guardian.send({ type: "add", child: spec });
  }

  async despawn(name: string): Promise<void> {
    const child = this.#children.get(name);
    if (!child) throw new ReadpointError("not-found", `${this.#parent.name} has not spawned ${quote(name)}.`);
    await stop(child);
    // The name, and so the stored state, may be a new child's by now.
    if (this.#life.exit || this.#children.get(name) !== child) return;
    this.#children.delete(name);
    this.#runtime.forget(child.cell);
  }

  /** Undefined when there is nothing to wait for. */
  drain(): Promise<unknown> | undefined {
    return this.#children.size > 0 ? Promise.all([...this.#children.values()].map(stop)) : undefined;
  }

  #killAll(): void {
    for (const { cell, guardian } of [...this.#children.values()].reverse()) {
      guardian.kill();
      this.#runtime.wiring.remove(cell);
    }
  }
}

/** A second `drain` would cut the first one short. */
function stop({ guardian }: Child): Promise<unknown> {
  return guardian.state === "draining" ? guardian.exited : guardian.drain(Infinity);
}

import type { Spawn } from "../../actors/kit/host.ts";
import type { Incarnation } from "../../actors/kit/incarnation.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import type { Cell } from "./cell.ts";
import type { Runtime } from "./runtime.ts";
import { supervisor, worker } from "./spec.ts";

/** The actors that one incarnation has spawned, under a supervisor that is made for the first of them. */
export class Nursery {
  readonly #runtime: Runtime;
  readonly #parent: Cell;
  readonly #life: Incarnation;
  readonly #children = new Map<string, Cell>();
  #supervisor: Incarnation | undefined;

  constructor(runtime: Runtime, parent: Cell, life: Incarnation) {
    this.#runtime = runtime;
    this.#parent = parent;
    this.#life = life;
  }

  spawn<Settings>(child: Spawn<Settings>): void {
    if (this.#life.exit) return;
    const spec = worker({ ...child, from: child.from ?? [] });
    this.#children.set(spec.name, this.#runtime.register(spec, this.#parent));
    this.#supervisor ??= this.#startSupervisor();
    this.#supervisor.send({ type: "add", child: spec });
  }

  async despawn(name: string): Promise<void> {
    const cell = this.#children.get(name);
    if (!cell) throw new ReadpointError("not-found", `${this.#parent.name} has not spawned ${quote(name)}.`);
    this.#supervisor?.send({ type: "remove", name });
    await cell.life?.exited;
    this.#children.delete(name);
    this.#runtime.forget(cell);
  }

  /** Undefined when there is nothing to wait for. */
  drain(): Promise<unknown> | undefined {
    return this.#supervisor?.drain(Infinity);
  }

  #startSupervisor(): Incarnation {
    const life = this.#runtime.incarnate();
    const spec = supervisor({ name: this.#parent.name, children: [] });
    this.#life.own(() => {
      life.kill();
      for (const cell of this.#children.values()) this.#runtime.wiring.remove(cell);
    });
    this.#runtime.supervise(life, spec, false, (reason) => this.#life.crash(new Error(reason)));
    return life;
  }
}

import type { WireEvent } from "../../actors/kit/events.ts";
import type { ActorStatus } from "../../actors/kit/host.ts";
import { type Exit, Incarnation } from "../../actors/kit/incarnation.ts";
import { messageOf, quote, ReadpointError } from "../../drivers/errors.ts";
import { labelled } from "../log.ts";
import { Cell } from "./cell.ts";
import { createHost, type World } from "./host.ts";
import { isIrreplaceable } from "./mailbox.ts";
import { Nursery } from "./nursery.ts";
import type { Running, Slot } from "./roster.ts";
import type { ChildSpec, SupervisorSpec, WorkerSpec } from "./spec.ts";
import { type SupervisorInput, supervisorMachine } from "./supervisor.ts";
import { Wiring } from "./wiring.ts";

const MOST_SET_ASIDE = 100;

/** Turns specs into running, wired and supervised actors. */
export class Runtime {
  readonly wiring = new Wiring((cell, event) => this.#setAside(cell, event));
  readonly #world: World;
  readonly #roots: Running[] = [];
  #closing = false;

  constructor(world: World) {
    this.#world = world;
  }

  /** Starts trees that do not depend on each other's survival. */
  start(roots: readonly SupervisorSpec[]): void {
    for (const root of roots) this.register(root, undefined);
    for (const root of roots) this.#roots.push(this.#launch({ spec: root, next: undefined }, () => {}));
  }

  /** Drains the readers first, so that their last reads pass through the tree; then all else, in reverse. */
  async stop(): Promise<void> {
    this.#closing = true;
    const readers = [...this.wiring.cells.values()].filter(
      ({ spec }) => spec.role === "worker" && spec.definition.kind === "reader",
    );
    await Promise.all(readers.map((cell) => this.#drain(cell)));
    for (const root of this.#roots.toReversed()) await root.stop();
  }

  actors(): ActorStatus[] {
    return [...this.wiring.cells.values()].map((cell) => cell.status());
  }

  /** Gives a spec, and all below it, a cell and so a mailbox. */
  register(spec: ChildSpec, parent: Cell | undefined): Cell {
    if (this.wiring.cells.has(spec.name)) {
      throw new ReadpointError("conflict", `An actor is already named ${quote(spec.name)}.`);
    }
    const { log, store } = this.#world;
    const cell = new Cell(spec, parent, labelled(log, spec.name), store.table(spec.name, "_mailbox"));
    this.wiring.add(cell);
    if (spec.role === "supervisor") for (const child of spec.children) this.register(child, cell);
    return cell;
  }

  /** Removes a stopped actor with all that it stored. */
  forget(cell: Cell): void {
    this.wiring.remove(cell);
    this.#world.store.forget(cell.name);
  }

  incarnate(): Incarnation {
    return new Incarnation(this.#world.clock);
  }

  supervise(life: Incarnation, spec: SupervisorSpec, isRoot: boolean, onGiveUp: (why: string) => void): void {
    const input: SupervisorInput = {
      spec,
      isRoot,
      life,
      launch: (slot, onExit) => this.#launch(slot, onExit),
      onGiveUp: () => onGiveUp(`More than ${spec.intensity} restarts within ${spec.period} ms.`),
    };
    life.start(supervisorMachine, input);
  }

  #launch(slot: Pick<Slot, "spec" | "next">, onExit: (exit: Exit) => void): Running {
    const { spec } = slot;
    const cell = this.wiring.cells.get(spec.name);
    if (!cell) throw new Error(`${spec.name} was never registered.`);
    const life = this.incarnate();
    cell.begin(life);
    cell.isAwaited = () => slot.next !== undefined;
    life.onExit((exit) => {
      this.#noteExit(cell, exit);
      if (!this.#closing) onExit(exit);
    });

    let nursery: Nursery | undefined;
    if (spec.role === "worker") nursery = this.#startWorker(cell, spec, life);
    else this.supervise(life, spec, cell.parent === undefined, (reason) => this.#noteCrash(cell, reason));
    return {
      stop: async () => {
        await nursery?.drain();
        if (!life.exit) await this.#drain(cell);
      },
      kill: () => life.kill(),
    };
  }

  #startWorker(cell: Cell, spec: WorkerSpec, life: Incarnation): Nursery {
    const nursery = new Nursery(this, cell, life);
    const host = createHost(this.#world, this.wiring, cell, life, nursery);
    life.start(spec.definition.logic, { settings: spec.settings, host });
    this.wiring.wake(cell);
    return nursery;
  }

  async #drain(cell: Cell): Promise<void> {
    const { life, spec } = cell;
    if (!life) return;
    // Mail that arrives from here on waits for the next incarnation.
    const alreadyDraining = !cell.receptive;
    cell.receptive = false;
    const deadline = spec.role === "worker" ? spec.shutdown : Infinity;
    if (alreadyDraining) await life.exited;
    else if (!(await life.drain(deadline))) cell.log.warn(`It had not drained after ${deadline} ms.`);
  }

  #noteExit(cell: Cell, exit: Exit): void {
    cell.end();
    if (cell.listensTo) {
      cell.listensTo = undefined;
      this.wiring.rewire();
    }
    if (exit.reason === "crash") {
      this.#noteCrash(
        cell,
        messageOf(exit.error),
        exit.error instanceof Error ? exit.error.stack : undefined,
      );
    }
  }

  #noteCrash(cell: Cell, reason: string, stack?: string): void {
    cell.lastCrash = { time: new Date(this.#world.clock.wall()).toISOString(), reason };
    cell.count("crashes");
    cell.log.error(`Crashed: ${reason}`, { stack });
  }

  #setAside(cell: Cell, event: WireEvent): void {
    cell.count("eventsSetAside");
    if (!isIrreplaceable(event)) return;
    const table = this.#world.store.table<WireEvent>(cell.name, "_set-aside");
    const keys = table.entries().map(([key]) => key);
    for (const key of keys.slice(0, 1 - MOST_SET_ASIDE)) table.delete(key);
    table.set(String(Number(keys.at(-1) ?? 0) + 1).padStart(15, "0"), event);
  }
}

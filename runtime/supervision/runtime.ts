import type { ActorStatus } from "../../actors/kit/host.ts";
import { Incarnation } from "../../actors/kit/incarnation.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { labelled } from "../log.ts";
import { type Bond, Cell, type Handover } from "./cell.ts";
import { Crashes } from "./crashes.ts";
import { inputFrom } from "./handover.ts";
import { createHost, type World } from "./host.ts";
import { Nursery } from "./nursery.ts";
import type { Running } from "./roster.ts";
import type { ChildSpec, RemoteInput, SupervisorSpec, WorkerSpec } from "./spec.ts";
import { type SupervisorInput, supervisorMachine } from "./supervisor.ts";
import { isRemote, Wiring } from "./wiring.ts";

const MAIL_POLL_MS = 5;

/** Turns specs into running, wired and supervised actors. */
export class Runtime {
  readonly world: World;
  readonly wiring = new Wiring();
  readonly crashes: Crashes;
  readonly #roots: Cell[] = [];
  #closing = false;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(world: World) {
    this.world = world;
    this.crashes = new Crashes(world);
  }

  /** Starts trees that do not depend on each other's survival. */
  start(roots: readonly SupervisorSpec[], handovers?: ReadonlyMap<string, Handover | undefined>): void {
    const cells = roots.map((root) => this.register(root, undefined));
    for (const cell of this.wiring.cells.values()) cell.handover ??= handovers?.get(cell.name);
    this.#roots.push(...cells);
    for (const cell of cells) this.launchRoot(cell);
  }

  /** Drains the readers first, so that their last reads pass through the tree; then all else, in reverse. */
  stop(): Promise<void> {
    return this.inTurn(async () => {
      this.#closing = true;
      const cells = [...this.wiring.cells.values()];
      const readers = cells.filter(({ spec }) => spec.role === "worker" && spec.definition.kind === "reader");
      await Promise.all(readers.map((cell) => this.drain(cell)));
      for (const cell of cells) await this.catchUp(cell);
      for (const root of this.#roots.toReversed()) await this.drain(root);
    });
  }

  /** Changes to the tree happen one at a time, and none after a stop. */
  inTurn<Result>(change: () => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(() => {
      if (this.#closing) throw new ReadpointError("unavailable", `${this.world.id} is stopping.`);
      return change();
    });
    this.#turn = result.catch(() => {});
    return result;
  }

  actors(): ActorStatus[] {
    return [...this.wiring.cells.values()].map((cell) => cell.status());
  }

  /** Gives a spec, and all below it, a cell and so a mailbox. */
  register(spec: ChildSpec, parent: Cell | undefined): Cell {
    if (this.wiring.cells.has(spec.name)) {
      throw new ReadpointError("conflict", `An actor is already named ${quote(spec.name)}.`);
    }
    const cell = this.newCell(spec, parent);
    this.wiring.add(cell);
    if (spec.role === "supervisor") for (const child of spec.children) this.register(child, cell);
    return cell;
  }

  newCell(spec: ChildSpec, parent: Cell | undefined): Cell {
    const { log, store } = this.world;
    return new Cell(spec, parent, labelled(log, spec.name), store.table(spec.name, "_mailbox"));
  }

  /** Removes a stopped actor with all that it stored. */
  forget(cell: Cell): void {
    this.wiring.remove(cell);
    this.world.store.forget(cell.name);
  }

  incarnate(): Incarnation {
    return new Incarnation(this.world.clock);
  }

  supervise(life: Incarnation, spec: SupervisorSpec, isRoot: boolean, onGiveUp: (why: string) => void): void {
    const input: SupervisorInput = {
      spec,
      isRoot,
      life,
      launch: (slot, onExit) =>
        this.#launch(slot.spec.name, { onExit, isAwaited: () => slot.next !== undefined }),
      onGiveUp: () => onGiveUp(`More than ${spec.intensity} restarts within ${spec.period} ms.`),
    };
    life.start(supervisorMachine, input);
  }

  launchRoot(root: Cell): void {
    this.#launch(root.name, { onExit: () => {}, isAwaited: () => false });
  }

  /** Lets an actor finish up, within its deadline. Mail that arrives meanwhile waits for the next incarnation. */
  async drain(cell: Cell): Promise<void> {
    const { life, spec } = cell;
    if (!life) return;
    const alreadyDraining = !cell.receptive;
    if (!alreadyDraining && cell.nursery) await cell.nursery.drain();
    if (alreadyDraining || cell.life !== life || !cell.receptive) {
      await life.exited;
      return;
    }
    cell.receptive = false;
    const deadline = spec.role === "worker" ? spec.shutdown : Infinity;
    if (!(await life.drain(deadline))) cell.log.warn(`It had not drained after ${deadline} ms.`);
  }

  /** Waits, within its deadline, until an actor has dealt with its mail. Only a remote one lags behind. */
  async catchUp(cell: Cell): Promise<void> {
    const { clock } = this.world;
    const deadline = clock.now() + (cell.spec.role === "worker" ? cell.spec.shutdown : 0);
    while (cell.receptive && cell.opened && clock.now() < deadline) {
      await new Promise<void>((resolve) => clock.after(MAIL_POLL_MS, resolve));
    }
  }

  /** Starts an actor for a supervisor, or adopts it if it runs already. */
  #launch(name: string, bond: Bond): Running {
    const cell = this.wiring.cells.get(name);
    if (!cell) throw new Error(`${name} was never registered.`);
    cell.bond = bond;
    if (!cell.life && !cell.rest) this.#begin(cell);
    return {
      stop: async () => (cell.bond === bond ? this.drain(cell) : undefined),
      kill: () => (cell.bond === bond ? cell.life?.kill() : undefined),
    };
  }

  #begin(cell: Cell): void {
    const life = this.incarnate();
    cell.begin(life);
    life.onExit((exit) => {
      if (exit.reason === "crash") this.crashes.report(cell, exit.error);
      else if (exit.reason === "normal") this.wiring.handled(cell);
      cell.end();
      if (cell.listensTo) {
        cell.listensTo = undefined;
        this.wiring.rewire();
      }
      if (!this.#closing) cell.bond?.onExit(exit);
    });
    const { spec } = cell;
    if (spec.role === "worker") this.#startWorker(cell, spec, life);
    else this.supervise(life, spec, cell.parent === undefined, (why) => this.crashes.report(cell, why));
  }

  #startWorker(cell: Cell, spec: WorkerSpec, life: Incarnation): void {
    const { handover } = cell;
    cell.handover = undefined;
    cell.nursery = new Nursery(this, cell, life);
    const host = createHost(this.world, this.wiring, cell, life, cell.nursery);
    const remote: Pick<RemoteInput, "handled" | "spare" | "moved"> = {
      handled: life.guard(() => {
        this.wiring.handled(cell);
        this.wiring.wake(cell);
      }),
      spare: life.guard(() => {
        cell.opened = undefined;
      }),
      moved: life.guard((state) => {
        cell.farState = state;
      }),
    };
    life.guard(() => {
      life.start(spec.definition.logic, {
        settings: spec.settings,
        host,
        ...(isRemote(cell) && remote),
        ...inputFrom(handover, spec),
      });
    })();
    this.wiring.wake(cell);
  }
}

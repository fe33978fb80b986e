import type { Cell } from "../supervision/cell.ts";
import type { Changes } from "../supervision/changes.ts";
import type { CrashReport } from "../supervision/crashes.ts";
import type { Letter } from "../supervision/mailbox.ts";
import type { Runtime } from "../supervision/runtime.ts";
import { ROOT } from "../supervision/spec.ts";

/** A reason not to keep a revision yet. Unless it is `final`, it may pass by itself. */
export interface Doubt {
  reason: string;
  final?: boolean;
}

const CONNECTING = /^(connecting|configuring|waiting)\b/;

/** Judges a revision by the actors that it touches. Make it before the swap, to see how they were. */
export class Probation {
  readonly #runtime: Runtime;
  readonly #changes: Changes;
  /** Changed actors that were in touch with their device or receiver. */
  readonly #working: string[];
  readonly #hadBroker: boolean;
  #lastLetters: Map<Cell, Letter | undefined> | undefined;

  constructor(runtime: Runtime, changes: Changes) {
    this.#runtime = runtime;
    this.#changes = changes;
    this.#working = this.#cells(changes.changed)
      .filter((cell) => hasFarEnd(cell) && cell.life && !cell.status().fault && !isConnecting(cell))
      .map(({ name }) => name);
    this.#hadBroker = runtime.world.mqtt?.connected ?? false;
  }

  /** Why this crash ends the probation, if it does. */
  blame({ actor, reason }: CrashReport): string | undefined {
    const suspects = this.#suspects();
    const [cell] = this.#cells([actor]);
    const line = lineOf(cell);
    if (cell?.spec.role === "supervisor") {
      return line.at(-1)?.name === ROOT ? `The supervisor ${actor} gave up: ${reason}` : undefined;
    }
    // An actor answers for those that it has spawned.
    const isSuspect = line.some((each) => each.spec.role === "worker" && suspects.has(each));
    return isSuspect ? `${actor} crashed: ${reason}` : undefined;
  }

  /** Asked once the time is up, and again until nothing is in doubt. */
  doubt(): Doubt | undefined {
    for (const cell of this.#cells(this.#working).filter(({ rest }) => !rest)) {
      const { fault } = cell.status();
      if (fault) return { reason: `${cell.name} worked before, and now fails: ${fault}`, final: true };
      if (isConnecting(cell)) return { reason: `${cell.name} was reading, and has not connected again.` };
    }
    // A module in an endless loop may not have been found out yet.
    this.#lastLetters ??= new Map([...this.#suspects()].map((cell) => [cell, cell.opened]));
    for (const [cell, letter] of this.#lastLetters) {
      if (letter && cell.opened === letter) return { reason: `${cell.name} is stuck on an event.` };
      if (cell.life && cell.state === "starting") return { reason: `${cell.name} has not started.` };
    }
    if (this.#hadBroker && !this.#runtime.world.mqtt?.connected) {
      return { reason: "The gateway lost its broker, so nobody could have undone the revision." };
    }
    return undefined;
  }

  /** What is wrong with new and changed actors, though no reason to roll back. */
  faults(): string[] {
    return this.#cells([...this.#changes.added, ...this.#changes.changed]).flatMap((cell) => {
      const { fault } = cell.status();
      return fault ? [`${cell.name}: ${fault}`] : [];
    });
  }

  #suspects(): Set<Cell> {
    const { added, changed, rewired } = this.#changes;
    const touched = this.#cells([...added, ...changed, ...rewired]);
    return new Set(touched.flatMap((cell) => [cell, ...this.#runtime.wiring.below(cell)]));
  }

  #cells(names: readonly string[]): Cell[] {
    return names.flatMap((name) => this.#runtime.wiring.cells.get(name) ?? []);
  }
}

/** An actor and all above it. */
function lineOf(cell: Cell | undefined): Cell[] {
  return cell ? [cell, ...lineOf(cell.parent)] : [];
}

function hasFarEnd({ spec }: Cell): boolean {
  return spec.role === "worker" && ["reader", "printer", "connector"].includes(spec.definition.kind);
}

function isConnecting({ spec, state }: Cell): boolean {
  // A module's states are its own, and may mean anything.
  return spec.role === "worker" && spec.type.startsWith("reader.") && CONNECTING.test(state);
}

// Replaces a running tree. Supervisors hold no state worth keeping, so all are made anew and adopt the
// workers that run on. That way only the workers that differ are touched, wherever they move in the tree.
import { countReads, type WireEvent } from "../../actors/kit/events.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import type { Cell, Handover } from "./cell.ts";
import { type Changes, changesBetween, isSuccessor } from "./changes.ts";
import { handoverOf } from "./handover.ts";
import type { Runtime } from "./runtime.ts";
import { type ChildSpec, flatten, ROOT, type SupervisorSpec } from "./spec.ts";

export interface SwapOptions {
  /** Marks the new and changed actors, until `endProbation` or the next swap. */
  probation?: boolean;
  /** State to start these actors with, in place of what their predecessors hand over; `undefined` for none. */
  restore?: ReadonlyMap<string, Handover | undefined>;
  /** Runs once the old actors have drained and before the new ones start: all that it writes is in one commit. */
  between?(swap: Swap): void;
}

export interface Swap extends Changes {
  /** What each changed or removed actor handed over. */
  handovers: Map<string, Handover | undefined>;
}

/**
 * Resolves once the new tree has been started. An actor that fails to start or to migrate crashes like any
 * other. What removed actors stored is kept, for a rollback.
 */
export function swap(runtime: Runtime, next: SupervisorSpec, options: SwapOptions = {}): Promise<Swap> {
  return runtime.inTurn(async () => {
    const before = treeOf(runtime);
    const changes = changesBetween(before, next);
    const taken = changes.added.find((name) => runtime.wiring.cells.has(name));
    if (taken) throw new ReadpointError("conflict", `An actor is already named ${quote(taken)}.`);

    const { clock, log } = runtime.world;
    const began = clock.now();
    const handovers = await dismiss(runtime, [...changes.changed, ...changes.removed], changes.removed);
    const result = { ...changes, handovers };
    try {
      options.between?.(result);
    } catch (error) {
      install(runtime, before, handovers);
      throw error;
    }
    const state = new Map(handovers);
    for (const spec of flatten(next)) {
      const former = runtime.wiring.cells.get(spec.name)?.spec;
      if (former && state.has(spec.name) && !isSuccessor(former, spec)) state.set(spec.name, undefined);
    }
    endProbation(runtime);
    const onProbation = options.probation ? [...changes.added, ...changes.changed] : [];
    install(runtime, next, new Map([...state, ...(options.restore ?? [])]), onProbation);
    log.info("The actors were swapped.", { pauseMs: Number((clock.now() - began).toFixed(1)) });
    return result;
  });
}

export function endProbation(runtime: Runtime): void {
  for (const cell of runtime.wiring.cells.values()) cell.onProbation = false;
}

/** Drains an actor of the tree, or all below a supervisor, and starts it again with its state unless `paused`. */
export function cycle(runtime: Runtime, name: string, { paused }: { paused: boolean }): Promise<void> {
  return runtime.inTurn(async () => {
    const tree = treeOf(runtime);
    const top = flatten(tree).find((spec) => spec.name === name);
    if (!top) throw new ReadpointError("not-found", `The tree has no actor named ${quote(name)}.`);
    const names = flatten(top).flatMap((spec) => (spec.role === "worker" ? [spec.name] : []));
    const handovers = await dismiss(runtime, names, []);
    for (const cell of cellsOf(runtime, names)) cell.rest = paused ? "paused" : undefined;
    install(runtime, tree, handovers);
  });
}

function treeOf(runtime: Runtime): SupervisorSpec {
  const spec = runtime.wiring.cells.get(ROOT)?.spec;
  if (spec?.role !== "supervisor") throw new Error("No tree is running.");
  return spec;
}

function cellsOf(runtime: Runtime, names: readonly string[]): Cell[] {
  return names.flatMap((name) => runtime.wiring.cells.get(name) ?? []);
}

function cellsOfTree(runtime: Runtime): Cell[] {
  return cellsOf(
    runtime,
    flatten(treeOf(runtime)).map(({ name }) => name),
  );
}

/** Ends the supervisors, and drains the named workers: upstream first, so that what they flush flows on. */
async function dismiss(runtime: Runtime, names: string[], forGood: string[]): Promise<Swap["handovers"]> {
  const { wiring } = runtime;
  const all = cellsOfTree(runtime);
  const workers = all.filter(({ spec }) => spec.role === "worker");
  // Children first, as a worker's state depends on its supervisor's.
  for (const cell of all.toReversed()) cell.orphan();
  for (const cell of all.filter(({ spec }) => spec.role === "supervisor")) {
    cell.life?.kill();
    cell.discharge();
  }

  const leaving = workers.filter(({ name }) => names.includes(name));
  const below = leaving.map((cell) => new Set(wiring.below(cell)));
  const depths = new Map(leaving.map((cell) => [cell, below.filter((cells) => cells.has(cell)).length]));
  const handovers: Swap["handovers"] = new Map();
  const drain = async (cell: Cell): Promise<void> => {
    if (forGood.includes(cell.name)) await runtime.catchUp(cell);
    const { life } = cell;
    await runtime.drain(cell);
    handovers.set(cell.name, life ? handoverOf(cell, life) : cell.handover);
    cell.discharge();
  };
  for (const depth of [...new Set(depths.values())].sort((a, b) => a - b)) {
    await Promise.all(leaving.filter((cell) => depths.get(cell) === depth).map(drain));
  }
  // One that its supervisor was stopping cannot be adopted.
  await Promise.all(workers.map(({ life, receptive }) => (receptive ? undefined : life?.exited)));
  return handovers;
}

/** Switches cells and wires to a tree and starts it, in one synchronous step. */
function install(
  runtime: Runtime,
  next: SupervisorSpec,
  state: ReadonlyMap<string, Handover | undefined>,
  onProbation: readonly string[] = [],
): void {
  const { wiring } = runtime;
  const former = cellsOfTree(runtime);
  const formerReceivers = new Map(former.map((cell) => [cell, wiring.receiversOf(cell)]));
  const kept = new Map(former.map((cell) => [cell.name, cell]));
  // Added again in the new tree's order, which is the order in which they are listed.
  for (const cell of former) wiring.remove(cell);

  const place = (spec: ChildSpec, parent: Cell | undefined): Cell => {
    const cell = kept.get(spec.name) ?? runtime.newCell(spec, parent);
    kept.delete(spec.name);
    Object.assign(cell, { spec, parent });
    if (state.has(spec.name)) cell.handover = state.get(spec.name);
    if (onProbation.includes(spec.name)) cell.onProbation = true;
    wiring.add(cell);
    if (spec.role === "worker") {
      cell.mailbox.limit = spec.mailbox;
    } else {
      cell.rest = undefined;
      for (const child of spec.children) place(child, cell);
    }
    return cell;
  };
  const root = place(next, undefined);
  forwardMail(runtime, [...kept.values()], formerReceivers);
  runtime.launchRoot(root);
}

/** What waited for a removed actor goes to those who now listen to its sender and did not before. */
function forwardMail({ wiring }: Runtime, removed: Cell[], formerReceivers: Map<Cell, Cell[]>): void {
  const forwarded = new Map<Cell, Set<WireEvent>>();
  for (const cell of removed) {
    let lost = 0;
    for (let letter = cell.mailbox.first; letter; letter = cell.mailbox.first) {
      cell.mailbox.finish(letter);
      const { event } = letter;
      const sender = wiring.cells.get(letter.sender ?? event.source);
      const heirs = sender
        ? wiring.receiversOf(sender).filter((heir) => !formerReceivers.get(sender)?.includes(heir))
        : [];
      if (!sender || heirs.length === 0) {
        lost += countReads(event);
        continue;
      }
      const sent = forwarded.get(sender) ?? new Set();
      if (!sent.has(event)) for (const heir of heirs) wiring.post(heir, event, sender);
      forwarded.set(sender, sent.add(event));
    }
    if (lost > 0) cell.log.warn(`It was removed with ${lost} reads waiting, and no actor takes its place.`);
  }
}

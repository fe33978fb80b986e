// Runs modules' top levels, schemas and checks in a worker. Starting one is slow on a Pi, so all the modules of
// a tree share it, as far as they have the same heap.
import { messageOf } from "../../drivers/errors.ts";
import { ModuleError } from "../definitions/bundle.ts";
import type { Inspection, Outline, Paths } from "./inside/inspect.ts";
import type { Peer } from "./peer.ts";
import { Thread } from "./thread.ts";

export interface Loaded {
  worker: Peer<Inspection>;
  id: number;
  outline: Outline;
}

interface Inspector {
  thread: Thread<Inspection>;
  /** By code. */
  modules: Map<string, Loaded>;
  loads: number;
}

/** Only one lives at a time, which bounds what a check can take. */
let current: (Inspector & { heap: number }) | undefined;
let users = 0;
let turn: Promise<unknown> = Promise.resolve();

function dismiss(): void {
  current?.thread.stop();
  current = undefined;
}

function inspectorWith(heap: number): Inspector {
  if (current?.heap === heap) return current;
  dismiss();
  const thread = new Thread<Inspection>({ role: "inspect", heap, onDeath: dismiss });
  current = { heap, thread, modules: new Map(), loads: 0 };
  return current;
}

async function load(inspector: Inspector, code: string): Promise<Loaded> {
  const known = inspector.modules.get(code);
  if (known) return known;
  const [worker, id] = [inspector.thread.peer, inspector.loads++];
  const found = await worker.request("load", id, code);
  if ("faults" in found) throw new ModuleError(found.faults);
  const loaded = { worker, id, outline: found.outline };
  inspector.modules.set(code, loaded);
  return loaded;
}

/** Keeps the worker from ending between the inspections that `work` makes. */
export async function keepingInspector<Result>(work: () => Promise<Result>): Promise<Result> {
  users += 1;
  try {
    return await work();
  } finally {
    if (--users === 0) dismiss();
  }
}

/** Loads a bundle and puts questions to it. Whatever goes wrong in the worker is a `ModuleError`. */
export function inspect<Result>(
  code: string,
  heap: number,
  question: (loaded: Loaded) => Result | Promise<Result>,
  paths?: Paths,
): Promise<Result> {
  async function attempt(): Promise<Result> {
    const inspector = inspectorWith(heap);
    if (paths) inspector.thread.peer.offer<Paths>({ resolve: paths.resolve });
    try {
      return await question(await load(inspector, code));
    } catch (error) {
      if (error instanceof ModuleError) throw error;
      dismiss();
      // Another module may have left the timer or filled the heap, so this one is judged alone.
      if (inspector.loads > 1) return attempt();
      throw new ModuleError([{ message: messageOf(error) }]);
    }
  }
  return keepingInspector(() => {
    const result = turn.then(attempt);
    turn = result.then(
      () => {},
      () => {},
    );
    return result;
  });
}

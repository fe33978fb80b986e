import * as v from "valibot";
import type { ActorStatus } from "../actors/kit/host.ts";
import { type Operations, serveOperations } from "../actors/kit/operations.ts";
import { isTroubled } from "../actors/kit/reports.ts";
import type { Mount } from "../actors/kit/routes.ts";
import { quote, ReadpointError } from "../drivers/errors.ts";
import { actorOperations } from "./actor-operations.ts";
import { setActorLevel } from "./log.ts";
import type { Store } from "./store/store.ts";
import type { Cell } from "./supervision/cell.ts";
import type { Runtime } from "./supervision/runtime.ts";
import { flatten, ROOT } from "./supervision/spec.ts";
import { cycle } from "./supervision/swap.ts";

const healthOperations = {
  getLiveness: {
    method: "GET",
    path: "/healthz",
    summary: "Whether the process answers, and whether all is well",
    output: v.object({ status: v.picklist(["ok", "degraded"]), id: v.string(), troubled: v.number() }),
  },
} as const satisfies Operations;

/** What gateway and hub both say of themselves, and what can be done to their actors. */
export function statusRoutes(id: string, runtime: Runtime, store: Store): Mount[] {
  const health = serveOperations("/healthz", healthOperations, {
    getLiveness() {
      const troubled = runtime.actors().filter(isTroubled).length;
      // Always 200: a probe that restarted the process over an unplugged reader would only lose reads.
      return { status: troubled > 0 || store.fault() ? "degraded" : "ok", id, troubled } as const;
    },
  });
  return [{ ...health, open: true }, actorRoutes(runtime)];
}

function actorRoutes(runtime: Runtime): Mount {
  const { cells } = runtime.wiring;

  function cellOf(name: string): Cell {
    const cell = cells.get(name);
    if (cell) return cell;
    throw new ReadpointError("not-found", `No actor is named ${quote(name)}. /api/actors lists them.`);
  }

  /** Nobody can pause the way in by which they would resume it. */
  function cellOfTree(name: string): Cell {
    const cell = cellOf(name);
    if (flatten(cellOf(ROOT).spec).some((spec) => spec.name === name)) return cell;
    throw new ReadpointError(
      "forbidden",
      `${name} is run by readpoint itself. Name an actor of the tree file.`,
    );
  }

  function family(top: Cell): Cell[] {
    return [top, ...[...cells.values()].filter(({ parent }) => parent === top).flatMap(family)];
  }

  async function stopAndStart(name: string, paused: boolean): Promise<ActorStatus> {
    const { log } = cellOfTree(name);
    await cycle(runtime, name, { paused });
    log.info(paused ? "Paused on request." : "Started again on request.");
    return cellOf(name).status();
  }

  return serveOperations("/api/actors", actorOperations, {
    listActors: () => runtime.actors(),
    getActor: ({ params }) => cellOf(params.name).status(),
    restartActor: ({ params }) => stopAndStart(params.name, false),
    pauseActor: ({ params }) => stopAndStart(params.name, true),
    async resumeActor({ params }) {
      // In turn, so that a pause which is still draining is seen.
      const paused = await runtime.inTurn(async () =>
        family(cellOfTree(params.name)).filter(({ rest }) => rest === "paused"),
      );
      for (const { name } of paused) await stopAndStart(name, false);
      return cellOf(params.name).status();
    },
    setActorLogLevel({ params, input: { level } }) {
      const cell = cellOf(params.name);
      for (const { name } of family(cell)) {
        setActorLevel(runtime.world.log, name, level === "default" ? undefined : level);
      }
      return cell.status();
    },
  });
}

import { setTimeout as pause } from "node:timers/promises";
import type { Log } from "../../actors/kit/host.ts";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import { loadTree } from "../definitions/tree.ts";
import { startGateway } from "../gateway.ts";
import { newAttemptId } from "../revisions/attempts.ts";
import { changeRevision, REVISIONS } from "../revisions/model.ts";
import { callActor } from "../supervision/host.ts";
import type { System } from "../system.ts";
import { reportFailure } from "./failure.ts";
import { serve } from "./serve.ts";

/** Shorter than a push's, because whoever edits the file is at hand and may soon edit it again. */
const PROBATION = 10_000;
const RETRY_MS = 200;

export default async function run(file: string): Promise<void> {
  await serve(async (log) => {
    const starting = loadTree(file).then((tree) => startGateway(tree, log));
    reloadOnHangup(starting, log);
    const gateway = await starting;
    log.info(`Gateway ${gateway.runtime.world.id} is running.`, { url: gateway.url });
    return gateway;
  }).catch(reportFailure);
}

/** Signals that come while the gateway starts, or is busy with a revision, make one reload afterwards. */
function reloadOnHangup(starting: Promise<System>, log: Log): void {
  let latest = 0;

  async function reload(turn: number): Promise<void> {
    const { wiring } = (await starting).runtime;
    for (let tries = 0; turn === latest; tries++) {
      try {
        const order = { action: "reload", id: newAttemptId(), by: "SIGHUP", probation: PROBATION } as const;
        await callActor(wiring, REVISIONS, changeRevision, order);
        return;
      } catch (error) {
        if (!(error instanceof ReadpointError && error.code === "conflict")) throw error;
        if (tries === 0) log.info("The tree file will be applied once the revision under way has ended.");
        await pause(RETRY_MS, undefined, { ref: false });
      }
    }
  }

  process.on("SIGHUP", () => {
    reload(++latest).catch((error) => log.warn(`The reload was not finished: ${messageOf(error)}`));
  });
}

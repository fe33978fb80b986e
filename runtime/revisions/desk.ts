// Answers the calls of `_revisions`, through which every way in reaches it.
import type { Host } from "../../actors/kit/host.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import { TreeError } from "../definitions/problems.ts";
import type { Deployment } from "./deployment.ts";
import { Job } from "./job.ts";
import type { Handle } from "./machine.ts";
import * as model from "./model.ts";
import { idOf } from "./revision.ts";

export function answerCalls(host: Host, machine: Handle, deployment: Deployment): void {
  const { ledger } = deployment;
  let current: Job | undefined;

  function status(): model.RevisionStatus {
    const { id, source } = deployment.running;
    return { id, source, state: machine.state() };
  }

  async function change(order: model.Order): Promise<model.Attempt> {
    if (ledger.attempts.some(({ id }) => id === order.id)) {
      throw new ReadpointError("conflict", `The attempt ${order.id} was made before. See the history.`);
    }
    if (machine.state() === "settling") await current?.ended;
    if (current && order.action === "rollback" && machine.state() === "probation")
      return cutShort(current, order);
    if (machine.state() !== "idle") {
      throw new ReadpointError(
        "conflict",
        `${host.gateway} is busy with another revision (${machine.state()}). Wait for it, or end its probation with a rollback.`,
      );
    }
    const job = new Job(order, host, ledger);
    current = job;
    machine.send({ type: "order", job });
    return job.ended;
  }

  async function cutShort(running: Job, order: model.Order): Promise<model.Attempt> {
    machine.send({ type: "fail", reason: `${order.by} asked for it.` });
    await running.ended;
    const job = new Job(order, host, ledger);
    job.reach({ state: "kept", revision: deployment.running.id });
    await host.committed();
    return job.attempt;
  }

  async function preview(bytes: Uint8Array): Promise<model.Preview> {
    const revision = idOf(bytes);
    try {
      return { revision, problems: [], changes: (await deployment.check(bytes, "push")).changes };
    } catch (error) {
      if (error instanceof TreeError) return { revision, problems: [...error.problems] };
      throw error;
    }
  }

  host.signal.addEventListener("abort", () => current?.stopWatching?.());
  host.answer(model.revisionStatus, status);
  host.answer(model.revisionHistory, () => ({ running: status(), attempts: ledger.attempts }));
  host.answer(model.changeRevision, change);
  host.answer(model.previewRevision, preview);
}

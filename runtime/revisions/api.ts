import type { Host } from "../../actors/kit/host.ts";
import { serveOperations } from "../../actors/kit/operations.ts";
import type { Mount } from "../../actors/kit/routes.ts";
import { ReadpointError } from "../../drivers/errors.ts";
import { TreeError } from "../definitions/problems.ts";
import { newAttempt, newAttemptId, refusalFor } from "./attempts.ts";
import type { Deployment } from "./deployment.ts";
import { editRevision, maskedText } from "./edit.ts";
import type { Gathered } from "./gather.ts";
import * as model from "./model.ts";
import { revisionOperations } from "./operations.ts";

const BY = "console";

export function revisionRoutes(host: Host, deployment: Deployment): Mount {
  function edited({ text, base }: { text: string; base?: string }): Gathered {
    const { running, tree } = deployment;
    if (base === undefined || base === running.id) return editRevision(text, running, tree);
    throw new ReadpointError(
      "conflict",
      `Revision ${running.id} has replaced the one that was edited. Load it again.`,
    );
  }

  /** A probation may outlast a request. */
  function start(order: (asking: Omit<model.Asking, "probation">) => model.Order): Promise<model.Attempt> {
    return new Promise((resolve, reject) => {
      const onProgress = (attempt: model.Attempt): void => {
        if (attempt.state === "probation")
          resolve(deployment.ledger.attempts.find(({ id }) => id === attempt.id) ?? attempt);
      };
      host
        .call(model.REVISIONS, model.changeRevision, order({ id: newAttemptId(), by: BY, onProgress }))
        .then(resolve, reject);
    });
  }

  return serveOperations("/api/revision", revisionOperations, {
    async getRevision() {
      const status = await host.call(model.REVISIONS, model.revisionStatus, undefined);
      const { running } = deployment;
      const { modules, files } = running.revision;
      return { ...status, text: maskedText(running), modules: [...modules.keys()], files: [...files.keys()] };
    },
    async checkRevision({ input }) {
      try {
        const { bytes, locate } = edited(input);
        const preview = await host.call(model.REVISIONS, model.previewRevision, bytes);
        return { ...preview, problems: preview.problems.map(locate) };
      } catch (error) {
        if (error instanceof TreeError) return { revision: "", problems: [...error.problems] };
        throw error;
      }
    },
    async applyRevision({ input }) {
      try {
        const { bytes, locate } = edited(input);
        const attempt = await start((asking) => ({
          ...asking,
          action: "edit",
          bytes,
          probation: input.probation,
        }));
        return { ...attempt, problems: attempt.problems?.map(locate) };
      } catch (error) {
        if (!(error instanceof TreeError)) throw error;
        return { ...newAttempt({ action: "edit", by: BY }, host.clock.wall()), ...refusalFor(error) };
      }
    },
    getRevisionHistory: () => host.call(model.REVISIONS, model.revisionHistory, undefined),
    rollBackRevision: ({ input }) => start((asking) => ({ ...asking, action: "rollback", ...input })),
  });
}

// Revisions over MQTT.
import * as v from "valibot";
import type { Host } from "../../actors/kit/host.ts";
import { integer } from "../../actors/kit/settings.ts";
import type { Asked, RequestTable } from "../control/requests.ts";
import { newAttemptId } from "./attempts.ts";
import * as model from "./model.ts";

const ENVELOPE_BYTES = 4096;

const asking = {
  attempt: v.optional(v.pipe(v.string(), v.regex(/^[\w-]{1,64}$/)), newAttemptId),
  probation: v.optional(integer(0, model.LONGEST_PROBATION), model.DEFAULT_PROBATION),
};

export function serveRequests(host: Host, requests: RequestTable): void {
  const askingOf = (body: { attempt: string; probation: number }, asked: Asked): model.Asking => ({
    id: body.attempt,
    probation: body.probation,
    by: asked.signer?.name ?? "",
    onProgress: asked.progress,
  });
  const change = (order: model.Order) => host.call(model.REVISIONS, model.changeRevision, order);

  const cancels = [
    requests.add("push", {
      body: v.strictObject({ ...asking, revision: v.instance(Uint8Array), dryRun: v.optional(v.boolean()) }),
      limit: model.LARGEST_REVISION + ENVELOPE_BYTES,
      // A dry run too, because checking a module runs it.
      changes: true,
      handle: (body, asked) =>
        body.dryRun
          ? host.call(model.REVISIONS, model.previewRevision, body.revision)
          : change({ ...askingOf(body, asked), action: "push", bytes: body.revision }),
    }),
    requests.add("rollback", {
      body: v.strictObject(asking),
      changes: true,
      handle: (body, asked) => change({ ...askingOf(body, asked), action: "rollback" }),
    }),
    requests.add("history", {
      body: v.strictObject({ attempt: v.optional(v.string()) }),
      changes: false,
      async handle({ attempt }) {
        const { running, attempts } = await host.call(model.REVISIONS, model.revisionHistory, undefined);
        // An operator acts on this, so it must outlast a power cut.
        if (attempt) await host.committed();
        return { running, attempts: attempts.filter(({ id }) => id === (attempt ?? id)) };
      },
    }),
  ];
  for (const cancel of cancels) host.signal.addEventListener("abort", cancel);
}

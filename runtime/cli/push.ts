import { readSigningKey } from "../control/keys.ts";
import { formatProblem, TreeError } from "../definitions/problems.ts";
import { describeChanges } from "../revisions/attempts.ts";
import { type Gathered, gather } from "../revisions/gather.ts";
import { preview } from "../revisions/model.ts";
import { understood } from "../revisions/remote-change.ts";
import type { ChangeFlags } from "./change-flags.ts";
import { changeStep, rollOut, type Step } from "./rollout.ts";

const CHECK_TIMEOUT = 180_000;

export default async function push(file: string, flags: ChangeFlags & { dryRun?: boolean }): Promise<void> {
  const gathered = await gather(file).catch((error) => {
    if (flags.json && error instanceof TreeError) {
      console.log(JSON.stringify({ ok: false, state: "refused", problems: error.problems }));
    }
    throw error;
  });
  if (flags.dryRun) await rollOut(flags, previewStep(flags, gathered), { thorough: true });
  else await rollOut(flags, changeStep(flags, { op: "push", revision: gathered.bytes }, gathered.locate));
}

function previewStep(flags: ChangeFlags, { bytes, locate }: Gathered): Step {
  const options = { key: readSigningKey(flags.key), wait: flags.wait, timeout: CHECK_TIMEOUT };
  return async (operator, gateway) => {
    const answer = await operator.ask(gateway, "push", { revision: bytes, dryRun: true }, options);
    const { revision, changes, ...found } = understood(preview, answer);
    const problems = found.problems.map(locate);
    const sentence = changes
      ? `Revision ${revision} would be accepted: ${describeChanges(changes)}.`
      : [`Revision ${revision} would be refused.`, ...problems.map(formatProblem)].join("\n");
    return [{ gateway, ok: changes !== undefined, revision, changes, problems }, sentence];
  };
}

// What `push` and `rollback` share: one gateway after another, and the account of it.
import { ReadpointError } from "../../drivers/errors.ts";
import { readSigningKey } from "../control/keys.ts";
import type { Operator } from "../control/operator.ts";
import type { Problem } from "../definitions/problems.ts";
import { describeAttempt } from "../revisions/attempts.ts";
import type { Attempt } from "../revisions/model.ts";
import { type Change, change } from "../revisions/remote-change.ts";
import { withOperator } from "./broker-flags.ts";
import type { ChangeFlags } from "./change-flags.ts";
import { printableLines } from "./terminal.ts";

/** What `--json` prints for a gateway, on a line of its own. */
export interface Verdict {
  gateway: string;
  ok: boolean;
  [fact: string]: unknown;
}

export type Step = (operator: Operator, gateway: string) => Promise<[Verdict, sentence: string]>;

/** Goes on to the next gateway only while all is well, unless `thorough`. */
export async function rollOut(flags: ChangeFlags, step: Step, { thorough = false } = {}): Promise<void> {
  const waiting = [...new Set(flags.to)];
  const failures: string[] = [];
  await withOperator(flags, async (operator) => {
    while (thorough || failures.length === 0) {
      const gateway = waiting.shift();
      if (gateway === undefined) return;
      const [verdict, sentence] = await step(operator, gateway).catch((error) => failureOf(gateway, error));
      const line = printableLines(`${gateway}: ${sentence}`);
      if (flags.json) console.log(JSON.stringify(verdict));
      else if (verdict.ok) console.log(line);
      if (!verdict.ok) failures.push(line);
    }
  });
  if (failures.length === 0) return;
  if (flags.json)
    for (const gateway of waiting) console.log(JSON.stringify({ gateway, ok: false, state: "skipped" }));
  const rest = waiting.length > 0 ? [`The rollout stopped. Not tried: ${waiting.join(", ")}.`] : [];
  throw new ReadpointError("invalid", [...failures, ...rest].join("\n"));
}

function failureOf(gateway: string, error: unknown): [Verdict, string] {
  if (!(error instanceof ReadpointError)) throw error;
  const state = error.code === "timeout" ? "unknown" : "refused";
  return [{ gateway, ok: false, state, reason: error.message }, error.message];
}

export function changeStep(
  flags: ChangeFlags,
  what: Pick<Change, "op" | "revision">,
  locate = (problem: Problem) => problem,
): Step {
  const key = readSigningKey(flags.key);
  const { probation, wait } = flags;
  return async (operator, gateway) => {
    const tell = (text: string) => console.error(printableLines(`${gateway}: ${text}`));
    const onProgress = (attempt: Attempt) => tell(describeAttempt(attempt));
    const attempt = await change(operator, gateway, { ...what, key, probation, wait, onProgress });
    for (const warning of attempt.warnings ?? []) tell(`warning: ${warning}`);
    const verdict = {
      gateway,
      ok: attempt.state === "kept",
      ...attempt,
      problems: attempt.problems?.map(locate),
    };
    return [verdict, describeAttempt(attempt, locate)];
  };
}

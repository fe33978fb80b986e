// How an attempt begins, and how it is put into words.
import { randomBytes } from "node:crypto";
import { messageOf, shorten } from "../../drivers/errors.ts";
import { formatProblem, type Problem, TreeError } from "../definitions/problems.ts";
import type { Attempt, Source } from "./model.ts";

const LONGEST_REASON = 1000;
const MOST_PROBLEMS = 20;

export const ORIGINS: Record<Source, string> = {
  file: "from the tree file",
  push: "which was pushed",
  console: "which was edited in the console",
};

export function newAttemptId(): string {
  return randomBytes(8).toString("hex");
}

export function newAttempt(
  { id = newAttemptId(), action, by }: Pick<Attempt, "action" | "by"> & { id?: string },
  now: number,
): Attempt {
  return { id, revision: "", action, by, time: new Date(now).toISOString(), state: "checking" };
}

/** The history holds every reason, and a module may throw any amount of text. */
export function shortened(reason: string): string {
  return shorten(reason, LONGEST_REASON);
}

export function refusalFor(error: unknown): Pick<Attempt, "state" | "reason" | "problems"> {
  if (!(error instanceof TreeError)) return { state: "refused", reason: shortened(messageOf(error)) };
  const { length } = error.problems;
  return {
    state: "refused",
    reason: `It has ${length} problem${length === 1 ? "" : "s"}.`,
    problems: error.problems
      .slice(0, MOST_PROBLEMS)
      .map((each) => ({ ...each, message: shortened(each.message) })),
  };
}

export function describeChanges(changes: NonNullable<Attempt["changes"]>): string {
  const parts = Object.entries(changes).filter(([, names]) => names.length > 0);
  return parts.map(([kind, names]) => `${kind} ${names.join(", ")}`).join("; ") || "no actor differs";
}

/** A sentence on the step that an attempt has reached, and a line for each problem. */
export function describeAttempt(
  { revision, state, reason, changes, problems = [] }: Attempt,
  locate = (problem: Problem) => problem,
): string {
  const name = revision ? `Revision ${revision}` : "The revision";
  const sentences: Record<Attempt["state"], string> = {
    checking: `${name} is being checked.`,
    swapping: `${name} is being swapped in: ${changes && describeChanges(changes)}.`,
    probation: `${name} is on probation.`,
    rollingBack: `${name} is being rolled back.`,
    kept: `${name} is kept.`,
    refused: `${name} was refused.`,
    rolledBack: `${name} was rolled back.`,
  };
  const sentence = reason ? `${sentences[state]} ${reason}` : sentences[state];
  return [sentence, ...problems.map((problem) => formatProblem(locate(problem)))].join("\n");
}

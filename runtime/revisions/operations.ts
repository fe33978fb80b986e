// The HTTP face of revisions, which the console edits a tree through.
import * as v from "valibot";
import type { Operations } from "../../actors/kit/operations.ts";
import { attempt, DEFAULT_PROBATION, history, LONGEST_PROBATION, preview, status } from "./model.ts";

const text = v.pipe(v.string(), v.description('YAML or JSON with the section "actors".'));
const base = v.pipe(
  v.string(),
  v.description("The id of the revision that was edited. If another runs by now, the answer is 409."),
);
const probation = v.optional(
  v.pipe(
    v.number(),
    v.integer(),
    v.minValue(0),
    v.maxValue(LONGEST_PROBATION),
    v.description("In milliseconds."),
  ),
  DEFAULT_PROBATION,
);

export const revisionOperations = {
  getRevision: {
    method: "GET",
    path: "/api/revision",
    summary: "The running revision, with its secrets masked",
    role: "admin",
    output: v.object({ ...status.entries, text, modules: v.array(v.string()), files: v.array(v.string()) }),
  },
  checkRevision: {
    method: "POST",
    path: "/api/revision/check",
    summary: "The problems of an edited text, or else what it would change",
    role: "admin",
    input: v.strictObject({ text, base: v.optional(base) }),
    output: preview,
  },
  applyRevision: {
    method: "PUT",
    path: "/api/revision",
    summary:
      "Applies an edited text. Answers once it is on probation or has ended; the history tells the rest",
    role: "admin",
    input: v.strictObject({ text, base: v.optional(base), probation }),
    output: attempt,
  },
  getRevisionHistory: {
    method: "GET",
    path: "/api/revision/history",
    summary: "The latest attempts to change the tree, newest first",
    role: "admin",
    output: history,
  },
  rollBackRevision: {
    method: "POST",
    path: "/api/revision/rollback",
    summary: "Ends a probation, or else returns to the revision before. Answers as applying does",
    role: "admin",
    input: v.optional(v.strictObject({ probation }), {}),
    output: attempt,
  },
} as const satisfies Operations;

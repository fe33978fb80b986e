// What operators, monitors and the console are told of revisions, and the calls that `_revisions` answers.
import * as v from "valibot";
import { defineCall } from "../../actors/kit/call.ts";

export const REVISIONS = "_revisions";
export const DEFAULT_PROBATION = 30_000;
export const LONGEST_PROBATION = 86_400_000;
/** Of a revision that travels. With its envelope, it fits an MQTT message. */
export const LARGEST_REVISION = 6 * 2 ** 20;

const names = v.array(v.string());
const source = v.picklist(["file", "push", "console"]);

export const changes = v.object({ added: names, removed: names, changed: names, rewired: names });

export const problem = v.object({
  file: v.string(),
  line: v.number(),
  column: v.number(),
  path: v.pipe(v.array(v.union([v.string(), v.number()])), v.readonly()),
  message: v.string(),
});

/** One try at changing the tree: a line of the history. */
export const attempt = v.object({
  /** Chosen by whoever asked, who can so find the outcome when the answer is lost. */
  id: v.string(),
  revision: v.string(),
  action: v.picklist(["start", "reload", "push", "edit", "rollback"]),
  /** The name of the key that signed it, or else the way by which it came. */
  by: v.string(),
  /** ISO 8601, by the gateway's clock. */
  time: v.string(),
  state: v.picklist(["checking", "swapping", "probation", "rollingBack", "kept", "refused", "rolledBack"]),
  reason: v.optional(v.string()),
  /** With lines counted in the revision's text. */
  problems: v.optional(v.array(problem)),
  changes: v.optional(changes),
  warnings: v.optional(names),
});

export const status = v.object({
  id: v.string(),
  source,
  /** `idle`, `checking`, `swapping`, `probation`, `rollingBack` or `settling`. */
  state: v.string(),
});

export const preview = v.object({
  revision: v.string(),
  problems: v.array(problem),
  changes: v.optional(changes),
});

export const history = v.object({ running: status, attempts: v.array(attempt) });

export type Source = v.InferOutput<typeof source>;
export type Attempt = v.InferOutput<typeof attempt>;
export type RevisionStatus = v.InferOutput<typeof status>;
export type Preview = v.InferOutput<typeof preview>;
export type History = v.InferOutput<typeof history>;

export function hasEnded({ state }: Attempt): boolean {
  return state === "kept" || state === "refused" || state === "rolledBack";
}

export interface Asking {
  /** Of the attempt. */
  id: string;
  by: string;
  /** In milliseconds. */
  probation: number;
  /** Hears each step, once it would survive a power cut. */
  onProgress?(attempt: Attempt): void;
}

export type Order = Asking &
  ({ action: "push" | "edit"; bytes: Uint8Array } | { action: "reload" } | { action: "rollback" });

/** The running revision's id and source, and what `_revisions` is doing. */
export const revisionStatus = defineCall<void, RevisionStatus>("revision.status");
/** Newest first. */
export const revisionHistory = defineCall<void, History>("revision.history");
export const previewRevision = defineCall<Uint8Array, Preview>("revision.preview");
/** Answers once the attempt has ended, however it ended. Rejects while another is under way. */
export const changeRevision = defineCall<Order, Attempt>("revision.change");

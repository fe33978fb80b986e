import type { TagFailure } from "../tag-access.ts";
import type { Fields } from "./fields.ts";
import { Parameter } from "./protocol.ts";

/** `silence` is a tag that was seen and then did not answer. */
export type Outcome = "done" | TagFailure | "silence" | "zero-password" | "reader";

const OF_WRITING: Outcome[] = ["done", "overrun", "locked", "power", "other", "silence", "reader"];

/** By the type of a result, then by its code. */
export const OUTCOMES: Record<number, Outcome[]> = {
  [Parameter.C1G2ReadOpSpecResult]: ["done", "other", "silence", "reader"],
  [Parameter.C1G2WriteOpSpecResult]: OF_WRITING,
  [Parameter.C1G2BlockWriteOpSpecResult]: OF_WRITING,
  [Parameter.C1G2LockOpSpecResult]: ["done", "power", "other", "silence", "reader"],
  [Parameter.C1G2KillOpSpecResult]: ["done", "zero-password", "power", "other", "silence", "reader"],
};

export interface AccessResult {
  /** The id of its OpSpec. */
  operation: number;
  code: number;
  outcome: Outcome;
  /** Read or written. */
  words: number;
  data: Buffer;
}

export function* resultsIn(report: Fields): Generator<AccessResult> {
  for (const tag of report.all(Parameter.TagReportData)) {
    for (const result of tag.children()) {
      const outcomes = OUTCOMES[result.type];
      if (!outcomes) continue;
      const isRead = result.type === Parameter.C1G2ReadOpSpecResult;
      const code = result.u8();
      const operation = result.u16();
      const words = isRead || outcomes === OF_WRITING ? result.u16() : 0;
      const data = Buffer.from(result.take(isRead ? 2 * words : 0));
      yield { operation, code, outcome: outcomes[code] ?? "other", words, data };
    }
  }
}

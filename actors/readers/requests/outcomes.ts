import { type ErrorCode, ReadpointError } from "../../../drivers/errors.ts";

/** An operation failed for a reason other than the tag's. Its `failure` says whether a retry is safe. */
export class OperationError extends ReadpointError {
  readonly failure: "not-started" | "interrupted" | "unknown" | "mismatch";

  constructor(code: ErrorCode, failure: OperationError["failure"], message: string) {
    super(code, message);
    this.failure = failure;
  }
}

export function notStarted(code: ErrorCode, cause: string): OperationError {
  return new OperationError(code, "not-started", `Nothing was done. ${cause}`);
}

/** For an operation that changes nothing. */
export function interrupted(code: ErrorCode, cause: string): OperationError {
  return new OperationError(code, "interrupted", `The request was cut short, and can be repeated. ${cause}`);
}

export function outcomeUnknown(code: ErrorCode, cause: string): OperationError {
  const problem =
    "The outcome is unknown: the change may have been made, wholly or in part. Check before a retry.";
  return new OperationError(code, "unknown", `${problem} ${cause}`);
}

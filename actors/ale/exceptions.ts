import { type ErrorCode, ReadpointError } from "../../drivers/errors.ts";

const CODES = {
  DuplicateName: "conflict",
  DuplicateSubscription: "conflict",
  ECSpecValidation: "invalid",
  ImmutableReader: "conflict",
  Implementation: "unavailable",
  InUse: "conflict",
  InvalidURI: "invalid",
  NonCompositeReader: "invalid",
  NoSuchName: "not-found",
  NoSuchSubscriber: "not-found",
  ReaderLoop: "invalid",
  Security: "forbidden",
  Validation: "invalid",
} as const satisfies Record<string, ErrorCode>;

/** The standard's exceptions, without the suffix `Exception`. */
export type ExceptionName = keyof typeof CODES;

export class AleException extends ReadpointError {
  readonly exception: ExceptionName;

  constructor(exception: ExceptionName, reason: string) {
    super(CODES[exception], reason);
    this.exception = exception;
  }
}

import { problem } from "../../kit/routes.ts";

const EXCEPTIONS = {
  ValidationException: { status: 400, title: "The document is not valid" },
  QueryParameterException: { status: 400, title: "A query parameter is wrong" },
  QueryValidationException: { status: 400, title: "The query is not valid" },
  SubscriptionControlsException: { status: 400, title: "The subscription is not valid" },
  SecurityException: { status: 403, title: "Not allowed" },
  NoSuchNameException: { status: 404, title: "No such resource" },
  NotAcceptableException: { status: 406, title: "No acceptable answer" },
  ResourceAlreadyExistsException: { status: 409, title: "The resource exists already" },
  CaptureLimitExceededException: { status: 413, title: "The capture is too large" },
  QueryTooLargeException: { status: 413, title: "The result is too large" },
  QueryTooComplexException: { status: 413, title: "The query is too complex" },
  URITooLongException: { status: 414, title: "The URL is too long" },
  UnsupportedMediaTypeException: { status: 415, title: "The media type is not supported" },
  ImplementationException: { status: 500, title: "The hub could not answer" },
};

/** A refusal under one of the names that the EPCIS REST binding gives. */
export class EpcisException extends Error {
  override readonly name: keyof typeof EXCEPTIONS;

  constructor(name: keyof typeof EXCEPTIONS, detail: string) {
    super(detail);
    this.name = name;
  }

  toProblem() {
    return { type: `epcisException:${this.name}`, ...EXCEPTIONS[this.name], detail: this.message };
  }

  toResponse(): Response {
    const { status, title, detail, type } = this.toProblem();
    return problem(status, title, detail, type);
  }
}

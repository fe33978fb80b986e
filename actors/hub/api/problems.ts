import { problem } from "../../kit/routes.ts";

const EXCEPTIONS = {
  QueryParameterException: { status: 400, title: "A query parameter is wrong" },
  NoSuchNameException: { status: 404, title: "No such resource" },
  NotAcceptableException: { status: 406, title: "No acceptable answer" },
  QueryTooComplexException: { status: 413, title: "The query is too complex" },
  ImplementationException: { status: 500, title: "The hub could not answer" },
};

/** A refusal under one of the names that the EPCIS REST binding gives. */
export class EpcisException extends Error {
  override readonly name: keyof typeof EXCEPTIONS;

  constructor(name: keyof typeof EXCEPTIONS, detail: string) {
    super(detail);
    this.name = name;
  }

  toResponse(): Response {
    const { status, title } = EXCEPTIONS[this.name];
    return problem(status, title, this.message, `epcisException:${this.name}`);
  }
}

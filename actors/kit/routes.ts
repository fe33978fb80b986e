import * as v from "valibot";
import { type ErrorCode, messageOf, quote, ReadpointError, shorten } from "../../drivers/errors.ts";
import { hasTooManyValues, MOST_JSON_VALUES } from "../../drivers/json.ts";
import { decodeText } from "../../drivers/text.ts";

export type Role = "read" | "write" | "admin";
export type RefusalStatus = 401 | 403 | 413;

/** The HTTP requests under one prefix. The server has checked access and size before `handle` sees them. */
export interface Mount {
  /** Such as `/api/readers`. The longest matching prefix wins. */
  prefix: string;
  /** Serves this one path, and none below it. */
  exact?: boolean;
  /**
   * A thrown `ReadpointError` becomes a problem document with the status that suits its code.
   * `role` is the caller's, for a mount where only the body says what is needed. A stranger has none.
   */
  handle(request: Request, role?: Role): Response | Promise<Response>;
  /** Takes a request for a WebSocket in place of `handle`: answers it, or returns what takes the socket. */
  upgrade?(request: Request): Promise<Response | TakeSocket>;
  /** The role that a request needs, judged without its body. By default `read` for GET, HEAD and OPTIONS, else `write`. */
  role?(request: Request): Role;
  /** Needs no token, whatever `role` says. For health checks and static files. */
  open?: boolean;
  /** In bytes; 1 MiB by default. */
  bodyLimit?: number;
  /** Puts the server's refusal of a caller or a body in this mount's own words. Keep the status. */
  refusal?(status: RefusalStatus, detail: string): Response | Promise<Response>;
  /** OpenAPI path items by path, for `/api/openapi.json`. */
  describe?(): Record<string, unknown> | Promise<Record<string, unknown>>;
}

/** A WebSocket that only sends. What the client sends is ignored. */
export interface MessageSocket {
  /** Resolves once the system has taken the text, so a sender that waits is held to its client's pace. */
  send(text: string): Promise<void>;
  close(code: number, reason: string): void;
  closed: AbortSignal;
}

export type TakeSocket = (socket: MessageSocket) => void;

/** An `application/problem+json` answer. */
export function problem(status: number, title: string, detail: string, type = "about:blank"): Response {
  return new Response(JSON.stringify({ type, title, status, detail }), {
    status,
    headers: { "content-type": "application/problem+json" },
  });
}

export function wrongMethod(detail: string, allowed: readonly string[]): Response {
  const response = problem(405, "Method Not Allowed", detail);
  response.headers.set("allow", allowed.join(", "));
  return response;
}

const STATUSES: Record<ErrorCode, [status: number, title: string]> = {
  invalid: [400, "Bad Request"],
  forbidden: [403, "Forbidden"],
  "not-found": [404, "Not Found"],
  conflict: [409, "Conflict"],
  "too-large": [413, "Content Too Large"],
  unsupported: [501, "Not Implemented"],
  device: [502, "Bad Gateway"],
  unavailable: [503, "Service Unavailable"],
  timeout: [504, "Gateway Timeout"],
};

/** The problem document for an error, with the status that suits its code. */
export function problemOf(error: ReadpointError): Response {
  return problem(...STATUSES[error.code], error.message);
}

/** A request's JSON body, checked against a schema. Throws an `invalid` error that says what is wrong. */
export async function readJson<Output>(
  request: Request,
  schema: v.GenericSchema<unknown, Output>,
): Promise<Output> {
  const text = decodeText(new Uint8Array(await request.arrayBuffer()), "body");
  if (hasTooManyValues(text)) {
    throw new ReadpointError("too-large", `The body has more than ${MOST_JSON_VALUES} values. Split it.`);
  }
  let json: unknown;
  try {
    // No body is `undefined`, which an optional schema accepts.
    json = text.trim() === "" ? undefined : JSON.parse(text);
  } catch (error) {
    throw new ReadpointError("invalid", `The body is not JSON: ${messageOf(error)}.`);
  }
  return checked(json, schema, "body");
}

/** A request's query parameters, as strings, checked against a schema. */
export function readQuery<Output>(request: Request, schema: v.GenericSchema<unknown, Output>): Output {
  return checked(Object.fromEntries(new URL(request.url).searchParams), schema, "query");
}

/** `part` names the input in the error, such as "body". */
export function checked<Output>(
  input: unknown,
  schema: v.GenericSchema<unknown, Output>,
  part: string,
): Output {
  // Stopping at the first problem keeps a large, wholly wrong body from costing a multiple of its size.
  const result = v.safeParse(schema, input, { abortEarly: true, message: explain });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const path = v.getDotPath(issue);
  throw new ReadpointError("invalid", `${path ? `${quote(path)} in the` : "The"} ${part}: ${issue.message}`);
}

function explain({ input, expected, message }: v.BaseIssue<unknown>): string {
  if (input === undefined) return "this is missing.";
  if (expected === "never") return "this is not known. Check its spelling.";
  return shorten(message, 200);
}

// An API is declared once, as a table. Routes, validation, the description and the typed client follow from it.
import type * as v from "valibot";
import { quote, ReadpointError } from "../../drivers/errors.ts";
import { type Mount, problem, problemOf, type Role, readJson, readQuery, wrongMethod } from "./routes.ts";

export interface Operation {
  method: "GET" | "POST" | "PUT" | "DELETE";
  /** The whole path, with parameters in braces: `/api/readers/{name}`. */
  path: string;
  summary: string;
  /** By default `read` for GET, else `write`. */
  role?: Role;
  /** The query of a GET or DELETE, whose values are strings; else the JSON body. */
  input?: v.GenericSchema;
  /** Types and describes the JSON answer, which is not checked. Without it the answer is 204. */
  output?: v.GenericSchema;
  /** The status of a JSON answer; 200 by default. */
  status?: 200 | 201 | 202;
  /** The answer is a stream of server-sent events, each an `output`. See `eventStream`. */
  stream?: true;
}

/**
 * Write a table `as const satisfies Operations`, in a file without handlers that imports only types from
 * here: clients load it too. Where two paths fit a request, the first wins.
 */
export type Operations = Record<string, Operation>;

type NamesIn<Path> = Path extends `${string}{${infer Name}}${infer Rest}` ? Name | NamesIn<Rest> : never;
export type ParamsOf<Op extends Operation> = Record<NamesIn<Op["path"]>, string>;
/** What a client sends. */
export type InputOf<Op> = Op extends { input: infer S extends v.GenericSchema } ? v.InferInput<S> : undefined;
/** What the schema makes of that. */
export type CheckedOf<Op> = Op extends { input: infer S extends v.GenericSchema }
  ? v.InferOutput<S>
  : undefined;
// biome-ignore lint/suspicious/noConfusingVoidType: a handler without an answer returns nothing
export type OutputOf<Op> = Op extends { output: infer S extends v.GenericSchema } ? v.InferOutput<S> : void;

/** A `Response` is passed on as it is. */
type Answer<Op> = Op extends { stream: true } ? Response : OutputOf<Op> | Response;

export type Handlers<Table extends Operations> = {
  [Id in keyof Table]: (asked: {
    params: ParamsOf<Table[Id]>;
    input: CheckedOf<Table[Id]>;
    request: Request;
  }) => Answer<Table[Id]> | Promise<Answer<Table[Id]>>;
};

type Params = Record<string, string>;
type Handler = (asked: { params: Params; input: unknown; request: Request }) => unknown;

/** The mount that serves a table. Its keys become OpenAPI's operation ids, so keep them unique in a process. */
export function serveOperations<const Table extends Operations>(
  prefix: string,
  table: Table,
  handlers: Handlers<Table>,
): Mount {
  const routes = Object.entries(table).map(([id, operation]) => ({
    operation,
    pattern: patternOf(operation.path),
    handler: handlers[id] as Handler,
  }));

  function route(request: Request) {
    const { pathname } = new URL(request.url);
    const method = request.method === "HEAD" ? "GET" : request.method;
    const atPath = routes.filter(({ pattern }) => pattern.test(pathname));
    return { pathname, atPath, found: atPath.find(({ operation }) => operation.method === method) };
  }

  return {
    prefix,
    role(request) {
      const operation = route(request).found?.operation;
      return operation ? roleOf(operation) : "read";
    },
    async handle(request) {
      const { pathname, atPath, found } = route(request);
      if (!found) return refusal(request.method, pathname, [...new Set(atPath.map(methodOf))]);
      const { operation, pattern, handler } = found;
      try {
        const params = decoded(pattern.exec(pathname)?.groups);
        const result = await handler({ params, input: await inputOf(request, operation), request });
        if (result instanceof Response) return result;
        if (!operation.output) return new Response(null, { status: 204 });
        return Response.json(result, { status: operation.status ?? 200 });
      } catch (error) {
        if (error instanceof ReadpointError) return problemWithFailure(error);
        throw error;
      }
    },
    describe: async () => (await import("./operations-openapi.ts")).describeOperations(table),
  };
}

export function roleOf({ role, method }: Operation): Role {
  return role ?? (method === "GET" ? "read" : "write");
}

export function takesQuery({ method }: Operation): boolean {
  return method === "GET" || method === "DELETE";
}

function methodOf({ operation }: { operation: Operation }): string {
  return operation.method === "GET" ? "GET, HEAD" : operation.method;
}

function patternOf(path: string): RegExp {
  const literal = path.replace(/[.*+?^$()|[\]\\]/g, "\\$&");
  return new RegExp(`^${literal.replace(/\{(\w+)\}/g, "(?<$1>[^/]+)")}/?$`);
}

function decoded(params: Params = {}): Params {
  const decode = (text: string): string => {
    try {
      return decodeURIComponent(text);
    } catch {
      throw new ReadpointError("invalid", `${quote(text)} in the path is badly escaped. Write % as %25.`);
    }
  };
  return Object.fromEntries(Object.entries(params).map(([name, text]) => [name, decode(text)]));
}

function inputOf(request: Request, operation: Operation): unknown {
  if (!operation.input) return undefined;
  return takesQuery(operation) ? readQuery(request, operation.input) : readJson(request, operation.input);
}

function refusal(method: string, pathname: string, allowed: string[]): Response {
  const path = quote(pathname);
  if (allowed.length === 0) {
    return problem(404, "Not Found", `Nothing is served at ${path}. /api/openapi.json lists what is.`);
  }
  return wrongMethod(`${path} takes ${allowed.join(", ")}, not ${method}.`, allowed);
}

/** An error's `failure`, as a `TagError` has one, goes along so that programs need not read the message. */
async function problemWithFailure(error: ReadpointError): Promise<Response> {
  const response = problemOf(error);
  if (!("failure" in error) || error.failure === undefined) return response;
  const document = { ...((await response.json()) as object), failure: error.failure };
  return new Response(JSON.stringify(document), { status: response.status, headers: response.headers });
}

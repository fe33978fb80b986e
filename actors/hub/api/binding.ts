// What every resource of the EPCIS REST binding shares: headers, problem types and discovery.
import { type Handler, Hono } from "hono";
import { messageOf, quote } from "../../../drivers/errors.ts";
import type { Host } from "../../kit/host.ts";
import { type Mount, problem, wrongMethod } from "../../kit/routes.ts";
import { GS1_HEADERS } from "./negotiation.ts";
import { describeBinding } from "./openapi.ts";
import { EpcisException } from "./problems.ts";

export const PREFIX = "/epcis";

/** Routes under `/epcis` that answer a thrown `EpcisException` with its problem document. */
export function bindingRoutes(host: Pick<Host, "count" | "log">): Hono {
  const routes = new Hono({ strict: false }).basePath(PREFIX);

  routes.use(async (context, next) => {
    await next();
    for (const [name, value] of Object.entries(GS1_HEADERS)) context.header(name, value);
  });

  routes.notFound(({ req }) => {
    const detail = `There is nothing at ${quote(req.path)}. Try ${PREFIX}/events.`;
    return new EpcisException("NoSuchNameException", detail).toResponse();
  });

  routes.onError((error, { req }) => {
    if (error instanceof EpcisException) return error.toResponse();
    host.count("failures");
    host.log.error(`${req.method} ${quote(req.path)} failed: ${messageOf(error)}`);
    return new EpcisException("ImplementationException", "The hub's log has the cause.").toResponse();
  });

  return routes;
}

/** The mount for routes of the binding. `tooLarge` names the refusal of a body over the limit. */
export function bindingMount(
  routes: Hono,
  tooLarge: EpcisException["name"],
): Pick<Mount, "handle" | "refusal" | "describe"> {
  return {
    handle: (request) => routes.fetch(request),
    refusal(status, detail) {
      const { title, type } = new EpcisException(
        status === 413 ? tooLarge : "SecurityException",
        detail,
      ).toProblem();
      const response = problem(status, status === 401 ? "Unauthorized" : title, detail, type);
      for (const [name, value] of Object.entries(GS1_HEADERS)) response.headers.set(name, value);
      return response;
    },
    describe: () => describeBinding(routes),
  };
}

/** Serves a path with one handler for each method, describes it to OPTIONS and refuses other methods. */
export function resource(
  routes: Hono,
  path: string,
  handlers: Partial<Record<"GET" | "POST" | "DELETE", Handler>>,
  capabilities: Record<string, string> = {},
): void {
  for (const [method, handler] of Object.entries(handlers)) routes.on(method, path, handler);
  const methods = Object.keys(handlers);
  const allowed = ["OPTIONS", ...methods, ...(handlers.GET ? ["HEAD"] : [])];
  routes.all(path, (context) => {
    const { method, path } = context.req;
    if (method === "OPTIONS") return context.body(null, 204, { Allow: allowed.join(", "), ...capabilities });
    return wrongMethod(`${quote(path)} takes ${methods.join(" or ")}, not ${method}.`, allowed);
  });
}

import { Hono } from "hono";
import { messageOf, quote } from "../../../drivers/errors.ts";
import type { Host } from "../../kit/host.ts";
import { problem } from "../../kit/routes.ts";
import type { EpcisEvent } from "../events/schema.ts";
import type { Repository } from "../store/repository.ts";
import { GS1_HEADERS, negotiate } from "./negotiation.ts";
import { EpcisException } from "./problems.ts";
import { parseQuery, tokenFor } from "./query.ts";

export const PREFIX = "/epcis";
const CONTEXT = "https://ref.gs1.org/standards/epcis/2.0.0/epcis-context.jsonld";
const READ_ONLY = "OPTIONS, GET, HEAD";

/** The EPCIS 2.0 REST binding. */
export function epcisRoutes(repository: Repository, host: Pick<Host, "clock" | "count" | "log">): Hono {
  const routes = new Hono({ strict: false }).basePath(PREFIX);

  routes.use(async (context, next) => {
    await next();
    for (const [name, value] of Object.entries(GS1_HEADERS)) context.header(name, value);
  });

  routes.get("/events", async (context) => {
    const type = negotiate(context);
    const url = new URL(context.req.url);
    const { events, next } = await repository.findEvents(parseQuery(url.searchParams));
    host.count("queries");
    if (next !== undefined) {
      url.searchParams.set("nextPageToken", tokenFor(next));
      context.header("Link", `<${url}>; rel="next"`);
    }
    return context.json(queryDocument(events, host.clock.wall()), 200, { "Content-Type": type });
  });

  routes.all("/events", (context) => {
    const { method } = context.req;
    if (method === "OPTIONS") return context.body(null, 204, { Allow: READ_ONLY });
    const refusal = problem(405, "Method not allowed", `${PREFIX}/events takes GET, not ${method}.`);
    refusal.headers.set("Allow", READ_ONLY);
    return refusal;
  });

  routes.notFound(({ req }) => {
    const detail = `There is nothing at ${quote(req.path)}. Try ${PREFIX}/events.`;
    return new EpcisException("NoSuchNameException", detail).toResponse();
  });

  routes.onError((error) => {
    if (error instanceof EpcisException) return error.toResponse();
    host.count("failures");
    host.log.error(`A query failed: ${messageOf(error)}`);
    return new EpcisException("ImplementationException", "The hub's log has the cause.").toResponse();
  });

  return routes;
}

function queryDocument(eventList: EpcisEvent[], now: number) {
  return {
    "@context": [CONTEXT],
    type: "EPCISQueryDocument",
    schemaVersion: "2.0",
    creationDate: new Date(now).toISOString(),
    epcisBody: { queryResults: { queryName: "SimpleEventQuery", resultsBody: { eventList } } },
  };
}

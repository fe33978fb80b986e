import type { Hono } from "hono";
import type { Host } from "../../kit/host.ts";
import type { Repository } from "../store/repository.ts";
import { bindingRoutes, resource } from "./binding.ts";
import { parseQuery } from "./query.ts";
import { answerQuery } from "./results.ts";

/** The EPCIS 2.0 REST binding. */
export function epcisRoutes(repository: Repository, host: Pick<Host, "clock" | "count" | "log">): Hono {
  const routes = bindingRoutes(host);
  resource(routes, "/events", {
    GET(context) {
      host.count("queries");
      const query = parseQuery(new URL(context.req.url).searchParams);
      return answerQuery(context, repository, query, { now: host.clock.wall() });
    },
  });
  return routes;
}

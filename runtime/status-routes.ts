import type { ActorStatus } from "../actors/kit/host.ts";
import { type Mount, problem } from "../actors/kit/routes.ts";
import { quote } from "../drivers/errors.ts";
import type { Store } from "./store/store.ts";
import type { Runtime } from "./supervision/runtime.ts";

/** What gateway and hub both say of themselves. */
export function statusRoutes(id: string, runtime: Runtime, store: Store): Mount[] {
  const health = (): Response => {
    const troubled = runtime.actors().filter(isTroubled).length;
    // Always 200: a probe that restarted the process over an unplugged reader would only lose reads.
    return Response.json({ status: troubled > 0 || store.fault() ? "degraded" : "ok", id, troubled });
  };
  const actors = (request: Request): Response => {
    const name = new URL(request.url).pathname.slice("/api/actors/".length);
    if (name === "") return Response.json(runtime.actors());
    const cell = runtime.wiring.cells.get(name);
    if (cell) return Response.json(cell.status());
    return problem(404, "Not Found", `No actor is named ${quote(name)}. /api/actors lists them.`);
  };
  return [
    {
      prefix: "/healthz",
      open: true,
      handle: getOnly(health),
      describe: () => ({ "/healthz": operation("Whether the process answers, and whether all is well") }),
    },
    {
      prefix: "/api/actors",
      handle: getOnly(actors),
      describe: () => ({
        "/api/actors": operation("Every actor with its state, parent, restarts and counters"),
        "/api/actors/{name}": {
          parameters: [{ name: "name", in: "path", required: true, schema: { type: "string" } }],
          ...operation("One actor"),
        },
      }),
    },
  ];
}

function isTroubled({ fault, state }: ActorStatus): boolean {
  return fault !== undefined || state === "restarting" || state === "coolingDown";
}

function getOnly(handle: (request: Request) => Response): (request: Request) => Response {
  return (request) => {
    if (request.method === "GET" || request.method === "HEAD") return handle(request);
    const refusal = problem(405, "Method Not Allowed", `${request.method} does nothing here. Use GET.`);
    refusal.headers.set("allow", "GET, HEAD");
    return refusal;
  };
}

function operation(summary: string): Record<string, unknown> {
  return { get: { summary, responses: { 200: { description: summary } } } };
}

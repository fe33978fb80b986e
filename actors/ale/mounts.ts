// ALE's ways in over HTTP. Each is loaded by its first request, so a gateway that nobody asks pays nothing.
import type { Mount, Role } from "../kit/routes.ts";
import type { Engine } from "./engine.ts";

const POLL = /^\/api\/ale\/specs\/[^/]+\/poll\/?$/;

export function aleMounts(engine: Engine): Mount[] {
  let loading: Promise<Mount> | undefined;
  const json = () => (loading ??= import("./api/routes.ts").then(({ aleRoutes }) => aleRoutes(engine)));
  const soap = () => import("./soap/serve.ts");
  return [
    {
      prefix: "/api/ale",
      role: jsonRole,
      handle: async (request) => (await json()).handle(request),
      describe: async () => (await (await json()).describe?.()) ?? {},
    },
    ...(["ALEService", "ALELRService"] as const).map(
      (service): Mount => ({
        prefix: `/services/${service}`,
        // Only the body names the method, so `serveSoap` judges those that need more.
        role: () => "read",
        handle: async (request, role) => (await soap()).serveSoap(service, engine, request, role),
        refusal: async (status, detail) => (await soap()).refusalFault(service, status, detail),
      }),
    ),
  ];
}

function jsonRole({ method, url }: Request): Role {
  return method === "GET" || method === "HEAD" || POLL.test(new URL(url).pathname) ? "read" : "write";
}
